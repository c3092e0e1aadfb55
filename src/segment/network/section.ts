// A plane through a lesion, sampled by angle and log radius, as the network sees it.
import { invert, transformPoint, transformVector } from '../../geometry/affine';
import type { Volume } from '../../geometry/grid';
import { dot, length, type Vec3 } from '../../geometry/vector';

export const [ANGLES, RADII, FEATURES] = [64, 40, 8];
const CELLS = ANGLES * RADII;
/** Radii are in half strokes. */
export const [INNERMOST, OUTERMOST] = [0.14, 2.9];
export const LOG_STEP = Math.log(OUTERMOST / INNERMOST) / RADII;
export const LOG_RADII = Float64Array.from(
  { length: RADII },
  (_, radius) => Math.log(INNERMOST) + (radius + 0.5) * LOG_STEP,
);
const CELL_RADII = LOG_RADII.map(Math.exp);
const ANGLE_STEP = (2 * Math.PI) / ANGLES;
const COSINES = Float64Array.from({ length: ANGLES }, (_, angle) => Math.cos(angle * ANGLE_STEP));
const SINES = Float64Array.from({ length: ANGLES }, (_, angle) => Math.sin(angle * ANGLE_STEP));

/** Each axis is one half stroke long. Angles run from `along` toward `across`. */
export interface Section {
  readonly centreMm: Vec3;
  readonly along: Vec3;
  readonly across: Vec3;
  readonly normal: Vec3;
}

/** The unit vector of an angle, on the axes of its section. */
export const directionAt = (angle: number): Vec3 => [COSINES[angle], SINES[angle], 0];

/** Samples in each cell, which average the speckle. They form a lattice in angle, radius and thickness. */
const SAMPLES = 8;
/** In radians: about the angle between sections. */
const THICKNESS = 0.28;

/** The mean grey of each cell, angle by angle. NaN where nothing was swept. */
export function sampleSection({ grid, voxels }: Volume, section: Section): Float32Array {
  const [width, height, depth] = grid.size;
  const toIndex = invert(grid.indexToWorld);
  const [cx, cy, cz] = transformPoint(toIndex, section.centreMm).map((index) => index + 0.5);
  const [u, v, w] = [section.along, section.across, section.normal].map((axis) =>
    transformVector(toIndex, axis),
  );
  const greys = new Float32Array(CELLS);
  const counts = new Uint8Array(CELLS);
  for (let n = 0; n < ANGLES * SAMPLES; n++) {
    const turn = ((n + 0.5) / SAMPLES - 0.5) * ANGLE_STEP;
    const stretch = Math.exp(((((3 * n) % SAMPLES) + 0.5) / SAMPLES - 0.5) * LOG_STEP);
    const a = stretch * Math.cos(turn);
    const b = stretch * Math.sin(turn);
    const c = ((((5 * n + 2) % SAMPLES) + 0.5) / SAMPLES - 0.5) * THICKNESS;
    const dx = a * u[0] + b * v[0] + c * w[0];
    const dy = a * u[1] + b * v[1] + c * w[1];
    const dz = a * u[2] + b * v[2] + c * w[2];
    for (let radius = 0, cell = RADII * Math.floor(n / SAMPLES); radius < RADII; radius++, cell++) {
      const x = cx + CELL_RADII[radius] * dx;
      const y = cy + CELL_RADII[radius] * dy;
      const z = cz + CELL_RADII[radius] * dz;
      if (x < 0 || y < 0 || z < 0 || x >= width || y >= height || z >= depth) continue;
      const grey = voxels[(x | 0) + width * ((y | 0) + height * (z | 0))];
      greys[cell] += grey;
      if (grey) counts[cell]++;
    }
  }
  for (let cell = 0; cell < CELLS; cell++) greys[cell] /= counts[cell];
  return greys;
}

/** What is known of the border besides the image, on the axes of the section, in half strokes. */
export interface Guides {
  /** Points on the border, which need not lie in the plane. */
  readonly points: readonly Vec3[];
  /** For each angle, the radius of a border that is only roughly right. */
  readonly roughRadii?: ArrayLike<number>;
}

const POINT_RADIANS = 0.35;
const ROUGH_WEIGHT = 0.25;

