// Reading 8-bit images, four samples at a time. In them, 0 means no data.
// Coordinates are 16.16 fixed point.

export const FIXED_ONE: f32 = 65536;
/** `interpolate` gives grey levels times this. */
export const GREY_ONE: f32 = 32768;

/** The whole parts of column and row, in the two halves of each lane. */
// @inline
export function pixelAt(column: v128, row: v128): v128 {
  return v128.shuffle<i16>(i32x4.shr_u(column, 16), row, 0, 9, 2, 11, 4, 13, 6, 15);
}

/** Unsigned, a pixel off either side is too large, so one minimum steers it to the border. */
// @inline
export function offsetsOf(pixel: v128, limits: v128, stride: usize): v128 {
  return i32x4.dot_i16x8_s(i16x8.min_u(pixel, limits), i32x4.splat(((<i32>stride) << 16) | 1));
}

/** The 2 x 2 pixels at each of four addresses, a byte each. */
// @inline
export function cornersAt(a: usize, b: usize, c: usize, d: usize, stride: usize): v128 {
  let corners = v128.load32_zero(a);
  corners = v128.load16_lane(a + stride, corners, 1);
  corners = v128.load16_lane(b, corners, 2);
  corners = v128.load16_lane(b + stride, corners, 3);
  corners = v128.load16_lane(c, corners, 4);
  corners = v128.load16_lane(c + stride, corners, 5);
  corners = v128.load16_lane(d, corners, 6);
  return v128.load16_lane(d + stride, corners, 7);
}

// @inline
export function gatherCorners(frame: usize, stride: usize, offsets: v128): v128 {
  const addresses = i32x4.add(offsets, i32x4.splat(<i32>frame));
  return cornersAt(
    i32x4.extract_lane(addresses, 0),
    i32x4.extract_lane(addresses, 1),
    i32x4.extract_lane(addresses, 2),
    i32x4.extract_lane(addresses, 3),
    stride,
  );
}

/** Each lane's pixel and the three to its right, a byte each. */
// @inline
export function gatherRuns(frame: usize, offsets: v128): v128 {
  let runs = v128.load32_zero(frame + i32x4.extract_lane(offsets, 0));
  runs = v128.load32_lane(frame + i32x4.extract_lane(offsets, 1), runs, 1);
  runs = v128.load32_lane(frame + i32x4.extract_lane(offsets, 2), runs, 2);
  return v128.load32_lane(frame + i32x4.extract_lane(offsets, 3), runs, 3);
}

// @inline
export function allInMask(corners: v128): v128 {
  const zero = i32x4.splat(0);
  return i32x4.eq(i8x16.eq(corners, zero), zero);
}

/** The top eight bits of the fraction, in both halves of each lane. */
// @inline
function fractionOf(fixed: v128): v128 {
  return i8x16.swizzle(fixed, i8x16(1, -1, 1, -1, 5, -1, 5, -1, 9, -1, 9, -1, 13, -1, 13, -1));
}

/** Bilinear, in 16-bit integers: both rows of four samples at once. */
// @inline
export function interpolate(corners: v128, column: v128, row: v128): v128 {
  const left = i16x8.shl(corners, 8);
  const rise = i16x8.sub(i16x8.shr_u(corners, 8), i16x8.shr_u(left, 8));
  const rows = i16x8.shr_u(i16x8.add(left, i16x8.mul(rise, fractionOf(column))), 1);
  // The upper row's weight is 256 less the fraction: its complement, plus one.
  const weights = i32x4.add(v128.xor(fractionOf(row), i32x4.splat(255)), i32x4.splat(1));
  return f32x4.convert_i32x4_s(i32x4.dot_i16x8_s(rows, weights));
}

/** The fractions of column and row, in the two halves of each lane. */
// @inline
export function fractionsAt(column: v128, row: v128): v128 {
  return v128.shuffle<i16>(column, i32x4.shl(row, 16), 0, 9, 2, 11, 4, 13, 6, 15);
}

// @inline
export function interpolateAt(corners: v128, fractions: v128): v128 {
  return interpolate(corners, fractions, i32x4.shr_u(fractions, 16));
}

/** Rounds floats from 0 to 4 million to integers, with the cheapest instructions. */
// @inline
export function roundSmall(values: v128): v128 {
  const shift = f32x4.splat(12582912);
  return i32x4.sub(f32x4.add(values, shift), shift);
}

/** From pixels to fixed point, rounded to the eight bits that `interpolate` reads. */
// @inline
export function toFixed(pixels: v128): v128 {
  return i32x4.shl(f32x4.add(pixels, f32x4.splat(32768)), 8);
}
