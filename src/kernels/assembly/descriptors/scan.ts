// The steps of trying one rotation at many voxels. A position is a voxel's address in a volume
// whose empty margin spares any test of bounds.
import { POINT_BYTES, product, rotated, total } from './match';

let volume: usize = 0;
let row: i32 = 0;
let slice: i32 = 0;
let width: u32 = 0;
let height: u32 = 0;
let depth: u32 = 0;

export function setVolume(at: usize, rowBytes: i32, sliceBytes: i32, x: u32, y: u32, z: u32): void {
  volume = at;
  row = rowBytes;
  slice = sliceBytes;
  width = x;
  height = y;
  depth = z;
}

/** Copies the indices whose normal, three floats, lies within an angle of a direction. Gives their count. */
export function keepFacing(
  indices: usize,
  normals: usize,
  count: i32,
  x: f32,
  y: f32,
  z: f32,
  minCosine: f32,
  kept: usize,
): i32 {
  const alongA = f32x4(x, y, z, x);
  const alongB = f32x4(y, z, x, y);
  const alongC = f32x4(z, x, y, z);
  const least = f32x4.splat(minCosine);
  let found = 0;
  for (let n = 0; n < count; n += 4, normals += 48) {
    const a = f32x4.mul(v128.load(normals), alongA);
    const b = f32x4.mul(v128.load(normals, 16), alongB);
    const c = f32x4.mul(v128.load(normals, 32), alongC);
    const ab = v128.shuffle<i32>(a, b, 1, 2, 4, 5);
    const bc = v128.shuffle<i32>(b, c, 2, 3, 5, 6);
    const cosines = f32x4.add(
      f32x4.add(v128.shuffle<i32>(a, bc, 0, 3, 4, 6), v128.shuffle<i32>(ab, bc, 0, 2, 5, 7)),
      v128.shuffle<i32>(ab, c, 1, 3, 4, 7),
    );
    for (let bits = i32x4.bitmask(f32x4.gt(cosines, least)); bits; bits &= bits - 1)
      store<u64>(kept + 6 * found++, load<u64>(indices + 6 * (n + ctz(bits))));
  }
  return found;
}

/** Appends the positions of the indices, three 16-bit numbers each, that lie inside when shifted. */
export function addPositions(
  indices: usize,
  count: i32,
  di: i32,
  dj: i32,
  dk: i32,
  positions: usize,
  end: i32,
): i32 {
  for (let n = 0; n < count; n++, indices += 6) {
    const i = load<i16>(indices) + di;
    const j = load<i16>(indices, 2) + dj;
    const k = load<i16>(indices, 4) + dk;
    store<usize>(positions + 4 * end, volume + 8 * i + row * j + slice * k);
    end += i32(<u32>i < width) & i32(<u32>j < height) & i32(<u32>k < depth);
  }
  return end;
}

/** Takes one position at random from each of `wanted` equal runs. */
export function samplePositions(
  all: usize,
  count: i32,
  wanted: i32,
  seed: u32,
  taken: usize,
): void {
  const step = ((<u64>count) << 16) / <u64>wanted;
  const jitter: u64 = count > wanted ? step : 0;
  for (let n = 0; n < wanted; n++) {
    seed = seed * 1664525 + 1013904223;
    const at = (<u64>n * step + ((<u64>(seed >> 16) * jitter) >> 16)) >> 16;
    store<usize>(taken + 4 * n, load<usize>(all + 4 * <usize>at));
  }
}

/** Each point's distance from the middle in bytes, once `matrix` has turned it into voxels. */
export function findOffsets(points: usize, count: i32, matrix: usize, offsets: usize): void {
  const strides = i32x4(8, row, slice, 0);
  for (let n = 0; n < count; n++, points += POINT_BYTES) {
    const by = i32x4.mul(i32x4.trunc_sat_f32x4_s(f32x4.nearest(rotated(matrix, points))), strides);
    const sum = i32x4.extract_lane(by, 0) + i32x4.extract_lane(by, 1) + i32x4.extract_lane(by, 2);
    store<i32>(offsets + 4 * n, sum);
  }
}

/** The last pair of channels holds brightness, which may match with either sign. */
// @inline
function eitherSign(sums: v128): f32 {
  const lanes = f32x4.convert_i32x4_s(sums);
  return total(v128.shuffle<i32>(lanes, f32x4.abs(lanes), 0, 1, 2, 7));
}

/** Scores the positions, four at a time. */
export function scan(
  positions: usize,
  positionCount: i32,
  offsets: usize,
  factors: usize,
  pointCount: i32,
  scores: usize,
): void {
  for (let n = 0; n < positionCount; n += 4, positions += 16, scores += 16) {
    const a = load<usize>(positions);
    const b = load<usize>(positions, 4);
    const c = load<usize>(positions, 8);
    const d = load<usize>(positions, 12);
    let sumA = i32x4.splat(0);
    let sumB = sumA;
    let sumC = sumA;
    let sumD = sumA;
    for (let point: usize = 0; point < <usize>pointCount; point++) {
      const offset = load<usize>(offsets + 4 * point);
      const factor = v128.load(factors + 16 * point);
      sumA = i32x4.add(sumA, product(a + offset, factor));
      sumB = i32x4.add(sumB, product(b + offset, factor));
      sumC = i32x4.add(sumC, product(c + offset, factor));
      sumD = i32x4.add(sumD, product(d + offset, factor));
    }
    v128.store(
      scores,
      f32x4(eitherSign(sumA), eitherSign(sumB), eitherSign(sumC), eitherSign(sumD)),
    );
  }
}

/** Keeps the positions that score so many standard deviations above the mean. Gives their count. */
export function keepBest(positions: usize, count: i32, scores: usize, deviations: f64): i32 {
  let sum: f64 = 0;
  let squares: f64 = 0;
  for (let n = 0; n < count; n++) {
    const score = <f64>load<f32>(scores + 4 * n);
    sum += score;
    squares += score * score;
  }
  const mean = sum / count;
  const least = <f32>(mean + deviations * sqrt(max(0, squares / count - mean * mean)));
  let kept = 0;
  for (let n = 0; n < count; n++) {
    store<usize>(positions + 4 * kept, load<usize>(positions + 4 * n));
    kept += i32(load<f32>(scores + 4 * n) >= least);
  }
  return kept;
}

export function indexOfHighest(scores: usize, count: i32): i32 {
  let best = 0;
  for (let n = 1; n < count; n++)
    if (load<f32>(scores + 4 * n) > load<f32>(scores + 4 * best)) best = n;
  return best;
}
