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

/** Takes the left mouse button, or gives it back to the toolbar. */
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
