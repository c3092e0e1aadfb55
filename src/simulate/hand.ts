import { hash } from '../common/random';
import { compose, fromColumns, rotation, translation, type Affine } from '../geometry/affine';
import { cross, lerp, normalize, perAxis, type Vec3 } from '../geometry/vector';
import { smoothNoise } from './noise';

export interface HandMotion {
  /** Where the middle of the probe's face starts and ends. */
  readonly fromMm: Vec3;
  readonly toMm: Vec3;
  /** Into the body. */
  readonly beam: Vec3;
  /** Along the array, roughly: it is made square to the beam. */
  readonly array: Vec3;
  /** The probe rocks about its array through this angle, half on each side of `beam`. */
  readonly fanDeg?: number;
  readonly frames: number;
  /** 0 is a motor and 1, the default, a practised hand. */
  readonly unsteadiness?: number;
  readonly seed: number;
}

const WANDER_MM: Vec3 = [1, 0.25, 0];
const WANDER_DEG: Vec3 = [2, 1.5, 1];
/** How far the hand runs ahead or lags, as a share of the sweep. Too small for it to turn back. */
const LAG = 0.03;

/** The probe's true poses (`probeToTissue`) along one sweep, with drift, tremor and uneven speed. */
export function handPath(motion: HandMotion): Affine[] {
  const { fromMm, toMm, frames, fanDeg = 0, unsteadiness = 1 } = motion;
  const beam = normalize(motion.beam);
  const elevation = normalize(cross(motion.array, beam));
  const array = cross(beam, elevation);
  const seed = hash(motion.seed);
  return Array.from({ length: frames }, (_, frame) => {
    const time = frames > 1 ? frame / (frames - 1) : 0.5;
    const drift = (channel: number): number =>
      unsteadiness * smoothNoise(seed, 4 * time, channel, 0);
    const shake = (channel: number): number =>
      drift(channel) + 0.06 * unsteadiness * smoothNoise(seed, frame / 3, channel, 1);
    const progress = time + LAG * drift(6) * Math.sin(Math.PI * time);
    return compose(
      fromColumns(array, beam, elevation, lerp(fromMm, toMm, progress)),
      translation(perAxis((axis) => WANDER_MM[axis] * shake(axis))),
      rotation([1, 0, 0], fanDeg * (progress - 0.5) + WANDER_DEG[0] * shake(3)),
      rotation([0, 1, 0], WANDER_DEG[1] * shake(4)),
      rotation([0, 0, 1], WANDER_DEG[2] * shake(5)),
    );
  });
}
