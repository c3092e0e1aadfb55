import { InputError } from '../../common/errors';
import { clamp } from '../../common/statistics';

/** How Wiener compounding covers each axis with overlapping cubes, in voxels. */
export interface Tiling {
  readonly side: number;
  /** The rim of a cube that is discarded, since the transform wraps round there. */
  readonly margin: number;
  /** Inside the margin, one cube fades into the next over this distance. */
  readonly fade: number;
  readonly stride: number;
  /** The slice thickness. */
  readonly thickness: number;
}

/** Each cube's side, and the thickest slice that it serves. Small cubes follow a turning probe best. */
const CUBES = [
  { side: 32, thickest: 4 },
  { side: 64, thickest: 11 },
  { side: 128, thickest: 40 },
];

/** Twice this is no more accurate, and a third slower. */
const FADE = 4;

export function tilingFor(thicknessMm: number, voxelMm: number): Tiling {
  const thickness = thicknessMm / voxelMm;
  const side = CUBES.find(({ thickest }) => thickness <= thickest)?.side;
  if (!side) {
    const finestMm = Math.ceil((100 * thicknessMm) / CUBES[CUBES.length - 1].thickest) / 100;
    throw new InputError(
      `Wiener compounding of ${thicknessMm} mm slices needs voxels of at least ${finestMm} mm. Use a coarser spacing.`,
    );
  }
  const margin = Math.max(4, Math.ceil(0.8 * thickness));
  return { side, margin, fade: FADE, stride: side - 2 * margin - FADE, thickness };
}

/** Where each cube starts along an axis of this size. The first voxel lies past the first fade. */
export function cubeStarts({ margin, fade, stride }: Tiling, size: number): number[] {
  const count = Math.ceil((size + fade) / stride);
  return Array.from({ length: count }, (_, at) => at * stride - margin - fade);
}

/** Rises smoothly from 0 to 1 between two distances from a cube's faces. Two such fades sum to 1. */
export function fadeIn(side: number, from: number, to: number): Float32Array {
  return new Float32Array(side).map((_, at) => {
    const share = clamp((Math.min(at + 0.5, side - at - 0.5) - from) / (to - from), 0, 1);
    return Math.sin((share * Math.PI) / 2) ** 2;
  });
}
