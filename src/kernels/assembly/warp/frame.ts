import { BORDER_PX, PIECE_FRAME_SIZE } from './layout';

// @inline
export function strideOf(piece: usize): usize {
  return <usize>load<i32>(piece, PIECE_FRAME_SIZE);
}

/** The last column and row that a read may start at, packed as `pixelAt` packs them. */
// @inline
export function limitsOf(piece: usize): v128 {
  const height = load<i32>(piece, PIECE_FRAME_SIZE + 4);
  return i32x4.splat(((height - 2) << 16) | (<i32>strideOf(piece) - BORDER_PX));
}
