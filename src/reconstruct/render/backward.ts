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
import { storeWith } from '../frames/store';
import { axisOrderFor, blockSizeFor } from './blocks';
import { writeBlock } from './output';
import { loadPieces, transferOf, type BlockInput, type Pass } from './pass';

interface WarpInput extends BlockInput {
  readonly accumulator: number;
  readonly axes: Vec3;
  /** From the block's indices, in the order of `axes`. */
  readonly blockToReference: Affine;
}

/** The most samples that the pieces can give to one voxel. */
function maxSamples(rows: Float64Array): number {
  let count = 0;
  for (let row = 0; row < rows.length; row += ROW_LENGTH) {
    const reachMm = Math.max(rows[row + ROW_REACH], rows[row + ROW_REACH + 1]);
    const [rowMm, columnsPerMm] = [rows[row + ROW_NUMBERS + 2], rows[row + ROW_NUMBERS + 3]];
    count +=
      rows[row + ROW_KIND] === KIND_MULTIPLE
        ? 4 * Math.ceil(reachMm / rowMm + 1) * Math.ceil(reachMm * columnsPerMm + 1)
        : 1;
  }
  return count;
}

export const warpBlock = defineTask('warpBlock', (input: WarpInput): Uint8Array | undefined => {
  const { size, axes, accumulator, output } = input;
  const store = storeWith(input.batch);
  const { records, count, end: voxels } = loadPieces(input, input.blockToReference, store);
  const voxelCount = size[0] * size[1] * size[2];
  const scratch = aligned(voxels + voxelCount);
  const listLength = accumulator === ACCUMULATE_MEDIAN ? maxSamples(input.rows) : 0;
  const listBytes = listLength * 4 * (size[axes[0]] + 3);
  const memory = store.kernel.memoryUpTo(scratch + 100 * count + 512 + listBytes);
  new Uint8Array(memory, voxels, voxelCount).fill(0);
  const sides = axes.map((axis) => size[axis]);
  const strides = axes.map((axis) => [1, size[0], size[0] * size[1]][axis]);
  store.kernel.exports.warpBlock(
    accumulator,
    records,
    count,
    ...sides,
    voxels,
    ...strides,
    scratch,
  );
  return writeBlock(store.kernel, voxels, input, output);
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
  const [x, y, z] = axes.map((axis) => column(grid.indexToWorld, axis));
  return {
    table,
    blockSize,
    margin: 0,
    send(input, lane) {
      const blockToReference = fromColumns(x, y, z, transformPoint(grid.indexToWorld, input.first));
      const whole = { ...input, accumulator, axes, blockToReference };
      return lane.run(warpBlock, whole, transferOf(input));
    },
  };
}
