import { column, fromColumns, transformPoint } from '../../geometry/affine';
import type { Grid } from '../../geometry/grid';
import type { Vec3 } from '../../geometry/vector';
import { ACCUMULATE_MEDIAN, KIND_MULTIPLE } from '../../kernels/assembly/warp/layout';
import { aligned } from '../../kernels/instantiate';
import { defineTask } from '../../workers/task';
import type { FrameLayout } from '../frames/layout';
import { frameStore } from '../frames/store';
import type { Piece } from '../plan/piece';
import { axisOrderFor, blockSizeFor } from './blocks';
import { transferOf, writeBlock } from './output';
import type { BlockInput, Pass } from './pass';
import { encodePieces, loadPieces } from './records';

interface WarpInput extends BlockInput {
  readonly accumulator: number;
  readonly axes: Vec3;
  /** The most samples that a voxel may have to list. */
  readonly listLength: number;
}

export const warpBlock = defineTask('warpBlock', (input: WarpInput): Uint8Array | undefined => {
  const { size, axes, records, output } = input;
  const store = frameStore(input.storeId);
  const voxelCount = size[0] * size[1] * size[2];
  const voxels = store.slotAddress(input.slotCount);
  const pieces = aligned(voxels + voxelCount);
  const count = loadPieces(records, store, pieces);
  const scratch = aligned(pieces + records.byteLength);
  const listBytes = input.listLength * 4 * (size[axes[0]] + 3);
  const memory = store.kernel.memoryUpTo(scratch + 100 * count + 512 + listBytes);
  new Uint8Array(memory, voxels, voxelCount).fill(0);
  const sides = axes.map((axis) => size[axis]);
  const strides = axes.map((axis) => [1, size[0], size[0] * size[1]][axis]);
  store.kernel.exports.warpBlock(
    input.accumulator,
    pieces,
    count,
    ...sides,
    voxels,
    ...strides,
    scratch,
  );
  return writeBlock(store.kernel, voxels, input, output);
});

function maxSamples({ kind, reach, numbers = [] }: Piece): number {
  if (kind !== KIND_MULTIPLE) return 1;
  const [, , rowMm, columnsPerMm] = numbers;
  const reachMm = Math.max(...reach);
  return 4 * Math.ceil(reachMm / rowMm + 1) * Math.ceil(reachMm * columnsPerMm + 1);
}

/** Each voxel gathers from the pieces that it lies in. */
export function backwardPass(
  accumulator: number,
  grid: Grid,
  steepness: Vec3,
  layout: FrameLayout,
  pieceCount: number,
): Pass {
  const blockSize = blockSizeFor(grid, steepness, 1, pieceCount);
  const axes = axisOrderFor(blockSize, steepness);
  const [x, y, z] = axes.map((axis) => column(grid.indexToWorld, axis));
  return {
    blockSize,
    margin: 0,
    send({ first, size, pieces }, supplied, output, lane) {
      const blockToReference = fromColumns(x, y, z, transformPoint(grid.indexToWorld, first));
      const records = encodePieces(pieces, blockToReference, layout, supplied);
      const listLength =
        accumulator === ACCUMULATE_MEDIAN ? pieces.reduce((sum, p) => sum + maxSamples(p), 0) : 0;
      const { storeId, slotCount } = supplied;
      const input = {
        storeId,
        slotCount,
        records,
        first,
        size,
        output,
        accumulator,
        axes,
        listLength,
      };
      return lane.run(warpBlock, input, transferOf(output));
    },
  };
}
