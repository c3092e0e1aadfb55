import { column, fromColumns, transformPoint, type Affine } from '../../geometry/affine';
import type { Grid } from '../../geometry/grid';
import type { Vec3 } from '../../geometry/vector';
import {
  ACCUMULATE_MEDIAN,
  KIND_MULTIPLE,
  ROW_KIND,
  ROW_LENGTH,
  ROW_NUMBERS,
  ROW_REACH,
} from '../../kernels/assembly/warp/layout';
import { aligned } from '../../kernels/instantiate';
import { defineTask } from '../../workers/task';
import { axisOrderFor, blockSizeFor } from './blocks';
import { transferOf } from './output';
import { computeBlocks } from './pass';
import type { BlockInput, LoadedPieces, Pass, PassInput, PassOutput } from './pass';

interface WarpInput extends PassInput {
  readonly accumulator: number;
  /** The grid's axes in the order that the kernel takes them. */
  readonly axes: Vec3;
  readonly indexToWorld: Affine;
}

/** The most samples that the pieces can give to one voxel. */
function maxSamples(table: Float64Array, pieces: Int32Array): number {
  let count = 0;
  for (const piece of pieces) {
    const row = piece * ROW_LENGTH;
    const reachMm = Math.max(table[row + ROW_REACH], table[row + ROW_REACH + 1]);
    const [rowMm, columnsPerMm] = [table[row + ROW_NUMBERS + 2], table[row + ROW_NUMBERS + 3]];
    count +=
      table[row + ROW_KIND] === KIND_MULTIPLE
        ? 4 * Math.ceil(reachMm / rowMm + 1) * Math.ceil(reachMm * columnsPerMm + 1)
        : 1;
  }
  return count;
}

function warpBlock(
  { axes, accumulator }: WarpInput,
  { size, pieces }: BlockInput,
  { kernel, table, records, end: voxels }: LoadedPieces,
): number {
  const voxelCount = size[0] * size[1] * size[2];
  const scratch = aligned(voxels + voxelCount);
  const listLength = accumulator === ACCUMULATE_MEDIAN ? maxSamples(table, pieces) : 0;
  const listBytes = listLength * 4 * (size[axes[0]] + 3);
  const memory = kernel.memoryUpTo(scratch + 100 * pieces.length + 512 + listBytes);
  new Uint8Array(memory, voxels, voxelCount).fill(0);
  const sides = axes.map((axis) => size[axis]);
  const strides = axes.map((axis) => [1, size[0], size[0] * size[1]][axis]);
  kernel.exports.warpBlock(
    accumulator,
    records,
    pieces.length,
    ...sides,
    voxels,
    ...strides,
    scratch,
  );
  return voxels;
}

export const warpBlocks = defineTask('warpBlocks', (input: WarpInput): PassOutput => {
  const { axes, indexToWorld } = input;
  const [x, y, z] = axes.map((axis) => column(indexToWorld, axis));
  return computeBlocks(
    input,
    ({ first }) => fromColumns(x, y, z, transformPoint(indexToWorld, first)),
    (block, loaded) => warpBlock(input, block, loaded),
  );
});

/** Each voxel gathers from the pieces that it lies in. */
export function backwardPass(
  accumulator: number,
  grid: Grid,
  steepness: Vec3,
  table: Float64Array,
): Pass {
  const blockSize = blockSizeFor(grid, steepness, 1, table.length / ROW_LENGTH);
  const axes = axisOrderFor(blockSize, steepness);
  return {
    table,
    blockSize,
    margin: 0,
    send: (input, lane) =>
      lane.run(
        warpBlocks,
        { ...input, accumulator, axes, indexToWorld: grid.indexToWorld },
        transferOf(input.blocks),
      ),
  };
}
