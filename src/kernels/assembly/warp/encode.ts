// From the rows of the table of pieces to the records that the other kernels read. Bounds and poses become
// functions of the block's own indices here, in double precision, so that single precision is enough after.
import {
  PIECE_BOUNDS,
  PIECE_BYTES,
  PIECE_FRAME_COUNT,
  PIECE_FRAME_SIZE,
  PIECE_FRAMES,
  PIECE_KIND,
  PIECE_NUMBERS,
  PIECE_POSES,
  PIECE_REACH,
  PIECE_STRIDE,
  PIECE_STRIP_SKIP,
  POSE_BYTES,
  ROW_BOUNDS,
  ROW_FRAMES,
  ROW_KIND,
  ROW_LENGTH,
  ROW_NUMBERS,
  ROW_ORDER,
  ROW_POSES,
  ROW_REACH,
  STRIP_COLUMNS,
  STRIP_STRIDE,
} from './layout';

const MAX_FRAMES: usize = 6;

// @inline
function numberAt(numbers: usize, index: usize): f64 {
  return load<f64>(numbers + (index << 3));
}

/** An affine function, whose coefficients lie `step` apart, applied to a matrix's column. */
// @inline
function apply(coefficients: usize, step: usize, column: usize): f32 {
  return <f32>(
    (numberAt(coefficients, 0) * numberAt(column, 0) +
      numberAt(coefficients, step) * numberAt(column, 1) +
      numberAt(coefficients, 2 * step) * numberAt(column, 2) +
      numberAt(coefficients, 3 * step) * numberAt(column, 3))
  );
}

function encodeFunctions(row: usize, blockToReference: usize, record: usize): void {
  for (let input: usize = 0; input < 4; input++) {
    const column = blockToReference + 32 * input;
    for (let n: usize = 0; n < 6; n++) {
      const bound = apply(row + 8 * (ROW_BOUNDS + 4 * n), 1, column);
      store<f32>(record + 16 * n + 4 * input, bound, PIECE_BOUNDS);
    }
    for (let n: usize = 0; n < 2; n++) {
      const target = record + PIECE_POSES + n * POSE_BYTES + 16 * input;
      for (let output: usize = 0; output < 3; output++)
        store<f32>(target + 4 * output, apply(row + 8 * (ROW_POSES + 16 * n + output), 4, column));
      store<f32>(target, 0, 12);
    }
  }
}

/** `blockToReference` is 16 doubles. `addresses` has that of each frame, by its number. */
export function encodePieces(
  rows: usize,
  count: i32,
  blockToReference: usize,
  addresses: usize,
  width: usize,
  height: usize,
  inStrips: bool,
  records: usize,
): void {
  for (let index = 0; index < count; index++, rows += 8 * ROW_LENGTH, records += PIECE_BYTES) {
    encodeFunctions(rows, blockToReference, records);
    store<f32>(records, <f32>numberAt(rows, ROW_REACH), PIECE_REACH);
    store<f32>(records, <f32>numberAt(rows, ROW_REACH + 1), PIECE_REACH + 4);
    store<i32>(records, <i32>numberAt(rows, ROW_KIND), PIECE_KIND);
    store<i32>(records, <i32>numberAt(rows, ROW_ORDER), PIECE_FRAME_COUNT);
    store<usize>(records, width, PIECE_FRAME_SIZE);
    store<usize>(records, height, PIECE_FRAME_SIZE + 4);
    store<usize>(records, inStrips ? STRIP_STRIDE : width, PIECE_STRIDE);
    store<usize>(records, inStrips ? STRIP_STRIDE * height - STRIP_COLUMNS : 0, PIECE_STRIP_SKIP);
    for (let n: usize = 0; n < MAX_FRAMES; n++) {
      const frame = <usize>numberAt(rows, ROW_FRAMES + n);
      store<usize>(records + 4 * n, load<usize>(addresses + 4 * frame), PIECE_FRAMES);
      store<f32>(records + 4 * n, <f32>numberAt(rows, ROW_NUMBERS + n), PIECE_NUMBERS);
    }
  }
}
