import type { Affine } from '../../geometry/affine';
import * as at from '../../kernels/assembly/warp/layout';
import type { FrameLayout } from '../frames/layout';
import type { FrameStore } from '../frames/store';
import type { Supplied } from '../frames/supply';
import type { Piece } from '../plan/piece';

const WORDS = at.PIECE_BYTES / 4;
const MAX_FRAMES = 6;

function putFunctions(floats: Float32Array, first: number, piece: Piece, m: Affine): void {
  for (let input = 0; input < 4; input++) {
    const x = m[4 * input];
    const y = m[4 * input + 1];
    const z = m[4 * input + 2];
    const w = m[4 * input + 3];
    for (let n = 0; n < piece.bounds.length; n++) {
      const bound = piece.bounds[n];
      const word = first + at.PIECE_BOUNDS / 4 + 4 * n + input;
      floats[word] = bound[0] * x + bound[1] * y + bound[2] * z + bound[3] * w;
    }
    for (let n = 0; n < piece.poses.length; n++) {
      const pose = piece.poses[n];
      const word = first + (at.PIECE_POSES + n * at.POSE_BYTES) / 4 + 4 * input;
      for (let out = 0; out < 3; out++) {
        floats[word + out] =
          pose[out] * x + pose[4 + out] * y + pose[8 + out] * z + pose[12 + out] * w;
      }
    }
  }
}

/**
 * The pieces as the kernel reads them, with slots in place of addresses. Bounds and poses become functions of
 * the block's own indices here, in double precision, so that single precision is enough after.
 */
export function encodePieces(
  pieces: readonly Piece[],
  blockToReference: Affine,
  layout: FrameLayout,
  supplied: Supplied,
): Int32Array {
  const integers = new Int32Array(pieces.length * WORDS);
  const floats = new Float32Array(integers.buffer);
  pieces.forEach((piece, index) => {
    const first = index * WORDS;
    putFunctions(floats, first, piece, blockToReference);
    floats.set(piece.reach, first + at.PIECE_REACH / 4);
    if (piece.numbers) floats.set(piece.numbers, first + at.PIECE_NUMBERS / 4);
    integers[first + at.PIECE_KIND / 4] = piece.kind;
    integers[first + at.PIECE_FRAME_COUNT / 4] = piece.order ?? piece.frames.length;
    integers[first + at.PIECE_FRAME_SIZE / 4] = layout.width;
    integers[first + at.PIECE_FRAME_SIZE / 4 + 1] = layout.height;
    piece.frames.forEach(({ pixels }, n) => {
      integers[first + at.PIECE_FRAMES / 4 + n] = supplied.slotOf(pixels);
    });
  });
  return integers;
}

/** In the worker: copies the records into the kernel's memory. Returns how many there are. */
export function loadPieces(records: Int32Array, store: FrameStore, address: number): number {
  for (let first = at.PIECE_FRAMES / 4; first < records.length; first += WORDS) {
    for (let word = first; word < first + MAX_FRAMES; word++) {
      records[word] = store.slotAddress(records[word]);
    }
  }
  new Int32Array(store.kernel.memoryUpTo(address + records.byteLength), address).set(records);
  return records.length / WORDS;
}
