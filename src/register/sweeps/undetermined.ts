// Along nearly parallel lines, such as wires or vessels, a small mismatch across them or a change of
// brightness looks like a long shift. In that direction the tracker's position is kept.
import { quat, mat3 } from 'gl-matrix';
import { median } from '../../common/statistics';
import { invert, transformPoint, type Affine } from '../../geometry/affine';
import { separationMm } from '../../geometry/rigid';
import { add, cross, dot, length, scale, subtract, type Vec3 } from '../../geometry/vector';
import { perturb, poseScaleOf, type PoseScale } from '../optimise';
import { curvatureAt } from '../peakShape';
import type { Edge } from './gradients';

/**
 * A direction is weak if a step along it lowers the score by less than this share of the steepest
 * drop.
 */
const WEAK_SHARE = 0.15;
/** An edge opposes a motion that meets it within about 40 degrees of its normal. */
const OPPOSING_COSINE = 0.75;
/** Tissue's texture fixes a position with few such edges. Between wires in water there is only noise. */
const MIN_OPPOSING_SHARE = { tissue: 0.005, empty: 0.05 };
/** An image is mostly empty if its typical edge has less than this share of the mean energy. */
const EMPTY_SHARE = 0.03;
/** A slide that gains more of the score than this is real, whatever its direction. */
const CLEAR_GAIN = 0.15;
const STEP_MM = 1;

/** The share of the edges' energy that lies across a motion. */
function opposingShare(
  edges: readonly Edge[],
  by: readonly number[],
  { centreMm, degreesPerMm }: PoseScale,
): number {
  const turn = scale([by[3], by[4], by[5]], (degreesPerMm * Math.PI) / 180);
  let [opposing, total] = [0, 0];
  for (const { pointMm, gradient } of edges) {
    const motion = add([by[0], by[1], by[2]], cross(turn, subtract(pointMm, centreMm)));
    const energy = dot(gradient, gradient) * dot(motion, motion);
    total += energy;
    if (dot(gradient, motion) ** 2 > OPPOSING_COSINE ** 2 * energy) opposing += energy;
  }
  return opposing / total;
}

/** The distances with which `perturb` takes a pose back to the tracker's, which is the identity. */
function distancesToTracker(pose: Affine, { centreMm, degreesPerMm }: PoseScale): number[] {
  const back = invert(pose);
  const turn = quat.fromMat3([0, 0, 0, 1], mat3.fromMat4(mat3.create(), back));
  const axis: Vec3 = [turn[0], turn[1], turn[2]];
  const angleDeg = (360 / Math.PI) * Math.atan(length(axis) / turn[3]);
  const turnMm = scale(axis, angleDeg / degreesPerMm / (length(axis) || 1));
  return [...subtract(transformPoint(back, centreMm), centreMm), ...turnMm];
}

/** Takes out of a correction what the images do not determine. Runs in a worker. */
export function withoutUndetermined(
  score: (pose: Affine) => number,
  peak: Affine,
  points: readonly Vec3[],
  edges: readonly Edge[],
): { pose: Affine; withheldMm: number } {
  const poseScale = poseScaleOf(points);
  const { directions, drops } = curvatureAt(score, peak, poseScale, STEP_MM);
  const toTracker = distancesToTracker(peak, poseScale);
  const least = (1 - CLEAR_GAIN) * score(peak);
  const energies = edges.map(({ gradient }) => dot(gradient, gradient));
  const isEmpty =
    median(energies) * edges.length < EMPTY_SHARE * energies.reduce((a, b) => a + b, 0);
  const minOpposing = MIN_OPPOSING_SHARE[isEmpty ? 'empty' : 'tissue'];
  let withheld = [0, 0, 0, 0, 0, 0];
  directions.forEach((direction, n) => {
    if (drops[n] > WEAK_SHARE * drops[5]) return;
    if (opposingShare(edges, direction, poseScale) >= minOpposing) return;
    const alongMm = direction.reduce((sum, part, axis) => sum + part * toTracker[axis], 0);
    const further = withheld.map((mm, axis) => mm + alongMm * direction[axis]);
    if (score(perturb(peak, further, poseScale)) >= least) withheld = further;
  });
  const pose = perturb(peak, withheld, poseScale);
  return { pose, withheldMm: separationMm(pose, peak, points) };
}
