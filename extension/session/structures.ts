import type { Structure } from '../../src/formats/structure';
import type { Shape } from '../../src/measure/figures';
import type { SessionState } from './session';

/** A structure in the tracker's reference, so that it goes wherever the ultrasound is placed. */
export interface Measured extends Structure, Shape {
  /** Stays through edits. */
  readonly id: number;
}

export const nextId = (structures: readonly Measured[]): number =>
  Math.max(0, ...structures.map(({ id }) => id)) + 1;

/** Without the surface, which a worker has no need of. */
export const bare = ({ name, mask, colour, method, isByHand, warnings }: Structure): Structure => ({
  name,
  mask,
  colour,
  method,
  isByHand,
  warnings,
});

/** Asks the user, if there is anything to lose. */
export function mayDiscard({ unsaved }: Pick<SessionState, 'unsaved'>): boolean {
  return (
    unsaved.length === 0 || confirm(`Not saved yet: ${unsaved.join(', ')}. Go on, and lose that?`)
  );
}
