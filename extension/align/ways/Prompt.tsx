import type { ReactElement, ReactNode } from 'react';
import { bringIntoSight } from '../../panel/controls';
import { useField } from '../../session/store';
import { releaseMouse, type Desk, type Mouse } from '../desk';

interface Props {
  readonly desk: Desk;
  readonly owner: Mouse['owner'];
}

/** Takes the mouse, or gives it back to the toolbar. */
export function MouseButton(
  props: Props & {
    readonly start: () => void;
    readonly isPrimary?: boolean;
    readonly disabled?: boolean;
    readonly children: ReactNode;
  },
): ReactElement {
  const isOn = useField(props.desk, 'mouse')?.owner === props.owner;
  return (
    <button
      className={props.isPrimary ? 'fus-primary' : ''}
      aria-pressed={isOn}
      disabled={props.disabled}
      onClick={isOn ? () => releaseMouse(props.desk) : props.start}
    >
      {props.children}
    </button>
  );
}

export function Prompt({ desk, owner }: Props): ReactElement | null {
  const mouse = useField(desk, 'mouse');
  if (mouse?.owner !== owner) return null;
  return (
    <p ref={bringIntoSight} className="fus-prompt" role="status">
      {mouse.prompt}{' '}
      <button className="fus-link" onClick={() => releaseMouse(desk)}>
        {mouse.drag ? 'Done' : 'Cancel'}
      </button>
    </p>
  );
}
