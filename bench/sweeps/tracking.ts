// The five tracking errors of Rohling et al.'s Table 1, on simulated sweeps of the neck.
import { compose, invert, rotation, translation, type Affine } from '../../src/geometry/affine';
import { separationMm } from '../../src/geometry/rigid';
import type { Vec3 } from '../../src/geometry/vector';
import { handPath } from '../../src/simulate/hand';
import { FRONT_MM } from '../../src/simulate/phantoms/neckAnatomy';
import { scan, type Scan } from '../../src/simulate/scan';
import { LINEAR_PROBE } from '../../src/simulate/scanner/probe';
import { placedFrames } from '../../src/sweep/footprint';
import type { Sweep } from '../../src/sweep/sweep';
import type { Job } from '../../src/workers/job';

/** x, y and z in mm, then degrees about z, y and x. */
const TABLE = [
  [-2, 9, 0, -6.3, -1.7, 0.6],
  [-3, 16, -4.8, -10.9, -3.4, 2.3],
  [1, -2, -9, -5.2, -8.6, -2.3],
  [0, 8.7, -16, -2.8, -6.9, 4.6],
  [10, -12, -10, 6.9, -8, -3.4],
];
export const MIDDLE_MM: Vec3 = [-6, FRONT_MM + 22, 0];

/** The turns are about the middle of the scanned tissue. */
export const ROHLING_ERRORS: readonly Affine[] = TABLE.map(([x, y, z, alpha, beta, gamma]) =>
  compose(
    translation([x, y, z]),
    rotation([0, 0, 1], alpha, MIDDLE_MM),
    rotation([0, 1, 0], beta, MIDDLE_MM),
    rotation([1, 0, 0], gamma, MIDDLE_MM),
  ),
);

/** The baseline's and then each other sweep's: course over the skin, lean of the probe, and gain. */
const SWEEP_KINDS = [
  { courseDeg: 0, leanDeg: 0, gainDb: 0 },
  { courseDeg: 20, leanDeg: 15, gainDb: 3 },
  { courseDeg: 90, leanDeg: -10, gainDb: -4 },
  { courseDeg: -45, leanDeg: 20, gainDb: 2 },
  { courseDeg: 180, leanDeg: -20, gainDb: -2 },
  { courseDeg: 60, leanDeg: 10, gainDb: 5 },
];

export type Subject = Pick<Scan, 'phantom' | 'display'>;
export const NECK: Subject = { phantom: { kind: 'neck' } };

/**
 * A look is a sweep from one direction, and look 0 is the baseline. Each look and seed has its own
 * speckle and hand motion.
 */
export function simulateLook(
  { phantom, display }: Subject,
  look: number,
  trackingError: Affine,
  seed: number,
  job: Job,
): Promise<Sweep> {
  const { courseDeg, leanDeg, gainDb } = SWEEP_KINDS[look];
  const speckleSeed = seed * SWEEP_KINDS.length + look;
  const faceMm = FRONT_MM + 0.4;
  const motion = {
    fromMm: [-6, faceMm, -28],
    toMm: [-6, faceMm, 28],
    beam: [0, 1, 0],
    array: [1, 0, 0],
  } as const;
  const probeToTissue = handPath({ ...motion, frames: 70, seed: speckleSeed }).map((pose) =>
    compose(rotation([0, 1, 0], courseDeg, MIDDLE_MM), pose, rotation([1, 0, 0], leanDeg)),
  );
  return scan(
    {
      phantom,
      probe: LINEAR_PROBE,
      probeToTissue,
      speckleSeed,
      display: { gainDb, ...display },
      trackingError,
    },
    job,
  );
}

/** What a correction leaves of an error: the RMS distance at the corners of the sweep's frames. */
export function residualMm(correction: Affine, trackingError: Affine, sweep: Sweep): number {
  return separationMm(
    correction,
    invert(trackingError),
    placedFrames(sweep).flatMap((frame) => frame.cornersMm),
  );
}
