import { isInFile } from '../../common/fileRange';
import type { Affine } from '../../geometry/affine';
import type { Box } from '../../geometry/box';
import type { Vec3 } from '../../geometry/vector';
import { PIECE_BYTES, ROW_LENGTH } from '../../kernels/assembly/warp/layout';
import { aligned } from '../../kernels/instantiate';
import type { Lane } from '../../workers/job';
import type { FrameBatch, FrameStore } from '../frames/store';
import type { BlockOutput } from './output';

/** What the tasks of both passes take. */
export interface BlockInput extends Box {
  readonly batch: FrameBatch;
  readonly slotCount: number;
  /** Of the pass's table: those of the pieces that reach the block. */
  readonly rows: Float64Array;
  readonly output: BlockOutput;
}

/** A way to compute blocks: backward from the voxels, or forward from the pixels. */
export interface Pass {
  readonly table: Float64Array;
  readonly blockSize: Vec3;
  /** How many voxels around a block affect it. */
  readonly margin: number;
  /** Sends the block's task, which gives back a buffer of its own once it has filled it. */
  send(input: BlockInput, lane: Lane): Promise<Uint8Array | undefined>;
}

/** The buffers that are moved to the worker. */
export function transferOf({ rows, output: { voxels, volumeSize } }: BlockInput): ArrayBuffer[] {
  const own = volumeSize || isInFile(voxels) ? [rows] : [rows, voxels];
  return own.map(({ buffer }) => buffer as ArrayBuffer);
}

/** In the worker: puts the pieces' records after the frames. The memory from `end` on is free. */
export function loadPieces(
  { rows, slotCount }: BlockInput,
  blockToReference: Affine,
  { kernel, layout, slotAddress }: FrameStore,
): { records: number; count: number; end: number } {
  const count = rows.length / ROW_LENGTH;
  const records = slotAddress(slotCount);
  const end = aligned(records + count * PIECE_BYTES);
  const length = rows.length + blockToReference.length;
  const numbers = new Float64Array(kernel.memoryUpTo(end + 8 * length), end, length);
  numbers.set(rows);
  numbers.set(blockToReference, rows.length);
  const { width, height } = layout;
  kernel.exports.encodePieces(
    end,
    count,
    end + rows.byteLength,
    slotAddress(0),
    width,
    height,
    records,
  );
  return { records, count, end };
}
