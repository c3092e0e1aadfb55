// Where a row of voxels runs in a frame's column, row and height.
import { PIECE_POSES, PIECE_STEPS, POSE_BYTES, STEPS_BYTES } from './layout';
import { FIXED_ONE } from '../shared/sample';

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
  const coefficients = piece + PIECE_POSES + pose * POSE_BYTES;
  const across = f32x4.add(
    f32x4.mul(v128.load(coefficients, 16), y),
    f32x4.mul(v128.load(coefficients, 32), z),
  );
  return f32x4.add(across, v128.load(coefficients, 48));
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

/** From pixels to fixed point. */
// @inline
export function fixedOf(pixels: v128): v128 {
  return i32x4.trunc_sat_f32x4_s(f32x4.nearest(f32x4.mul(pixels, f32x4.splat(FIXED_ONE))));
}

/** Works out a pose's steps in fixed point, once for all rows. */
export function storeFixedSteps(piece: usize, pose: usize): void {
  const step = stepOf(piece, pose);
  const steps = piece + PIECE_STEPS + pose * STEPS_BYTES;
  const lanes = f32x4(0, 1, 2, 3);
  // Half of the last bit that `interpolate` reads, so that dropping the rest rounds.
  const half = i32x4.splat(128);
  v128.store(steps, i32x4.add(fixedOf(f32x4.mul(spread(step, COLUMN), lanes)), half));
  v128.store(steps, i32x4.add(fixedOf(f32x4.mul(spread(step, ROW), lanes)), half), 16);
  v128.store(steps, fixedOf(f32x4.mul(step, f32x4.splat(4))), 32);
}

/** Column and row at the voxel `x`, in fixed point. */
// @inline
export function fixedAt(start: v128, step: v128, x: i32): v128 {
  return fixedOf(f32x4.add(start, f32x4.mul(step, f32x4.splat(<f32>x))));
}

/** One coordinate of a group of four voxels, given those of its first. */
// @inline
export function firstGroup(piece: usize, pose: usize, lane: u8, fixed: v128): v128 {
  const offsets = v128.load(piece + pose * STEPS_BYTES + 16 * lane, PIECE_STEPS);
  return i32x4.add(spread(fixed, lane), offsets);
}

// @inline
export function nextGroup(piece: usize, pose: usize, lane: u8, group: v128): v128 {
  return i32x4.add(
    group,
    v128.load32_splat(piece + pose * STEPS_BYTES + 4 * lane, PIECE_STEPS + 32),
  );
}
