// Cuts a grid into the blocks that workers compute. The cut never depends on the number of workers,
// which is why the voxels do not either.
import { column, transformPoint } from '../../geometry/affine';
import type { Box } from '../../geometry/box';
import { voxelCount, type Grid } from '../../geometry/grid';
import { add, normalize, perAxis, scale, type Vec3 } from '../../geometry/vector';
import {
  LONGEST_ROW,
  ROW_BOUNDS,
  ROW_FRAMES,
  ROW_LENGTH,
} from '../../kernels/assembly/warp/layout';
import type { PlacedFrame } from '../../sweep/footprint';

export interface Block extends Box {
  /** Their rows in the table. */
  readonly pieces: Int32Array;
  /** The mean number of its frames. */
  readonly position: number;
}

const BLOCK_VOXELS = { least: 2 ** 15, most: 2 ** 21 };
const WANTED_BLOCKS = 32;
/** A dense sweep gets more blocks, since a worker holds all the frames of one. */
const PIECES_A_BLOCK = 32;
/** Allows for the kernel's single precision, in a bound's own units. */
const SLACK = 0.01;

/** How steeply each grid axis crosses the frames, on average: from 0 (along them) to 1. */
export function steepnessOf(grid: Grid, frames: readonly PlacedFrame[]): Vec3 {
  const g = grid.indexToWorld;
  let [x, y, z] = [0, 0, 0];
  for (let n = 0; n < frames.length; n++) {
    const m = frames[n].imageToReference;
    x += Math.abs(m[8] * g[0] + m[9] * g[1] + m[10] * g[2]);
    y += Math.abs(m[8] * g[4] + m[9] * g[5] + m[10] * g[6]);
    z += Math.abs(m[8] * g[8] + m[9] * g[9] + m[10] * g[10]);
  }
  return normalize([x, y, z]);
}

/** A plane is so small that the time to write it does not count. */
const isPlane = (size: Vec3): boolean => size[2] === 1;

/** Thin across the frames, so that a block needs few of them; long in x, so that it copies fast. */
export function blockSizeFor(
  grid: Grid,
  steepness: Vec3,
  minSide: number,
  pieceCount: number,
): Vec3 {
  const wanted = Math.max(
    BLOCK_VOXELS.least,
    Math.min(
      BLOCK_VOXELS.most,
      voxelCount(grid) / Math.max(WANTED_BLOCKS, pieceCount / PIECES_A_BLOCK),
    ),
  );
  const cost = perAxis(
    (axis) => Math.max(steepness[axis], 0.04) * (axis === 0 && !isPlane(grid.size) ? 0.25 : 1),
  );
  const longest = perAxis((axis) => Math.min(grid.size[axis], LONGEST_ROW));
  const size = longest.map((side) => Math.min(side, minSide));
  while (size[0] * size[1] * size[2] < wanted) {
    const growable = [0, 1, 2].filter((axis) => size[axis] < longest[axis]);
    if (growable.length === 0) break;
    const axis = growable.reduce((a, b) => (size[b] * cost[b] < size[a] * cost[a] ? b : a));
    size[axis] = Math.min(longest[axis], Math.ceil(size[axis] * 1.25));
  }
  // Even sides. Rounding the count up would halve a side that is just short of the grid's.
  return perAxis((axis) => {
    const side = grid.size[axis];
    return Math.ceil(side / Math.max(Math.round(side / size[axis]), Math.ceil(side / LONGEST_ROW)));
  });
}

/** The kernel's rows run along the first axis, which gives the longest runs between two frames. */
export function axisOrderFor(blockSize: Vec3, steepness: Vec3): Vec3 {
  const run = (axis: number): number =>
    Math.min(blockSize[axis], 1 / Math.max(steepness[axis], 0.01)) *
    (axis === 0 && !isPlane(blockSize) ? 2.5 : 1);
  const [rows, next, last] = [0, 1, 2].sort((a, b) => run(b) - run(a));
  return [rows, next, last];
}

/** A box's centre, then its three half sides, in the reference frame. */
function extentOf({ first, size }: Box, margin: number, { indexToWorld }: Grid): Float64Array {
  const half = perAxis((axis) => (size[axis] - 1) / 2);
  const extent = new Float64Array(12);
  extent.set(transformPoint(indexToWorld, add(first, half)));
  for (let axis = 0; axis < 3; axis++)
    extent.set(scale(column(indexToWorld, axis), half[axis] + margin), 3 + 3 * axis);
  return extent;
}

/** Those of the pieces that may reach into the box. */
function piecesIn(box: Float64Array, table: Float64Array, pieces: Int32Array): Int32Array {
  const inside = new Int32Array(pieces.length);
  let count = 0;
  for (let n = 0; n < pieces.length; n++) {
    let at = pieces[n] * ROW_LENGTH + ROW_BOUNDS;
    const end = at + 24;
    for (; at < end; at += 4) {
      const p = table[at];
      const q = table[at + 1];
      const r = table[at + 2];
      const atCentre = p * box[0] + q * box[1] + r * box[2] + table[at + 3];
      if (atCentre >= 0) continue;
      const spread =
        Math.abs(p * box[3] + q * box[4] + r * box[5]) +
        Math.abs(p * box[6] + q * box[7] + r * box[8]) +
        Math.abs(p * box[9] + q * box[10] + r * box[11]);
      if (atCentre + spread < -SLACK) break;
    }
    if (at === end) inside[count++] = pieces[n];
  }
  return inside.subarray(0, count);
}

function meanFrameOf(table: Float64Array, pieces: Int32Array): number {
  let sum = 0;
  for (let n = 0; n < pieces.length; n++) sum += table[pieces[n] * ROW_LENGTH + ROW_FRAMES];
  return sum / pieces.length;
}

/** The blocks that any piece reaches, in the order of the sweep, so that neighbours share frames. */
export function cutIntoBlocks(
  grid: Grid,
  blockSize: Vec3,
  margin: number,
  table: Float64Array,
): Block[] {
  const blocks: Block[] = [];
  function cut(box: Box, candidates: Int32Array, isWhole = false): void {
    const counts = perAxis((axis) => Math.ceil(box.size[axis] / blockSize[axis]));
    const axis = counts.indexOf(Math.max(...counts));
    // Testing the whole grid would cost as much as testing its halves, and reject nothing more.
    const inside =
      isWhole && counts[axis] > 1
        ? candidates
        : piecesIn(extentOf(box, margin, grid), table, candidates);
    if (inside.length === 0) return;
    if (counts[axis] === 1) {
      blocks.push({ ...box, pieces: inside.slice(), position: meanFrameOf(table, inside) });
      return;
    }
    const lower = perAxis((at) => (at === axis ? (counts[axis] >> 1) * blockSize[axis] : 0));
    cut({ first: box.first, size: perAxis((at) => lower[at] || box.size[at]) }, inside);
    cut({ first: add(box.first, lower), size: add(box.size, scale(lower, -1)) }, inside);
  }
  const all = new Int32Array(table.length / ROW_LENGTH).map((_, at) => at);
  cut({ first: [0, 0, 0], size: grid.size }, all, true);
  return blocks.sort((a, b) => a.position - b.position);
}
