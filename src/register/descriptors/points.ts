import { seededRandom } from '../../common/random';
import { transformPoint } from '../../geometry/affine';
import type { Vec3 } from '../../geometry/vector';
import { indexAt } from '../../image/connected';
import { BRIGHTNESS, CHANNELS, orientationOf, TISSUE, UNIT, type Descriptors } from './describe';

/**
 * Floats for each point: its position relative to the ultrasound's centre, padding, then its
 * channels.
 */
export const POINT_LENGTH = 4 + CHANNELS;
/** The scan scores positions on so many points in turn. */
export const SCAN_POINTS = [32, 96, 320];
/** Enough to choose among peaks, and to test one. */
export const TEST_POINTS = 10_000;
/** Points are ordered so that each of these prefixes is the best, evenly spread subset of its size. */
const PREFIXES = [...SCAN_POINTS, TEST_POINTS];

export interface DescribedPart {
  readonly descriptors: Descriptors;
  /** The direction of the beam, where an echo is to suggest an edge that faces it. */
  readonly beamAt?: (pointMm: Vec3) => Vec3;
}

export interface MovingPoints {
  readonly points: Float32Array;
  /** The mean orientation, which was subtracted from every point. */
  readonly meanOrientation: readonly number[];
}

/** Of the voxels that are looked at, this share is kept. */
const KEPT_SHARE = 0.7;
/** How much an echo counts, beside the ultrasound's own edge, as a sign of an edge that faces the beam. */
const ECHO_EDGE_WEIGHT = 0.7;
/** A voxel's rank, part and offset share one double, so that a typed array can sort them. */
const [PER_PART, PER_RANK] = [2 ** 24, 2 ** 34];

function rankedVoxels(parts: readonly DescribedPart[], most: number): Float64Array {
  const random = seededRandom(1);
  let known = 0;
  for (const { descriptors } of parts) {
    for (let at = TISSUE; at < descriptors.voxels.length; at += CHANNELS)
      known += descriptors.voxels[at];
  }
  const share = Math.min(1, most / KEPT_SHARE / known);
  const keys: number[] = [];
  parts.forEach(({ descriptors: { voxels } }, part) => {
    for (let at = 0; at < voxels.length; at += CHANNELS) {
      if (!voxels[at + TISSUE] || random() > share) continue;
      let energy = 0;
      for (let channel = 0; channel < TISSUE; channel++) energy += voxels[at + channel] ** 2;
      if (energy > 0)
        keys.push(Math.floor(energy * random()) * PER_RANK + part * PER_PART + at / CHANNELS);
    }
  });
  const best = Float64Array.from(keys)
    .sort()
    .reverse()
    .slice(0, most)
    .map((key) => key % PER_RANK);
  // In the order of memory, neighbouring points read neighbouring voxels of the fixed image too.
  [0, ...PREFIXES].forEach((from, n) => best.subarray(from, PREFIXES[n]).sort());
  return best;
}

function writePoint({ descriptors, beamAt }: DescribedPart, at: number, point: Float32Array): void {
  const { grid, voxels } = descriptors;
  const pointMm = transformPoint(grid.indexToWorld, indexAt(at, grid.size));
  for (let axis = 0; axis < 3; axis++) point[axis] = pointMm[axis];
  for (let channel = 0; channel < TISSUE; channel++)
    point[4 + channel] = voxels[CHANNELS * at + channel] / UNIT;
  point[4 + TISSUE] = 1;
  if (!beamAt) return;
  const facing = orientationOf(beamAt(pointMm));
  const echo = ECHO_EDGE_WEIGHT * point[4 + BRIGHTNESS];
  for (let channel = 0; channel < 5; channel++) point[4 + channel] += echo * facing[channel];
}

/** Up to `most` of the ultrasound's voxels, favouring those with strong descriptors. */
export function choosePoints(
  parts: readonly DescribedPart[],
  centreMm: Vec3,
  most: number,
): MovingPoints {
  const chosen = rankedVoxels(parts, most);
  const points = new Float32Array(POINT_LENGTH * chosen.length);
  const means = new Float64Array(TISSUE);
  for (let n = 0; n < chosen.length; n++) {
    const point = points.subarray(POINT_LENGTH * n);
    writePoint(parts[Math.floor(chosen[n] / PER_PART)], chosen[n] % PER_PART, point);
    for (let axis = 0; axis < 3; axis++) point[axis] -= centreMm[axis];
    for (let channel = 0; channel < TISSUE; channel++)
      means[channel] += point[4 + channel] / chosen.length;
  }
  // Subtract the mean: ultrasound favours edges across the beam everywhere, which says nothing about
  // position.
  for (let first = 4; first < points.length; first += POINT_LENGTH) {
    for (let channel = 0; channel < TISSUE; channel++) points[first + channel] -= means[channel];
  }
  return { points, meanOrientation: [...means.subarray(0, 5)] };
}
