import type { Affine } from '../../geometry/affine';
import type { Box } from '../../geometry/box';
import type { Vec3 } from '../../geometry/vector';
import { PIECE_BYTES, ROW_LENGTH } from '../../kernels/assembly/warp/layout';
import { aligned } from '../../kernels/instantiate';
import type { WarpKernel } from '../../kernels/warp';
import type { Lane } from '../../workers/job';
import { storeWith, type FrameBatch } from '../frames/store';
import { writeBlock, type BlockOutput } from './output';
import { copyRows } from './pieceTable';

// A worker holds the last table of pieces that it was sent, so that a block only names its rows.

interface TableReference {
  readonly id: number;
  /** Absent if the worker holds it. */
  readonly table?: Float64Array;
}

const createLastSent = (): { last?: TableReference } => ({});
let nextId = 0;

/** The task that carries the result must be sent at once. */
export function referTo(table: Float64Array, lane: Lane): TableReference {
  const sent = lane.local(createLastSent);
  if (sent.last?.table === table) return { id: sent.last.id };
  return (sent.last = { id: nextId++, table });
}

let held: TableReference | undefined;

/** In the worker. */
function tableIn(reference: TableReference): Float64Array {
  if (reference.table) held = reference;
  if (held?.id === reference.id && held.table) return held.table;
  throw new Error('A task asked for pieces that this worker was never sent.');
}

export interface BlockInput extends Box {
  /** The table's rows that reach the block. */
  readonly pieces: Int32Array;
  readonly output: BlockOutput;
}

/** What the tasks of both passes take. */
export interface PassInput {
  readonly blocks: readonly BlockInput[];
  readonly table: TableReference;
  readonly batch: FrameBatch;
  readonly slotCount: number;
  /** The numbers of the frames that the blocks sample, and the slot of each. */
  readonly frames: Int32Array;
  readonly slots: Int32Array;
}

/** For each block that has a buffer of its own: that buffer, filled. */
export type PassOutput = (Uint8Array | undefined)[];

/** A way to compute blocks: backward from the voxels, or forward from the pixels. */
export interface Pass {
  readonly table: Float64Array;
  readonly blockSize: Vec3;
  /** How many voxels around a block affect it. */
  readonly margin: number;
  send(input: PassInput, lane: Lane): Promise<PassOutput>;
}

/** A block's pieces in a kernel's memory, which is free from `end` on. */
export interface LoadedPieces {
  readonly kernel: WarpKernel;
  readonly table: Float64Array;
  readonly records: number;
  readonly end: number;
}

/** In the worker. `compute` gives the address of the block's voxels. */
export function computeBlocks(
  input: PassInput,
  blockToReferenceOf: (block: Box) => Affine,
  compute: (block: BlockInput, loaded: LoadedPieces) => number,
): PassOutput {
  const { frames, slots } = input;
  const table = tableIn(input.table);
  const { kernel, layout, slotAddress } = storeWith(input.batch);
  const { width, height, inStrips } = layout;
  const addresses = aligned(slotAddress(input.slotCount));
  const frameCount = frames.reduce((a, b) => Math.max(a, b)) + 1;
  const records = aligned(addresses + 4 * frameCount);
  const addressOfFrame = new Uint32Array(kernel.memoryUpTo(records), addresses, frameCount);
  frames.forEach((frame, at) => (addressOfFrame[frame] = slotAddress(slots[at])));

  return input.blocks.map((block) => {
    const [count, blockToReference] = [block.pieces.length, blockToReferenceOf(block)];
    const end = aligned(records + count * PIECE_BYTES);
    const length = count * ROW_LENGTH + blockToReference.length;
    const numbers = new Float64Array(kernel.memoryUpTo(end + 8 * length), end, length);
    copyRows(table, block.pieces, numbers);
    numbers.set(blockToReference, count * ROW_LENGTH);
    const matrix = end + 8 * count * ROW_LENGTH;
    kernel.exports.encodePieces(
      end,
      count,
      matrix,
      addresses,
      width,
      height,
      inStrips ? 1 : 0,
      records,
    );
    return writeBlock(kernel, compute(block, { kernel, table, records, end }), block, block.output);
  });
}
