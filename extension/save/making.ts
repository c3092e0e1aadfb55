import { compose, IDENTITY, invert, toRows, withUnitNormal } from '../../src/geometry/affine';
import { madeSchema, type Made } from '../../src/reconstruct/describe';
import { isTracked, type Sweep } from '../../src/sweep/sweep';
import type { Session, SessionState, ShownVolume } from '../session/session';

/** How far a sweep has been moved from where its recording has it. Frames are known by their pixels. */
function correctionOf(sweep: Sweep, { recordings }: SessionState): number[] {
  const frame = sweep.frames.find(isTracked);
  const recorded = recordings
    .flatMap((each) => each.sweep.frames)
    .find(({ pixels }) => pixels === frame?.pixels);
  const [now, before] = [frame, recorded].map(
    (each) => each?.imageToReference && withUnitNormal(each.imageToReference),
  );
  return toRows(now && before && frame !== recorded ? compose(now, invert(before)) : IDENTITY);
}

/** How each volume was made, noted when it is shown: the sweeps may change before the next one is. */
export function watchMaking({ state }: Session): WeakMap<ShownVolume, Made> {
  const making = new WeakMap<ShownVolume, Made>();
  state.watch(['shown'], (now) => {
    const { shown, sweeps } = now;
    if (!shown || making.has(shown)) return;
    making.set(
      shown,
      madeSchema.parse({ ...shown, corrections: sweeps.map((sweep) => correctionOf(sweep, now)) }),
    );
  });
  return making;
}
