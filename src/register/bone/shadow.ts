// A second measure: does the CT's bone cast its shadow in the frames?
import {
  compose,
  invert,
  transformPoint,
  transformVector,
  type Affine,
} from '../../geometry/affine';
import { length } from '../../geometry/vector';
import type { Beam, Fan } from './beams';
import { DARK_GREYS } from './echoes';
import type { Surface } from './surface';

const MAX_BEAMS = 1200;
/** The spans that are compared, from the surface. The shadow begins under the echo's band. */
const LIT_MM = [-6, 1];
const SHADOW_MM = [3, 15];

export function someBeams(fans: readonly Fan[]): Beam[] {
  const all = fans.flat();
  const some = all.filter((_, n) => (n * 0.618034) % 1 < MAX_BEAMS / all.length);
  // Copies, or each beam would bring its whole frame along.
  return some.map((beam) => ({ ...beam, greys: beam.greys.slice() }));
}

/** The mean contrast across the surface, over the beams that meet bone: 0 with no shadow, and under 1. */
export function shadowContrast(
  { grid, voxels }: Surface,
  beams: readonly Beam[],
  pose: Affine,
): number {
  const toIndex = compose(invert(grid.indexToWorld), pose);
  const [width, height, depth] = grid.size;
  let [hits, sum] = [0, 0];
  for (const { originMm, stepMm, greys } of beams) {
    const [[x, y, z], [dx, dy, dz]] = [
      transformPoint(toIndex, originMm),
      transformVector(toIndex, stepMm),
    ];
    const samples = (mm: number): number => Math.round(mm / length(stepMm));
    const isBone = (n: number): boolean => {
      const i = Math.round(x + n * dx);
      const j = Math.round(y + n * dy);
      const k = Math.round(z + n * dz);
      const isInside = i >= 0 && j >= 0 && k >= 0 && i < width && j < height && k < depth;
      return isInside && voxels[4 * (i + width * (j + height * k))] < 0;
    };
    const end = greys.length - 2 * samples(SHADOW_MM[0]);
    let hit = 0;
    while (hit < end && !isBone(hit)) hit++;
    if (hit >= end) continue;
    const [lit, shaded] = [LIT_MM, SHADOW_MM].map(([fromMm, toMm]) => {
      const span = greys.subarray(Math.max(0, hit + samples(fromMm)), hit + samples(toMm) + 1);
      return span.reduce((a, b) => a + b, 0) / span.length;
    });
    hits++;
    sum += (lit - shaded) / (lit + shaded + DARK_GREYS);
  }
  return hits && sum / hits;
}
