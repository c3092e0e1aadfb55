// Pixel nearest neighbour: each pixel joins the mean of the voxel that it falls in.
import { PIECE_BYTES, PIECE_FRAME_SIZE, PIECE_FRAMES } from './layout';
import { along, lanesFrom, startOf, stepOf } from './pose';
import { roundSmall } from '../shared/sample';
import { strideOf } from './frame';

const SPARE_SUMS = memory.data(32, 16);
/** A voxel's count lies above its sum, in 64 bits that no still probe can fill. */
const ONE_PIXEL: u64 = 1 << 36;

// @inline
function indexAlong(start: v128, step: v128, axis: u8, xs: v128, first: v128): v128 {
  return i32x4.sub(roundSmall(along(start, step, axis, xs)), first);
}

/** Unsigned, a negative index is too large as well. */
// @inline
function isOutside(index: v128, size: v128): v128 {
  return i32x4.ge_u(index, size);
}

// @inline
function addPixel(sum: usize, pixel: usize): void {
  store<u64>(sum, load<u64>(sum) + ONE_PIXEL + load<u8>(pixel));
}

/** The first pose of the piece maps pixels to the whole grid, so that blocks agree at their seams. */
function scatterFrame(piece: usize, first: v128, size: v128, sums: usize): void {
  const stride = strideOf(piece);
  const step = stepOf(piece, 0);
  const sizeX = i32x4.splat(i32x4.extract_lane(size, 0));
  const sizeY = i32x4.splat(i32x4.extract_lane(size, 1));
  const sizeZ = i32x4.splat(i32x4.extract_lane(size, 2));
  const firstX = i32x4.splat(i32x4.extract_lane(first, 0));
  const firstY = i32x4.splat(i32x4.extract_lane(first, 1));
  const firstZ = i32x4.splat(i32x4.extract_lane(first, 2));
  const low = f32x4.convert_i32x4_s(i32x4.sub(first, i32x4.splat(1)));
  const high = f32x4.convert_i32x4_s(i32x4.add(first, size));
  const perStep = f32x4.div(
    f32x4.splat(1),
    v128.bitselect(f32x4.splat(1e-9), step, f32x4.eq(step, f32x4.splat(0))),
  );
  const firstSum = i32x4.splat(<i32>sums);
  const spare = i32x4.add(i32x4.splat(<i32>SPARE_SUMS), i32x4(0, 8, 16, 24));
  let pixels = load<usize>(piece, PIECE_FRAMES);
  for (let row = 0; row < load<i32>(piece, PIECE_FRAME_SIZE + 4); row++, pixels += stride) {
    const start = startOf(piece, 0, f32x4.splat(<f32>row), f32x4.splat(0));
    const atLow = f32x4.mul(f32x4.sub(low, start), perStep);
    const atHigh = f32x4.mul(f32x4.sub(high, start), perStep);
    const enter = f32x4.pmin(atLow, atHigh);
    const leave = f32x4.pmax(atLow, atHigh);
    const from = max(
      max(f32x4.extract_lane(enter, 0), f32x4.extract_lane(enter, 1)),
      max<f32>(f32x4.extract_lane(enter, 2), 0),
    );
    const to = min(
      min(f32x4.extract_lane(leave, 0), f32x4.extract_lane(leave, 1)),
      min(f32x4.extract_lane(leave, 2), <f32>stride),
    );
    if (from >= to) continue;
    const end = <i32>ceil(to);
    let column = (<i32>from) & ~3;
    let xs = lanesFrom(column);
    do {
      const x = indexAlong(start, step, 0, xs, firstX);
      const y = indexAlong(start, step, 1, xs, firstY);
      const z = indexAlong(start, step, 2, xs, firstZ);
      const outside = v128.or(
        v128.or(isOutside(x, sizeX), isOutside(y, sizeY)),
        isOutside(z, sizeZ),
      );
      const greys = i32x4.extend_low_i16x8_u(v128.load8x8_u(pixels + column));
      const isSpare = v128.or(outside, i32x4.eq(greys, i32x4.splat(0)));
      const indices = i32x4.add(x, i32x4.mul(sizeX, i32x4.add(y, i32x4.mul(sizeY, z))));
      // Lanes that do not count go to a spare sum, which is quicker than a branch for each.
      const addresses = v128.bitselect(spare, i32x4.add(i32x4.shl(indices, 3), firstSum), isSpare);
      addPixel(i32x4.extract_lane(addresses, 0), pixels + column);
      addPixel(i32x4.extract_lane(addresses, 1), pixels + column + 1);
      addPixel(i32x4.extract_lane(addresses, 2), pixels + column + 2);
      addPixel(i32x4.extract_lane(addresses, 3), pixels + column + 3);
      xs = f32x4.add(xs, f32x4.splat(4));
    } while ((column += 4) < end);
  }
}

/** The means of four voxels, as bytes in the first lane. */
// @inline
function meansAt(sums: usize): v128 {
  const low = v128.shuffle<i32>(v128.load(sums), v128.load(sums, 16), 0, 2, 4, 6);
  const high = v128.shuffle<i32>(v128.load(sums), v128.load(sums, 16), 1, 3, 5, 7);
  const carry = f32x4.convert_i32x4_s(v128.and(high, i32x4.splat(15)));
  const sum = f32x4.add(f32x4.convert_i32x4_u(low), f32x4.mul(carry, f32x4.splat(4294967296)));
  const count = f32x4.convert_i32x4_s(i32x4.max_s(i32x4.shr_u(high, 4), i32x4.splat(1)));
  const means = roundSmall(f32x4.floor(f32x4.add(f32x4.div(sum, count), f32x4.splat(0.5))));
  const halves = i16x8.narrow_i32x4_s(means, means);
  return i8x16.narrow_i16x8_u(halves, halves);
}

/** `sums` needs 8 cleared bytes a voxel, and both arrays room for three more. The box may reach outside the grid. */
export function scatterBlock(
  pieces: usize,
  count: i32,
  firstX: i32,
  firstY: i32,
  firstZ: i32,
  sizeX: i32,
  sizeY: i32,
  sizeZ: i32,
  sums: usize,
  output: usize,
): void {
  const first = i32x4(firstX, firstY, firstZ, 0);
  const size = i32x4(sizeX, sizeY, sizeZ, 0);
  for (let index = 0; index < count; index++)
    scatterFrame(pieces + <usize>index * PIECE_BYTES, first, size, sums);
  for (let voxel: usize = 0; voxel < <usize>(sizeX * sizeY * sizeZ); voxel += 4)
    v128.store32_lane(output + voxel, meansAt(sums + (voxel << 3)), 0);
}
