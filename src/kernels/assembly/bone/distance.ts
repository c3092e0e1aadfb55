// Distances to the surface of bone. A squared distance is one byte, so it reaches 15 voxels.
const REACH = 15;
/** The stored distance counts eighths of a voxel. */
export const DISTANCE_ONE: f32 = 8;
export const NORMAL_ONE: f32 = 127;

/** The squared distance along each row to the nearest voxel that is bone, or is not. */
export function distanceAlongRows(
  values: usize,
  target: usize,
  rows: i32,
  width: i32,
  level: f32,
  toBone: bool,
): void {
  for (let row = 0; row < rows; row++, values += 4 * width, target += width) {
    let run = REACH + 1;
    for (let x = 0; x < width; x++) {
      run = load<f32>(values + 4 * x) > level === toBone ? 0 : min(run + 1, REACH + 1);
      store<u8>(target + x, run);
    }
    run = REACH + 1;
    for (let x = width - 1; x >= 0; x--) {
      run = min<i32>(run + 1, load<u8>(target + x));
      store<u8>(target + x, min(255, run * run));
    }
  }
}

/** Extends squared distances along the middle axis of an `outer` x `count` x `inner` array. */
export function spreadDistance(
  source: usize,
  target: usize,
  outer: i32,
  count: i32,
  inner: i32,
  reach: i32,
): void {
  for (let block = 0; block < outer; block++, source += inner * count) {
    for (let n = 0; n < count; n++, target += inner) {
      const last = min(count - 1, n + reach);
      for (let at = 0; at < inner; at += 16) {
        let least = i8x16.splat(-1);
        for (let tap = max(0, n - reach); tap <= last; tap++) {
          const square = i8x16.splat(<i8>((tap - n) * (tap - n)));
          least = i8x16.min_u(least, i8x16.add_sat_u(v128.load(source + inner * tap + at), square));
        }
        v128.store(target + at, least);
      }
    }
  }
}

/** One over the square of how far along an axis the values cross the level; 0 if they do not. */
// @inline
function crossing(at: usize, stride: usize, level: f32): v128 {
  const value = v128.load(at);
  const toLevel = f32x4.sub(f32x4.splat(level), value);
  const before = f32x4.div(f32x4.sub(v128.load(at - stride), value), toLevel);
  const after = f32x4.div(f32x4.sub(v128.load(at + stride), value), toLevel);
  const most = f32x4.pmax(before, after);
  return v128.and(f32x4.mul(most, most), f32x4.ge(most, f32x4.splat(1)));
}

// @inline
function rootOfBytes(at: usize): v128 {
  const words = i32x4.extend_low_i16x8_u(i16x8.extend_low_i8x16_u(v128.load32_zero(at)));
  return f32x4.sqrt(f32x4.convert_i32x4_s(words));
}

/** In voxels, negative inside bone, and exact next to the surface. Reads a slice beyond both ends. */
export function signedDistance(
  values: usize,
  toBone: usize,
  toTissue: usize,
  target: usize,
  width: i32,
  height: i32,
  count: i32,
  level: f32,
): void {
  const half = f32x4.splat(0.5);
  for (let n = 0; n < count; n += 4) {
    const at = values + 4 * n;
    const inPlane = f32x4.add(crossing(at, 4, level), crossing(at, 4 * width, level));
    const sum = f32x4.add(inPlane, crossing(at, 4 * width * height, level));
    const far = f32x4.sub(f32x4.add(rootOfBytes(toBone + n), rootOfBytes(toTissue + n)), half);
    const near = f32x4.div(f32x4.splat(1), f32x4.sqrt(sum));
    const isNear = v128.and(f32x4.gt(sum, half), f32x4.lt(far, f32x4.splat(0.6)));
    const distance = v128.bitselect(near, far, isNear);
    const isBone = f32x4.gt(v128.load(at), f32x4.splat(level));
    v128.store(target + 4 * n, v128.bitselect(f32x4.neg(distance), distance, isBone));
  }
}

/** Sobel's difference along `stride`, smoothed along the other two axes. */
// @inline
function slope(at: usize, stride: usize, second: usize, third: usize): v128 {
  let sum = f32x4.splat(0);
  for (let j = -1; j <= 1; j++) {
    for (let k = -1; k <= 1; k++) {
      const middle = at + j * second + k * third;
      const rise = f32x4.sub(v128.load(middle + stride), v128.load(middle - stride));
      const weight = (2 - abs(j)) * (2 - abs(k));
      sum = f32x4.add(sum, f32x4.mul(rise, f32x4.splat(<f32>weight)));
    }
  }
  return sum;
}

// @inline
function toByte(value: v128, scale: v128, shift: i32): v128 {
  const whole = i32x4.trunc_sat_f32x4_s(f32x4.nearest(f32x4.mul(value, scale)));
  return i32x4.shl(v128.and(whole, i32x4.splat(255)), shift);
}

/** Four signed bytes a voxel: the distance, and the outward normal, which is 0 out of reach. */
export function packSurface(
  distances: usize,
  target: usize,
  width: i32,
  height: i32,
  count: i32,
  reach: f32,
): void {
  const row = <usize>(4 * width);
  const slice = row * height;
  for (let n = 0; n < count; n += 4) {
    const at = distances + 4 * n;
    const distance = v128.load(at);
    let packed = toByte(distance, f32x4.splat(DISTANCE_ONE), 0);
    const isInReach = f32x4.lt(distance, f32x4.splat(reach));
    if (v128.any_true(isInReach)) {
      const x = slope(at, 4, row, slice);
      const y = slope(at, row, 4, slice);
      const z = slope(at, slice, 4, row);
      const squares = f32x4.add(f32x4.add(f32x4.mul(x, x), f32x4.mul(y, y)), f32x4.mul(z, z));
      const scale = v128.and(
        f32x4.div(f32x4.splat(NORMAL_ONE), f32x4.sqrt(f32x4.add(squares, f32x4.splat(1)))),
        isInReach,
      );
      packed = v128.or(
        v128.or(packed, toByte(x, scale, 8)),
        v128.or(toByte(y, scale, 16), toByte(z, scale, 24)),
      );
    }
    v128.store(target + 4 * n, packed);
  }
}
