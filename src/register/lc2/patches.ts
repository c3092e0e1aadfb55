import { transformPoint } from '../../geometry/affine';
import { centroid } from '../../geometry/rigid';
import { perAxis, type Vec3 } from '../../geometry/vector';
import type { Field } from '../field';
import { beamAt, type Insonation, type Slice } from '../frames';

/** A small square of a slice, or a small cube of a volume. */
export interface Patch {
  readonly middleMm: Vec3;
  readonly weight: number;
  /** Called only for the patches that are used. */
  samples(): { pointsMm: Vec3[]; greys: number[]; beam: Vec3 };
}

export interface Patches {
  /**
   * For the kernel. Each patch is 8 numbers (beam, weight, count of groups, padding), then groups of
   * four samples: their x, their y, their z and their greys, which have mean 0 and variance 1.
   */
  readonly packed: Float32Array;
  /** They sum to 1. */
  readonly weights: readonly number[];
}

const SQUARE = { side: 8, stride: 6 };
const CUBE_SIDE = 4;
const STRONG_SHARE = 0.6;
const GROUP = 4;
/** Grey levels. Fainter patches are shadow, fluid or bare speckle. */
const MIN_DEVIATION = 2;
/** Tells the kernel to take edges of every direction. */
const NO_BEAM: Vec3 = [0, 0, 0];

function momentsOf(greys: readonly number[]): { mean: number; deviation: number } {
  let [sum, squares] = [0, 0];
  for (const grey of greys) {
    sum += grey;
    squares += grey * grey;
  }
  const mean = sum / greys.length;
  return { mean, deviation: Math.sqrt(Math.max(0, squares / greys.length - mean * mean)) };
}

function cutSquare(slice: Slice, left: number, top: number): Patch[] {
  const { width, height, imageToReference, insonations } = slice;
  const offsets: number[] = [];
  for (let y = top; y < Math.min(top + SQUARE.side, height); y++) {
    for (let x = left; x < Math.min(left + SQUARE.side, width); x++) {
      if (!Number.isNaN(slice.greys[y * width + x])) offsets.push(y * width + x);
    }
  }
  offsets.length -= offsets.length % GROUP;
  const greys = offsets.map((at) => slice.greys[at]);
  const { deviation } = momentsOf(greys);
  if (offsets.length < 0.6 * SQUARE.side ** 2 || deviation < MIN_DEVIATION) return [];
  const place = (at: number): Vec3 =>
    transformPoint(imageToReference, [at % width, Math.floor(at / width), 0]);
  const middleMm = centroid([place(offsets[0]), place(offsets[offsets.length - 1])]);
  const samples: Patch['samples'] = () => ({
    pointsMm: offsets.map(place),
    greys,
    beam: beamAt(middleMm, insonations),
  });
  return [{ middleMm, weight: deviation * offsets.length, samples }];
}

export function squaresOf(slice: Slice): Patch[] {
  const starts = (extent: number): number[] => {
    const free = Math.max(0, extent - SQUARE.side);
    const gaps = Math.round(free / SQUARE.stride);
    return Array.from({ length: gaps + 1 }, (_, n) => Math.round((n * free) / (gaps || 1)));
  };
  return starts(slice.height).flatMap((top) =>
    starts(slice.width).flatMap((left) => cutSquare(slice, left, top)),
  );
}

/** The cubes that lie a voxel or more inside the data, whose rim is its least reliable part. */
export function cubesOf({ grid, voxels }: Field, insonations?: readonly Insonation[]): Patch[] {
  const [width, height, depth] = grid.size;
  const offsetOf = ([x, y, z]: Vec3): number => x + width * (y + height * z);
  const cube = Array.from({ length: CUBE_SIDE ** 3 }, (_, n) =>
    perAxis((axis) => Math.floor(n / CUBE_SIDE ** axis) % CUBE_SIDE),
  );
  const inner = cube.map(offsetOf);
  const corners = Array.from({ length: 8 }, (_, n) =>
    offsetOf(perAxis((axis) => ((n >> axis) & 1 ? CUBE_SIDE : -1))),
  );
  const patches: Patch[] = [];
  for (let z = 1; z < depth - CUBE_SIDE; z += CUBE_SIDE) {
    for (let y = 1; y < height - CUBE_SIDE; y += CUBE_SIDE) {
      for (let x = 1; x < width - CUBE_SIDE; x += CUBE_SIDE) {
        const first = offsetOf([x, y, z]);
        if (corners.some((offset) => Number.isNaN(voxels[first + offset]))) continue;
        const greysOf = (): number[] => inner.map((offset) => voxels[first + offset]);
        const { deviation } = momentsOf(greysOf());
        if (!(deviation >= MIN_DEVIATION)) continue;
        const place = ([i, j, k]: Vec3): Vec3 =>
          transformPoint(grid.indexToWorld, [x + i, y + j, z + k]);
        const middleMm = place(perAxis(() => (CUBE_SIDE - 1) / 2));
        patches.push({
          middleMm,
          weight: deviation,
          samples: () => ({
            pointsMm: cube.map(place),
            greys: greysOf(),
            beam: insonations ? beamAt(middleMm, insonations) : NO_BEAM,
          }),
        });
      }
    }
  }
  return patches;
}

/** Up to `most` patches, spread evenly among those with the highest contrast. */
export function packPatches(all: readonly Patch[], most: number): Patches {
  const ranked = all.map(({ weight }) => weight).sort((a, b) => b - a);
  const least =
    ranked[Math.min(all.length - 1, Math.max(most, Math.floor(STRONG_SHARE * all.length)))];
  const strong = all.filter(({ weight }) => weight >= least);
  const share = Math.min(1, most / strong.length);
  const chosen = strong.filter((_, n) => Math.floor((n + 1) * share) > Math.floor(n * share));
  const total = chosen.reduce((sum, { weight }) => sum + weight, 0);
  const weights = chosen.map(({ weight }) => weight / total);
  const packed = new Float32Array(
    chosen.length * (8 + 4 * Math.max(SQUARE.side ** 2, CUBE_SIDE ** 3)),
  );
  let end = 0;
  chosen.forEach((patch, n) => {
    const { pointsMm, greys, beam } = patch.samples();
    const { mean, deviation } = momentsOf(greys);
    packed.set([...beam, weights[n], greys.length / GROUP], end);
    greys.forEach((grey, sample) => {
      const at = end + 8 + 4 * sample - 3 * (sample % GROUP);
      for (let axis = 0; axis < 3; axis++) packed[at + GROUP * axis] = pointsMm[sample][axis];
      packed[at + 3 * GROUP] = (grey - mean) / deviation;
    });
    end += 8 + 4 * greys.length;
  });
  return { packed, weights };
}
