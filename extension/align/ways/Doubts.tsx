import type { ReactElement } from 'react';
import type { AlignmentMethod } from '../../../src/formats/dicom/registration';
import { useField } from '../../session/store';
import type { Workbench } from '../workbench';

/** The first reasons are the most basic, and the rest tend to follow from them. */
const MOST_REASONS = 2;

export function Doubts({
  bench: { desk, history },
  method,
}: {
  readonly bench: Workbench;
  readonly method: AlignmentMethod;
}): ReactElement | null {
  const doubted = useField(desk, 'doubted');
  if (doubted?.alignment.method !== method) return null;
  return (
    <div className="fus-error fus-stack" role="alert">
      <strong>Not trusted, so not applied.</strong>
      {doubted.reasons.slice(0, MOST_REASONS).map(({ message, whatToTry }) => (
        <p key={message}>
          {message} {whatToTry}
        </p>
      ))}
      <button onClick={() => history.jumpTo(doubted.alignment)}>Use it anyway</button>
    </div>
  );
}
