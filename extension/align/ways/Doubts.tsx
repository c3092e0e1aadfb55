import type { ReactElement, ReactNode } from 'react';
import type { AlignmentMethod } from '../../../src/formats/dicom/registration';
import { bringIntoSight } from '../../panel/controls';
import { useField } from '../../session/store';
import type { Workbench } from '../workbench';

/** The first reasons are the most basic, and the rest tend to follow from them. */
const MOST_REASONS = 2;

export function Doubts({
  bench: { desk, history },
  method,
  children,
}: {
  readonly bench: Workbench;
  readonly method: AlignmentMethod;
  /** What else to try. */
  readonly children?: ReactNode;
}): ReactElement | null {
  const doubted = useField(desk, 'doubted');
  if (doubted?.alignment.method !== method) return null;
  return (
    <div ref={bringIntoSight} className="fus-error fus-stack" role="alert">
      <strong>Not trusted, so not applied.</strong>
      {doubted.reasons.slice(0, MOST_REASONS).map(({ message, whatToTry }) => (
        <p key={message}>
          {message} {whatToTry}
        </p>
      ))}
      {children}
      <button onClick={() => history.jumpTo(doubted.alignment)}>Use it anyway</button>
    </div>
  );
}
