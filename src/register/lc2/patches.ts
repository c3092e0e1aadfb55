import { transformPoint, type Affine } from '../../geometry/affine';
import { lerp, perAxis, type Vec3 } from '../../geometry/vector';
import { indexAt } from '../../image/connected';
import type { Field } from '../field';
import { beamAt, type Insonation, type Slice } from '../frames';

/** A slice or a volume. Its greys are NaN where there is nothing to compare. */
interface Image {
  readonly size: Vec3;
  readonly greys: Float32Array;
  readonly indexToWorld: Affine;
  readonly insonations?: readonly Insonation[];
}

/** A small square of a slice, or a small cube of a volume. */
export interface Patch {
  readonly image: Image;
  /** Its samples lie at these offsets from `first`. */
  readonly first: number;
  readonly offsets: Int32Array;
  readonly middleMm: Vec3;
  readonly mean: number;
  readonly deviation: number;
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

const weightOf = ({ deviation, offsets }: Patch): number => deviation * offsets.length;

function addPatch(patches: Patch[], image: Image, first: number, offsets: Int32Array): void {
  const { greys, size, indexToWorld } = image;
  let sum = 0;
  let squares = 0;
  for (let n = 0; n < offsets.length; n++) {
    const grey = greys[first + offsets[n]];
    sum += grey;
    squares += grey * grey;
  }
  const mean = sum / offsets.length;
  const deviation = Math.sqrt(squares / offsets.length - mean * mean);
  if (!(deviation >= MIN_DEVIATION)) return;
  const from = indexAt(first + offsets[0], size);
  const to = indexAt(first + offsets[offsets.length - 1], size);
  const middleMm = transformPoint(indexToWorld, lerp(from, to, 0.5));
  patches.push({ image, first, offsets, middleMm, mean, deviation });
}

function addSquare(patches: Patch[], image: Image, left: number, top: number): void {
  const { size, greys } = image;
  const offsets = new Int32Array(SQUARE.side ** 2);
  let count = 0;
  for (let y = top; y < Math.min(top + SQUARE.side, size[1]); y++) {
    for (let x = left; x < Math.min(left + SQUARE.side, size[0]); x++) {
      if (!Number.isNaN(greys[y * size[0] + x])) offsets[count++] = y * size[0] + x;
    }
  }
  count -= count % GROUP;
  if (count >= 0.6 * offsets.length) addPatch(patches, image, 0, offsets.subarray(0, count));
}

export function squaresOf(slice: Slice): Patch[] {
  const starts = (extent: number): number[] => {
    const free = Math.max(0, extent - SQUARE.side);
    const gaps = Math.round(free / SQUARE.stride);
    return Array.from({ length: gaps + 1 }, (_, n) => Math.round((n * free) / (gaps || 1)));
  };
  const { width, height, greys, imageToReference: indexToWorld, insonations } = slice;
  const image: Image = { size: [width, height, 1], greys, indexToWorld, insonations };
  const patches: Patch[] = [];
  for (const top of starts(height))
    for (const left of starts(width)) addSquare(patches, image, left, top);
  return patches;
}

/** The cubes that lie a voxel or more inside the data, whose rim is its least reliable part. */
export function cubesOf({ grid, voxels }: Field): Patch[] {
  const [width, height, depth] = grid.size;
  const offsetOf = ([x, y, z]: Vec3): number => x + width * (y + height * z);
  const image = { ...grid, greys: voxels };
  const inner = new Int32Array(CUBE_SIDE ** 3).map((_, n) =>
    offsetOf(indexAt(n, [CUBE_SIDE, CUBE_SIDE, CUBE_SIDE])),
  );
  const corners = Array.from({ length: 8 }, (_, n) =>
    offsetOf(perAxis((axis) => ((n >> axis) & 1 ? CUBE_SIDE : -1))),
  );
  const patches: Patch[] = [];
  for (let z = 1; z < depth - CUBE_SIDE; z += CUBE_SIDE) {
    for (let y = 1; y < height - CUBE_SIDE; y += CUBE_SIDE) {
      for (let x = 1; x < width - CUBE_SIDE; x += CUBE_SIDE) {
        const first = x + width * (y + height * z);
        if (!corners.some((offset) => Number.isNaN(voxels[first + offset])))
          addPatch(patches, image, first, inner);
      }
    }
  }
  return patches;
}

function packSamples(patch: Patch, packed: Float32Array, start: number): void {
  const { image, first, offsets, mean, deviation } = patch;
  const { size, greys, indexToWorld: m } = image;
  const width = size[0];
  const height = size[1];
  for (let n = 0; n < offsets.length; n++) {
    const from = first + offsets[n];
    const line = (from / width) | 0;
    const k = (line / height) | 0;
    const i = from - line * width;
    const j = line - k * height;
    const at = start + 4 * n - 3 * (n % GROUP);
    for (let axis = 0; axis < 3; axis++)
      packed[at + GROUP * axis] = m[axis] * i + m[4 + axis] * j + m[8 + axis] * k + m[12 + axis];
    packed[at + 3 * GROUP] = (greys[from] - mean) / deviation;
  }
}

/** Up to `most` patches, spread evenly among those with the highest contrast. */
export function packPatches(all: readonly Patch[], most: number): Patches {
  const ranked = Float64Array.from(all, weightOf).sort().reverse();
  const least =
    ranked[Math.min(all.length - 1, Math.max(most, Math.floor(STRONG_SHARE * all.length)))];
  const strong = all.filter((patch) => weightOf(patch) >= least);
  const share = Math.min(1, most / strong.length);
  const chosen = strong.filter((_, n) => Math.floor((n + 1) * share) > Math.floor(n * share));
  const total = chosen.reduce((sum, patch) => sum + weightOf(patch), 0);
  const weights = chosen.map((patch) => weightOf(patch) / total);
  const packed = new Float32Array(
    chosen.length * (8 + 4 * Math.max(SQUARE.side ** 2, CUBE_SIDE ** 3)),
  );
  let end = 0;
  chosen.forEach((patch, n) => {
    const { image, middleMm, offsets } = patch;
    packed.set(image.insonations ? beamAt(middleMm, image.insonations) : NO_BEAM, end);
    packed[end + 3] = weights[n];
    packed[end + 4] = offsets.length / GROUP;
    packSamples(patch, packed, end + 8);
    end += 8 + 4 * offsets.length;
  });
  return { packed, weights };
}
