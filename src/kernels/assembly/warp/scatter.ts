// Pixel nearest neighbour: each pixel joins the mean of the voxel that it falls in.
import { PIECE_BYTES, PIECE_FRAME_SIZE, PIECE_FRAMES } from './layout';
import { along, lanesFrom, startOf, stepOf } from './pose';
import { roundSmall } from '../shared/sample';
import { strideOf } from './frame';

const INDICES = memory.data(16, 16);
/** A voxel's count lies above its sum, in 64 bits that no still probe can fill. */
const ONE_PIXEL: u64 = 1 << 36;

// @inline
function indexAlong(start: v128, step: v128, axis: u8, xs: v128, first: v128): v128 {
  return i32x4.sub(roundSmall(along(start, step, axis, xs)), first);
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
    for (let column = (<i32>from) & ~3; column < <i32>ceil(to); column += 4) {
      const xs = lanesFrom(column);
      const x = indexAlong(start, step, 0, xs, firstX);
      const y = indexAlong(start, step, 1, xs, firstY);
      const z = indexAlong(start, step, 2, xs, firstZ);
      const inside = v128.and(
        v128.and(i32x4.lt_u(x, sizeX), i32x4.lt_u(y, sizeY)),
        i32x4.lt_u(z, sizeZ),
      );
      const masked = i32x4.eq(
        i32x4.extend_low_i16x8_u(v128.load8x8_u(pixels + column)),
        i32x4.splat(0),
      );
      v128.store(INDICES, i32x4.add(x, i32x4.mul(sizeX, i32x4.add(y, i32x4.mul(sizeY, z)))));
      for (let hits = i32x4.bitmask(v128.andnot(inside, masked)); hits !== 0; hits &= hits - 1) {
        const lane = ctz(hits);
        const sum = sums + (load<usize>(INDICES + (lane << 2)) << 3);
        store<u64>(sum, load<u64>(sum) + ONE_PIXEL + load<u8>(pixels + column + lane));
      }
    }
  }
}

/** `sums` needs 8 cleared bytes a voxel. The box may reach outside the grid. */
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
  for (let voxel: usize = 0; voxel < <usize>(sizeX * sizeY * sizeZ); voxel++) {
    const sum = load<u64>(sums + (voxel << 3));
    const mean = <f32>(<i64>(sum % ONE_PIXEL)) / <f32>max<i32>(<i32>(sum / ONE_PIXEL), 1);
    store<u8>(output + voxel, <u8>(mean + 0.5));
  }
}