/** How much is known of the border at an angle, from 0 to 1, and its log radius. */
function guideAt(angle: number, { points, roughRadii }: Guides): [number, number] {
  let most = roughRadii ? ROUGH_WEIGHT : 0;
  let total = most ** 3 + 1e-30;
  let sum = roughRadii ? total * Math.log(roughRadii[angle]) : 0;
  for (const point of points) {
    const radius = length(point);
    const weight = Math.exp((dot(directionAt(angle), point) / radius - 1) / POINT_RADIANS ** 2);
    most = Math.max(most, weight);
    total += weight ** 3;
    sum += weight ** 3 * Math.log(radius);
  }
  return [most, sum / total];
}

/** Added to grey levels, so that noise in black fluid makes no large ratio. */
const NOISE_FLOOR = 12;

/** The mean grey along the stroke and around its ends, and the spread of both. */
function levelsOf(greys: Float32Array): { core: number; surround: number; spread: number } {
  const sums = new Float64Array(7);
  for (let cell = 0; cell < CELLS; cell++) {
    const [grey, radius] = [greys[cell], CELL_RADII[cell % RADII]];
    if (Number.isNaN(grey) || radius > 1.5) continue;
    const offStroke = radius * Math.abs(SINES[Math.floor(cell / RADII)]);
    const part = radius < 0.7 && offStroke < 0.25 ? 0 : 2;
    if (part === 0 || radius > 1) {
      sums[part] += radius;
      sums[part + 1] += radius * grey;
    }
    sums[4] += radius;
    sums[5] += radius * grey;
    sums[6] += radius * grey * grey;
  }
  const all = sums[5] / sums[4] || 0;
  const deviation = Math.sqrt(sums[6] / sums[4] - all * all) || 0;
  return {
    core: sums[1] / sums[0] || all,
    surround: sums[3] / sums[2] || all,
    spread: deviation + 0.03 * (all + NOISE_FLOOR),
  };
}

/**
 * The direction in which the greys change most, as the cosine and sine of twice its angle, times how
 * marked it is. Tissue layers and speckle both lie across the beam, so this stands in for the beam's
 * direction, which a volume does not state.
 */
function layeringOf(greys: Float32Array): [number, number] {
  let [cosine, sine, total] = [0, 0, 1e-6];
  for (let angle = 0; angle < ANGLES; angle++) {
    const [row, next] = [angle * RADII, ((angle + 1) % ANGLES) * RADII];
    for (let radius = RADII / 2; radius < RADII - 1; radius++) {
      const rising = greys[next + radius + 1] - greys[row + radius];
      const falling = greys[row + radius + 1] - greys[next + radius];
      const outward = (rising + falling) / LOG_STEP;
      const around = (rising - falling) / ANGLE_STEP;
      const x = outward * COSINES[angle] - around * SINES[angle];
      const y = outward * SINES[angle] + around * COSINES[angle];
      const size = Math.sqrt(x * x + y * y);
      if (!(size > 0)) continue;
      cosine += (x * x - y * y) / size;
      sine += (2 * x * y) / size;
      total += size;
    }
  }
  return [cosine / total, sine / total];
}

const softLimit = (value: number, limit: number): number =>
  value / Math.sqrt(1 + (value / limit) ** 2);

/** The network's input, laid out as its tensors are. */
export function featuresOf(greys: Float32Array, guides: Guides): Float32Array {
  const { core, surround, spread } = levelsOf(greys);
  // With this sign a bright lesion looks like a dark one, of which far more outlines are known.
  const perGrey = (surround < core ? -1 : 1) / spread;
  const layering = layeringOf(greys);
  const features = new Float32Array(ANGLES * (RADII + 1) * FEATURES);
  for (let angle = 0; angle < ANGLES; angle++) {
    const [weight, guideLogRadius] = guideAt(angle, guides);
    const twice = (2 * angle) % ANGLES;
    for (let radius = 0, at = angle * (RADII + 1) * FEATURES; radius < RADII; radius++) {
      const grey = greys[angle * RADII + radius];
      const isEmpty = Number.isNaN(grey);
      features[at++] = isEmpty ? 0 : softLimit((grey - core) * perGrey, 5) - 1;
      features[at++] = isEmpty ? 0 : (3 * (grey - core)) / (grey + core + 2 * NOISE_FLOOR);
      features[at++] = isEmpty ? 1 : 0;
      features[at++] = 1.5 * LOG_RADII[radius] + 0.4;
      features[at++] = 2 * weight;
      features[at++] = 2 * weight * softLimit(6 * (LOG_RADII[radius] - guideLogRadius), 1.5);
      features[at++] = 2 * (layering[0] * COSINES[twice] + layering[1] * SINES[twice]);
      features[at++] = 0.7 * COSINES[twice];
    }
  }
  return features;
}
