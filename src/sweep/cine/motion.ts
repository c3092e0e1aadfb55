// The path that an untracked probe is taken to have followed. The middle of its face starts from the
// origin halfway through, with x along the rows, y down the beam and z along the sweep.
import { InputError } from '../../common/errors';
import { rotation, translation, type Affine } from '../../geometry/affine';
import { distance, type Vec3 } from '../../geometry/vector';

/** One of the two: it slid so far, or fanned about its face through so much. */
export interface Travel {
  readonly lengthMm?: number;
  readonly angleDeg?: number;
}

export interface CineMotion extends Travel {
  /** The first and last frame to use, from 0. By default all. */
  readonly trim?: readonly [number, number];
  /** The probe went the other way, which mirrors the volume. */
  readonly reverse?: boolean;
}

const MAX_LENGTH_MM = 500;
const MAX_ANGLE_DEG = 170;

export function checkTravel({ lengthMm, angleDeg }: Travel): void {
  const isUpTo = (value: unknown, most: number): boolean =>
    typeof value === 'number' && value >= 1 && value <= most;
  if (angleDeg === undefined && isUpTo(lengthMm, MAX_LENGTH_MM)) return;
  if (lengthMm === undefined && isUpTo(angleDeg, MAX_ANGLE_DEG)) return;
  throw new InputError(
    `Give either how far the probe slid, from 1 to ${MAX_LENGTH_MM} mm, or the angle that it fanned through, from 1 to ${MAX_ANGLE_DEG} degrees.`,
  );
}

export const amountOf = ({ lengthMm, angleDeg = NaN }: Travel): number => lengthMm ?? angleDeg;

export const withAmount = <Motion extends Travel>(motion: Motion, amount: number): Motion => ({
  ...motion,
  [motion.angleDeg ? 'angleDeg' : 'lengthMm']: amount,
});

export const describeTravel = (travel: Travel): string =>
  travel.angleDeg ? `a fan of ${amountOf(travel)} degrees` : `a slide of ${amountOf(travel)} mm`;

/** `share` runs from -0.5 at one end to 0.5 at the other. */
export const probeAt = ({ lengthMm = 0, angleDeg }: Travel, share: number): Affine =>
  angleDeg ? rotation([1, 0, 0], share * angleDeg) : translation([0, 0, share * lengthMm]);

/** The share at which the probe's plane holds a point. */
export function shareAt(travel: Travel, [, y, z]: Vec3): number {
  // The sides of a curved probe's image lie above its face.
  const amount = travel.angleDeg ? (Math.atan(z / y) * 180) / Math.PI || 0 : z;
  return amount / amountOf(travel);
}

/** With less of a length across the frames, even twice the true travel changes it by under 1%. */
const MAX_SHARE_ACROSS = 0.1;

/** Whether the distances between these points depend on the travel. */
export function crossesFrames(travel: Travel, [first, ...others]: readonly Vec3[]): boolean {
  const probe = probeAt(travel, shareAt(travel, first));
  const heightMm = (point: Vec3): number =>
    point.reduce((sum, mm, axis) => sum + (mm - first[axis]) * probe[8 + axis], 0);
  return others.some(
    (point) => Math.abs(heightMm(point)) > MAX_SHARE_ACROSS * distance(first, point),
  );
}
