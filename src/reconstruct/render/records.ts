import type { Affine } from '../../geometry/affine';
import * as at from '../../kernels/assembly/warp/layout';
import type { FrameLayout } from '../frames/layout';
import type { FrameStore } from '../frames/store';
import type { Supplied } from '../frames/supply';
import type { Piece } from '../plan/piece';

const WORDS = at.PIECE_BYTES / 4;
const MOST_FRAMES = 6;

/**
 * The pieces as the kernel reads them, with slots in place of addresses. Forms become functions of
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
  const m = blockToReference;
  const put = (
    word: number,
    stride: number,
    x: number,
    y: number,
    z: number,
    constant: number,
  ): void => {
    for (let input = 0; input < 16; input += 4, word += stride) {
      floats[word] = x * m[input] + y * m[input + 1] + z * m[input + 2] + constant * m[input + 3];
    }
  };
  pieces.forEach((piece, index) => {
    const word = (offset: number): number => index * WORDS + offset / 4;
    piece.bounds.forEach((form, n) => put(word(at.PIECE_BOUNDS) + 4 * n, 1, ...form));
    piece.poses.forEach((pose, n) => {
      for (let output = 0; output < 3; output++) {
        const first = word(at.PIECE_POSES + n * at.POSE_BYTES) + output;
        put(first, 4, pose[output], pose[4 + output], pose[8 + output], pose[12 + output]);
      }
    });
    floats.set(piece.reach, word(at.PIECE_REACH));
    floats.set(piece.numbers ?? [], word(at.PIECE_NUMBERS));
    integers[word(at.PIECE_KIND)] = piece.kind;
    integers[word(at.PIECE_FRAME_COUNT)] = piece.order ?? piece.frames.length;
    integers.set([layout.width, layout.height], word(at.PIECE_FRAME_SIZE));
    integers.set(
      piece.frames.map(({ pixels }) => supplied.slotOf(pixels)),
      word(at.PIECE_FRAMES),
    );
  });
  return integers;
}

/** In the worker: copies the records into the kernel's memory. Returns how many there are. */
export function loadPieces(records: Int32Array, store: FrameStore, address: number): number {
  for (let first = at.PIECE_FRAMES / 4; first < records.length; first += WORDS) {
    for (let word = first; word < first + MOST_FRAMES; word++) {
      records[word] = store.slotAddress(records[word]);
    }
  }
  new Int32Array(store.kernel.memoryUpTo(address + records.byteLength), address).set(records);
  return records.length / WORDS;
}
