// A fixed voxel is 8 signed bytes. A moving point is 12 floats: x, y, z, padding and 8 channels.
// The channels are described in register/descriptors/describe.ts.
export const POINT_BYTES: usize = 48;

// @inline
export function total(v: v128): f32 {
  const pairs = f32x4.add(v, v128.shuffle<i32>(v, v, 2, 3, 0, 1));
  return f32x4.extract_lane(pairs, 0) + f32x4.extract_lane(pairs, 1);
}

/** A column-major 4 x 4 matrix times the first three numbers at `point`, with no translation. */
// @inline
export function rotated(matrix: usize, point: usize): v128 {
  const x = f32x4.mul(v128.load(matrix), v128.load32_splat(point));
  const y = f32x4.mul(v128.load(matrix, 16), v128.load32_splat(point, 4));
  return f32x4.add(f32x4.add(x, y), f32x4.mul(v128.load(matrix, 32), v128.load32_splat(point, 8)));
}

/** Gives each point's 16-bit factors for the fixed channels: an 8 x 8 matrix times its own channels. */
export function mixChannels(points: usize, count: i32, mixing: usize, factors: usize): void {
  for (let n = 0; n < count; n++, points += POINT_BYTES, factors += 16) {
    let low = f32x4.splat(0);
    let high = low;
    for (let channel: usize = 0; channel < 8; channel++) {
      const value = v128.load32_splat(points + 4 * channel, 16);
      low = f32x4.add(low, f32x4.mul(value, v128.load(mixing + 32 * channel)));
      high = f32x4.add(high, f32x4.mul(value, v128.load(mixing + 32 * channel, 16)));
    }
    v128.store(
      factors,
      i16x8.narrow_i32x4_s(i32x4.trunc_sat_f32x4_s(low), i32x4.trunc_sat_f32x4_s(high)),
    );
  }
}

// @inline
export function product(voxel: usize, factors: v128): v128 {
  return i32x4.dot_i16x8_s(v128.load8x8_s(voxel), factors);
}

/** The sum of one channel's products with the voxels nearest to the points. */
export function channelProduct(
  volume: usize,
  width: i32,
  height: i32,
  depth: i32,
  points: usize,
  count: i32,
  matrix: usize,
  channel: usize,
): f32 {
  const limits = f32x4(<f32>width, <f32>height, <f32>depth, 2);
  let sum: f32 = 0;
  for (let n = 0; n < count; n++, points += POINT_BYTES) {
    const at = f32x4.nearest(f32x4.add(rotated(matrix, points), v128.load(matrix, 48)));
    if (!i32x4.all_true(v128.and(f32x4.ge(at, f32x4.splat(0)), f32x4.lt(at, limits)))) continue;
    const index = i32x4.trunc_sat_f32x4_s(at);
    const line = i32x4.extract_lane(index, 1) + height * i32x4.extract_lane(index, 2);
    const voxel = volume + 8 * <usize>(i32x4.extract_lane(index, 0) + width * line);
    sum += <f32>load<i8>(voxel + channel) * load<f32>(points + 4 * channel, 16);
  }
  return sum;
}

// @inline
function pairSums(a: v128, b: v128): v128 {
  return i32x4.add(v128.shuffle<i32>(a, b, 0, 2, 4, 6), v128.shuffle<i32>(a, b, 1, 3, 5, 7));
}

/** The products with the 2 x 2 voxels of one slice. */
// @inline
function corners(at: usize, row: usize, factors: v128): v128 {
  const upper = pairSums(product(at, factors), product(at + 8, factors));
  const lower = pairSums(product(at + row, factors), product(at + row + 8, factors));
  return f32x4.convert_i32x4_s(pairSums(upper, lower));
}

/**
 * Sums the points' products with the trilinearly interpolated volume. `matrix` takes them to its
 * indices. `sums` receives 16 numbers: the sum's derivatives by the elements of `matrix`, with the sum
 * itself in the last place.
 */
export function correlate(
  volume: usize,
  width: i32,
  height: i32,
  depth: i32,
  points: usize,
  factors: usize,
  count: i32,
  matrix: usize,
  sums: usize,
): void {
  const row = <usize>width * 8;
  const slice = row * height;
  const zero = f32x4.splat(0);
  const limits = f32x4(<f32>width - 1, <f32>height - 1, <f32>depth - 1, 2);
  const alongX = f32x4(-1, 1, -1, 1);
  const alongY = f32x4(-1, -1, 1, 1);
  let byX = zero;
  let byY = zero;
  let byZ = zero;
  let byShift = zero;
  for (let n = 0; n < count; n++, points += POINT_BYTES, factors += 16) {
    const at = f32x4.add(rotated(matrix, points), v128.load(matrix, 48));
    if (!i32x4.all_true(v128.and(f32x4.ge(at, zero), f32x4.lt(at, limits)))) continue;
    const whole = f32x4.floor(at);
    const part = f32x4.sub(at, whole);
    const index = v128.and(f32x4.add(whole, f32x4.splat(8388608)), i32x4.splat(0xffff));
    const address =
      volume +
      8 * i32x4.extract_lane(index, 0) +
      row * i32x4.extract_lane(index, 1) +
      slice * i32x4.extract_lane(index, 2);
    const factor = v128.load(factors);
    const near = corners(address, row, factor);
    const rise = f32x4.sub(corners(address + slice, row, factor), near);
    const plane = f32x4.add(near, f32x4.mul(rise, v128.shuffle<i32>(part, part, 2, 2, 2, 2)));
    const rest = f32x4.sub(f32x4.splat(1), part);
    const weightX = v128.shuffle<i32>(rest, part, 0, 4, 0, 4);
    const weightY = v128.shuffle<i32>(rest, part, 1, 1, 5, 5);
    const weight = f32x4.mul(weightX, weightY);
    const dx = f32x4.mul(f32x4.mul(plane, alongX), weightY);
    const dy = f32x4.mul(f32x4.mul(plane, alongY), weightX);
    const dz = f32x4.mul(rise, weight);
    const value = f32x4.mul(plane, weight);
    const xy = f32x4.add(
      v128.shuffle<i32>(dx, dy, 0, 2, 4, 6),
      v128.shuffle<i32>(dx, dy, 1, 3, 5, 7),
    );
    const zv = f32x4.add(
      v128.shuffle<i32>(dz, value, 0, 2, 4, 6),
      v128.shuffle<i32>(dz, value, 1, 3, 5, 7),
    );
    const slope = f32x4.add(
      v128.shuffle<i32>(xy, zv, 0, 2, 4, 6),
      v128.shuffle<i32>(xy, zv, 1, 3, 5, 7),
    );
    byShift = f32x4.add(byShift, slope);
    byX = f32x4.add(byX, f32x4.mul(slope, v128.load32_splat(points)));
    byY = f32x4.add(byY, f32x4.mul(slope, v128.load32_splat(points, 4)));
    byZ = f32x4.add(byZ, f32x4.mul(slope, v128.load32_splat(points, 8)));
  }
  v128.store(sums, byX);
  v128.store(sums, byY, 16);
  v128.store(sums, byZ, 32);
  v128.store(sums, byShift, 48);
}
