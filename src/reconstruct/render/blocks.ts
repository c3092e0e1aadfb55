// Cuts a grid into the blocks that workers compute. The cut never depends on the number of workers,
// which is why the voxels do not either.
import { column, transformVector } from '../../geometry/affine';
import type { Box } from '../../geometry/box';
import { voxelCount, type Grid } from '../../geometry/grid';
import { add, normalize, perAxis, scale, type Vec3 } from '../../geometry/vector';
import { LONGEST_ROW } from '../../kernels/assembly/warp/layout';
import type { Piece } from '../plan/piece';

export interface Block extends Box {
  readonly pieces: readonly Piece[];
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
export function steepnessOf(grid: Grid, pieces: readonly Piece[]): Vec3 {
  return normalize(
    perAxis((axis) => {
      const [x, y, z] = column(grid.indexToWorld, axis);
      return pieces.reduce((sum, { frames }) => {
        const m = frames[0].imageToReference;
        return sum + Math.abs(m[8] * x + m[9] * y + m[10] * z);
      }, 0);
    }),
  );
}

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
  const cost = perAxis((axis) => Math.max(steepness[axis], 0.04) * (axis === 0 ? 0.25 : 1));
  const longest = perAxis((axis) => Math.min(grid.size[axis], LONGEST_ROW));
  const size = longest.map((side) => Math.min(side, minSide));
  while (size[0] * size[1] * size[2] < wanted) {
    const growable = [0, 1, 2].filter((axis) => size[axis] < longest[axis]);
    if (growable.length === 0) break;
    const axis = growable.reduce((a, b) => (size[b] * cost[b] < size[a] * cost[a] ? b : a));
    size[axis] = Math.min(longest[axis], Math.ceil(size[axis] * 1.25));
  }
  return perAxis((axis) => Math.ceil(grid.size[axis] / Math.ceil(grid.size[axis] / size[axis])));
}

/** The kernel's rows run along the first axis, which gives the longest runs between two frames. */
export function axisOrderFor(blockSize: Vec3, steepness: Vec3): Vec3 {
  const run = (axis: number): number =>
    Math.min(blockSize[axis], 1 / Math.max(steepness[axis], 0.01)) * (axis === 0 ? 2.5 : 1);
  const [rows, next, last] = [0, 1, 2].sort((a, b) => run(b) - run(a));
  return [rows, next, last];
}

/** The pieces that may reach into a box widened by `margin` voxels. */
function piecesIn(box: Box, margin: number, grid: Grid, pieces: readonly Piece[]): Piece[] {
  const half = perAxis((axis) => (box.size[axis] - 1) / 2);
  const { indexToWorld } = grid;
  const [x, y, z] = add(
    transformVector(indexToWorld, add(box.first, half)),
    column(indexToWorld, 3),
  );
  const [[ax, ay, az], [bx, by, bz], [cx, cy, cz]] = [0, 1, 2].map((axis) =>
    scale(column(indexToWorld, axis), half[axis] + margin),
  );
  return pieces.filter(({ bounds }) => {
    for (let at = 0; at < bounds.length; at++) {
      const bound = bounds[at];
      const p = bound[0];
      const q = bound[1];
      const r = bound[2];
      const atCentre = p * x + q * y + r * z + bound[3];
      if (atCentre >= 0) continue;
      const spread =
        Math.abs(p * ax + q * ay + r * az) +
        Math.abs(p * bx + q * by + r * bz) +
        Math.abs(p * cx + q * cy + r * cz);
      if (atCentre + spread < -SLACK) return false;
    }
    return true;
  });
}

/** The blocks that any piece reaches, in the order of the sweep, so that neighbours share frames. */
export function cutIntoBlocks(
  grid: Grid,
  blockSize: Vec3,
  margin: number,
  pieces: readonly Piece[],
): Block[] {
  const blocks: Block[] = [];
  function cut(box: Box, candidates: readonly Piece[], isWhole = false): void {
    const counts = perAxis((axis) => Math.ceil(box.size[axis] / blockSize[axis]));
    const axis = counts.indexOf(Math.max(...counts));
    // Testing the whole grid would cost as much as testing its halves, and reject nothing more.
    const inside =
      isWhole && counts[axis] > 1 ? candidates : piecesIn(box, margin, grid, candidates);
    if (inside.length === 0) return;
    if (counts[axis] === 1) {
      const position = inside.reduce((sum, { frames }) => sum + frames[0].index, 0) / inside.length;
      blocks.push({ ...box, pieces: inside, position });
      return;
    }
    const lower = perAxis((at) => (at === axis ? (counts[axis] >> 1) * blockSize[axis] : 0));
    cut({ first: box.first, size: perAxis((at) => lower[at] || box.size[at]) }, inside);
    cut({ first: add(box.first, lower), size: add(box.size, scale(lower, -1)) }, inside);
  }
  cut({ first: [0, 0, 0], size: grid.size }, pieces, true);
  return blocks.sort((a, b) => a.position - b.position);
}
