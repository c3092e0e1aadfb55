import { seededRandom } from '../../common/random';
import { transformPoint } from '../../geometry/affine';
import { subtract, type Vec3 } from '../../geometry/vector';
import { indexAt } from '../../image/connected';
import { BRIGHTNESS, CHANNELS, orientationOf, TISSUE, UNIT, type Descriptors } from './describe';

/** For each point: its place relative to the ultrasound's middle, padding, then its channels. */
export const POINT_LENGTH = 4 + CHANNELS;

export interface DescribedPart {
  readonly descriptors: Descriptors;
  /** The direction of the beam, where it is known. */
  readonly beamAt?: (pointMm: Vec3) => Vec3;
}

/** Of the voxels that are looked at, this share is kept. */
const KEPT_SHARE = 0.7;

/**
 * Up to `most` of the ultrasound's voxels, favouring those that show something. Any first few of them
 * are spread like the whole. `facing` is how strongly an echo suggests an edge that faces the beam.
 */
export function choosePoints(
  parts: readonly DescribedPart[],
  centreMm: Vec3,
  most: number,
  facing: number,
): { points: Float32Array; meanOrientation: number[] } {
  const random = seededRandom(1);
  const counts = parts.map(({ descriptors: { voxels } }) => {
    let count = 0;
    for (let at = TISSUE; at < voxels.length; at += CHANNELS) count += voxels[at];
    return count;
  });
  const share = most / KEPT_SHARE / counts.reduce((a, b) => a + b);
  const candidates: { part: DescribedPart; at: number; rank: number }[] = [];
  for (const part of parts) {
    const { voxels } = part.descriptors;
    for (let at = 0; at < voxels.length; at += CHANNELS) {
      if (!voxels[at + TISSUE] || random() > share) continue;
      let energy = 0;
      for (let channel = 0; channel < TISSUE; channel++) energy += voxels[at + channel] ** 2;
      if (energy > 0) candidates.push({ part, at, rank: energy * random() });
    }
  }
  const chosen = candidates.sort((a, b) => b.rank - a.rank).slice(0, most);
  const points = new Float32Array(POINT_LENGTH * chosen.length);
  const means = new Float64Array(TISSUE);
  chosen.forEach(({ part: { descriptors, beamAt }, at }, n) => {
    const { grid, voxels } = descriptors;
    const pointMm = transformPoint(grid.indexToWorld, indexAt(at / CHANNELS, grid.size));
    const echo = beamAt && facing ? orientationOf(...beamAt(pointMm)) : [];
    points.set(subtract(pointMm, centreMm), POINT_LENGTH * n);
    for (let channel = 0; channel < TISSUE; channel++) {
      const value =
        (voxels[at + channel] + facing * voxels[at + BRIGHTNESS] * (echo[channel] ?? 0)) / UNIT;
      points[POINT_LENGTH * n + 4 + channel] = value;
      means[channel] += value / chosen.length;
    }
    points[POINT_LENGTH * n + 4 + TISSUE] = 1;
  });
  // Ultrasound favours edges across the beam everywhere, which says nothing about where it was taken.
  for (let first = 4; first < points.length; first += POINT_LENGTH) {
    for (let channel = 0; channel < TISSUE; channel++) points[first + channel] -= means[channel];
  }
  return { points, meanOrientation: [...means.subarray(0, 5)] };
}
