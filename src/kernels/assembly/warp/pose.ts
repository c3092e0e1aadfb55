// Where a row of voxels runs in a frame's column, row and height.
import { PIECE_POSES, POSE_BYTES } from './layout';
import { FIXED_ONE } from './sample';

export const COLUMN: u8 = 0;
export const ROW: u8 = 1;
export const HEIGHT: u8 = 2;

/** The change from one voxel to the next. */
// @inline
export function stepOf(piece: usize, pose: usize): v128 {
  return v128.load(piece + pose * POSE_BYTES, PIECE_POSES);
}

/** The value at the row's first voxel; `y` and `z` fill all lanes. */
// @inline
export function startOf(piece: usize, pose: usize, y: v128, z: v128): v128 {
  const forms = piece + PIECE_POSES + pose * POSE_BYTES;
  const across = f32x4.add(f32x4.mul(v128.load(forms, 16), y), f32x4.mul(v128.load(forms, 32), z));
  return f32x4.add(across, v128.load(forms, 48));
}

// @inline
export function spread(vector: v128, lane: u8): v128 {
  if (lane === COLUMN) return v128.shuffle<f32>(vector, vector, 0, 0, 0, 0);
  if (lane === ROW) return v128.shuffle<f32>(vector, vector, 1, 1, 1, 1);
  return v128.shuffle<f32>(vector, vector, 2, 2, 2, 2);
}

// @inline
export function lanesFrom(x: i32): v128 {
  return f32x4.add(f32x4.splat(<f32>x), f32x4(0, 1, 2, 3));
}

/** Always from the row's start, so that two pieces agree on which side of a frame a voxel is. */
// @inline
export function along(start: v128, step: v128, lane: u8, xs: v128): v128 {
  return f32x4.add(spread(start, lane), f32x4.mul(spread(step, lane), xs));
}

/** A coordinate in fixed point, offset so that dropping its low bits rounds it. */
// @inline
export function fixedAlong(start: v128, step: v128, lane: u8, xs: v128): v128 {
  const fixed = f32x4.mul(along(start, step, lane, xs), f32x4.splat(FIXED_ONE));
  return i32x4.add(i32x4.trunc_sat_f32x4_s(fixed), i32x4.splat(128));
}

/** The change from one group of four voxels to the next, in fixed point. */
// @inline
export function fixedStride(step: v128): v128 {
  return i32x4.trunc_sat_f32x4_s(f32x4.nearest(f32x4.mul(step, f32x4.splat(4 * FIXED_ONE))));
}
