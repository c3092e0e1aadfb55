// Zero-mean normalised correlation between listed points and an 8-bit volume with an empty rim.
import {
  allInMask,
  gatherCorners,
  GREY_ONE,
  interpolate,
  offsetsOf,
  pixelAt,
  roundSmall,
  toFixed,
} from '../shared/sample';

let overlapCount: f32 = 0;

// @inline
function coordinate(matrix: usize, axis: usize, points: usize): v128 {
  const row = matrix + 4 * axis;
  const x = f32x4.mul(v128.load32_splat(row), v128.load(points));
  const y = f32x4.mul(v128.load32_splat(row, 16), v128.load(points, 16));
  const z = f32x4.mul(v128.load32_splat(row, 32), v128.load(points, 32));
  return f32x4.add(f32x4.add(x, y), f32x4.add(z, v128.load32_splat(row, 48)));
}

// @inline
function total(lanes: v128): f64 {
  const low = <f64>f32x4.extract_lane(lanes, 0) + <f64>f32x4.extract_lane(lanes, 1);
  return low + <f64>f32x4.extract_lane(lanes, 2) + <f64>f32x4.extract_lane(lanes, 3);
}

/** How many points of the last call lay on data. */
export function overlap(): f32 {
  return overlapCount;
}

/**
 * Each group of four points is four vectors: x, y, z and value. `matrix` takes them to the volume's
 * indices. Gives NaN where either side is flat.
 */
export function correlate(
  points: usize,
  groups: usize,
  matrix: usize,
  volume: usize,
  width: i32,
  height: i32,
  depth: i32,
): f64 {
  const limits = i32x4.splat(((height - 2) << 16) | (width - 2));
  const zero = f32x4.splat(0);
  let count = zero;
  let sumA = zero;
  let sumB = zero;
  let sumAA = zero;
  let sumBB = zero;
  let sumAB = zero;
  const end = points + 64 * groups;
  do {
    const column = toFixed(coordinate(matrix, 0, points));
    const row = toFixed(coordinate(matrix, 1, points));
    const z = f32x4.pmin(
      f32x4.pmax(zero, coordinate(matrix, 2, points)),
      f32x4.splat(<f32>depth - 1.01),
    );
    const slice = f32x4.floor(z);
    const slices = i32x4.mul(roundSmall(slice), i32x4.splat(width * height));
    const offsets = i32x4.add(offsetsOf(pixelAt(column, row), limits, width), slices);
    const near = gatherCorners(volume, width, offsets);
    const far = gatherCorners(volume + width * height, width, offsets);
    const inside = allInMask(i8x16.min_u(near, far));
    const low = interpolate(near, column, row);
    const rise = f32x4.mul(f32x4.sub(interpolate(far, column, row), low), f32x4.sub(z, slice));
    const a = v128.and(v128.load(points, 48), inside);
    const b = v128.and(f32x4.mul(f32x4.add(low, rise), f32x4.splat(1 / GREY_ONE)), inside);
    count = i32x4.sub(count, inside);
    sumA = f32x4.add(sumA, a);
    sumB = f32x4.add(sumB, b);
    sumAA = f32x4.add(sumAA, f32x4.mul(a, a));
    sumBB = f32x4.add(sumBB, f32x4.mul(b, b));
    sumAB = f32x4.add(sumAB, f32x4.mul(a, b));
  } while ((points += 64) < end);

  const n = total(f32x4.convert_i32x4_s(count));
  overlapCount = <f32>n;
  const spreadA = total(sumAA) - (total(sumA) * total(sumA)) / n;
  const spreadB = total(sumBB) - (total(sumB) * total(sumB)) / n;
  // Less than a grey level of spread is rounding.
  if (!(spreadA > n && spreadB > n)) return NaN;
  return (total(sumAB) - (total(sumA) * total(sumB)) / n) / sqrt(spreadA * spreadB);
}
