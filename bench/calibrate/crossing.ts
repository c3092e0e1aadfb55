// Sweeps that cross over lumpy tissue, recorded with a wrong calibration and a late tracker.
import { between, normal, seededRandom } from '../../src/common/random';
import {
  compose,
  rotation,
  transformPoint,
  translation,
  type Affine,
} from '../../src/geometry/affine';
import { rigidMotion } from '../../src/geometry/rigid';
import { normalize, perAxis, scale, type Vec3 } from '../../src/geometry/vector';
import type { RefineInputs } from '../../src/calibrate/refine/refine';
import { smoothNoise } from '../../src/simulate/noise';
import { imageToProbeOf, speckleSweep } from './speckleSweep';

interface CrossingPlan {
  /** The probe tilts through this angle in each sweep, and leans sideways by half of it. */
  readonly tiltDeg: number;
  readonly lagMs: number;
  readonly headingsDeg?: readonly number[];
}

const IMAGE = { width: 134, height: 134, pixelMm: 0.3 };
const [FRAMES, FRAME_S, LENGTH_MM] = [80, 0.05, 40];
const [WRONG_MM, WRONG_DEG, JITTER_MM] = [2, 2, 0.1];

/** Toward the corners of the image. */
export const JUDGED_PIXELS = [0.1, 0.9].flatMap((x) =>
  [0.1, 0.9].map((y): Vec3 => [x * IMAGE.width, y * IMAGE.height, 0]),
);

export function crossingSweeps(
  seed: number,
  plan: CrossingPlan,
): { inputs: RefineInputs; truth: Affine } {
  const { tiltDeg, lagMs, headingsDeg = [0, 90] } = plan;
  const random = seededRandom(seed);
  const direction = (): Vec3 => normalize(perAxis(() => normal(random)));
  const truth = imageToProbeOf(IMAGE);
  const middle = transformPoint(truth, [IMAGE.width / 2, IMAGE.height / 2, 0]);
  const wrong = compose(
    rigidMotion(scale(direction(), WRONG_MM), scale(direction(), WRONG_DEG), middle),
    truth,
  );
  const echoAt = (x: number, y: number, z: number): number => {
    const lump = smoothNoise(seed, x / 4 + 50, y / 4 + 50, z / 4 + 50);
    return lump > 0.35 ? 0.4 : lump < -0.45 ? 1.8 : 1;
  };
  const recordings = headingsDeg.map((headingDeg, n) => {
    const phase = between(random, 0, 6);
    const poseAt = (timeS: number): Affine => {
      const share = timeS / (FRAMES * FRAME_S) - 0.5;
      const progress = share + 0.04 * Math.sin(14 * share + phase);
      return compose(
        translation([0, 20, 0]),
        rotation([0, 1, 0], headingDeg),
        translation([0, 0, LENGTH_MM * progress]),
        rotation([1, 0, 0], tiltDeg * progress),
        rotation([0, 0, 1], ((n % 2 ? 1 : -1) * tiltDeg) / 2),
        translation([0, -20, 0]),
      );
    };
    const timesS = Array.from({ length: FRAMES }, (_, frame) => frame * FRAME_S);
    // Each direction of view has speckle of its own.
    const sweep = speckleSweep(timesS.map(poseAt), IMAGE, echoAt, 10 * seed + n);
    const frames = sweep.frames.map(({ pixels }, frame) => {
      const jitter = translation(perAxis(() => JITTER_MM * normal(random)));
      const timeS = timesS[frame];
      return {
        pixels,
        timeS,
        imageToReference: compose(jitter, poseAt(timeS - lagMs / 1000), wrong),
      };
    });
    return { ...sweep, frames };
  });
  return { inputs: { recordings, imageToProbe: wrong, lagMs: 0, warnings: [] }, truth };
}
