import type { ReactElement } from 'react';
import { chooseTool } from '../state/actions/display';
import type { Tool } from '../state/display';
import { useApp } from './appContext';
import { Button } from './controls';

interface Props {
  readonly name: Tool['name'];
  readonly title?: string;
  readonly primary?: boolean;
  readonly children: string;
}

/** Toggles one of our tools on the left mouse button, in place of the toolbar's tool. */
export function ToolButton({ name, ...button }: Props): ReactElement {
  const [session, { display }] = useApp();
  const isOn = display.tool?.name === name;
  return (
    <Button
      {...button}
      aria-pressed={isOn}
      onClick={() => chooseTool(session, isOn ? undefined : { name })}
    />
  );
}
