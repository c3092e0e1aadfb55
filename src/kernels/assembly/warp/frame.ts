// Where a piece's frames hold a pixel.
import {
  BORDER_PX,
  PIECE_FRAME_SIZE,
  PIECE_STRIDE,
  PIECE_STRIP_SKIP,
  STRIP_COLUMNS,
} from './layout';
import { offsetsOf } from '../shared/sample';

// @inline
export function strideOf(piece: usize): usize {
  return load<usize>(piece, PIECE_STRIDE);
}

// @inline
export function stripSkipOf(piece: usize): i32 {
  return load<i32>(piece, PIECE_STRIP_SKIP);
}

/** The last column and row that a read may start at, packed as `pixelAt` packs them. */
// @inline
export function limitsOf(piece: usize): v128 {
  const width = load<i32>(piece, PIECE_FRAME_SIZE);
  const height = load<i32>(piece, PIECE_FRAME_SIZE + 4);
  return i32x4.splat(((height - 2) << 16) | (width - BORDER_PX));
}

/** As `offsetsOf`, for a frame that may be stored in strips. */
// @inline
export function offsetsInFrame(pixel: v128, limits: v128, stride: usize, stripSkip: i32): v128 {
  const offsets = offsetsOf(pixel, limits, stride);
  if (stripSkip === 0) return offsets;
  const strips = i32x4.shr_u(i32x4.shl(i16x8.min_u(pixel, limits), 16), 16 + ctz(STRIP_COLUMNS));
  return i32x4.add(offsets, i32x4.mul(strips, i32x4.splat(stripSkip)));
}
