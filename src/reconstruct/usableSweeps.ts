import { InputError } from '../common/errors';
import { isTracked, type Sweep } from '../sweep/sweep';

/** The sweeps that have a tracked frame. Refuses those that cannot share a volume. */
export function usableSweeps(sweeps: readonly Sweep[]): Sweep[] {
  const usable = sweeps.filter((sweep) => sweep.frames.some(isTracked));
  if (usable.length === 0) {
    throw new InputError(
      'No frame has a valid pose, so there is nothing to place. Check that the tracker saw the probe and the reference marker.',
    );
  }
  if (new Set(usable.flatMap((sweep) => sweep.frameOfReferenceUid ?? [])).size > 1) {
    throw new InputError(
      'These sweeps have different frames of reference, so their positions are unrelated. Reconstruct them one at a time.',
    );
  }
  return usable;
}
