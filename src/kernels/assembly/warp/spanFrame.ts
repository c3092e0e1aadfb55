// One frame's contribution to a run of voxels.
import { accumulateSample, wantsSample } from './accumulate';
import { PIECE_FRAMES, PIECE_NUMBERS, PIECE_REACH } from './layout';
import {
  along,
  COLUMN,
  firstGroup,
  fixedAt,
  nextGroup,
  HEIGHT,
  lanesFrom,
  ROW,
  startOf,
  stepOf,
} from './pose';
import {
  allInMask,
  gatherCorners,
  gatherRuns,
  GREY_ONE,
  interpolate,
  offsetsOf,
  pixelAt,
} from '../shared/sample';
import { limitsOf, offsetsInFrame, strideOf, stripSkipOf } from './frame';

// @inline
function reachAt(piece: usize, height: v128): v128 {
  const above = v128.load32_splat(piece, PIECE_REACH);
  const below = v128.load32_splat(piece, PIECE_REACH + 4);
  return v128.bitselect(below, above, i32x4.shr_s(height, 31));
}

/** One sample a voxel, at the foot of its perpendicular. */
// @inline
export function spanSingle(
  accumulator: i32,
  piece: usize,
  y: v128,
  z: v128,
  from: i32,
  to: i32,
): void {
  const frame = load<usize>(piece, PIECE_FRAMES);
  const stride = strideOf(piece);
  const stripSkip = stripSkipOf(piece);
  const limits = limitsOf(piece);
  const start = startOf(piece, 0, y, z);
  const step = stepOf(piece, 0);
  const fixed = fixedAt(start, step, from);
  let xs = lanesFrom(from);
  let column = firstGroup(piece, 0, COLUMN, fixed);
  let row = firstGroup(piece, 0, ROW, fixed);
  let x = from;
  do {
    if (wantsSample(accumulator, x)) {
      const height = along(start, step, HEIGHT, xs);
      const share = f32x4.div(height, reachAt(piece, height));
      const corners = gatherCorners(
        frame,
        stride,
        offsetsInFrame(pixelAt(column, row), limits, stride, stripSkip),
      );
      const value = interpolate(corners, column, row);
      accumulateSample(
        accumulator,
        x,
        value,
        f32x4.mul(height, height),
        f32x4.mul(share, share),
        allInMask(corners),
      );
    }
    column = nextGroup(piece, 0, COLUMN, column);
    row = nextGroup(piece, 0, ROW, row);
    xs = f32x4.add(xs, f32x4.splat(4));
  } while ((x += 4) < to);
}

// @inline
function largestLane(vector: v128): f32 {
  const pairs = f32x4.pmax(vector, v128.shuffle<f32>(vector, vector, 2, 3, 0, 1));
  return max(f32x4.extract_lane(pairs, 0), f32x4.extract_lane(pairs, 1));
}

/** Every pixel within reach of each voxel. The frame must not be in strips. */
// @inline
export function spanMultiple(
  accumulator: i32,
  piece: usize,
  y: v128,
  z: v128,
  from: i32,
  to: i32,
): void {
  const frame = load<usize>(piece, PIECE_FRAMES);
  const stride = strideOf(piece);
  const limits = limitsOf(piece);
  const start = startOf(piece, 0, y, z);
  const step = stepOf(piece, 0);
  // In a sheared frame, distance squared is (p across + q down)^2 + (r down)^2.
  const p = v128.load32_splat(piece, PIECE_NUMBERS);
  const q = v128.load32_splat(piece, PIECE_NUMBERS + 4);
  const r = v128.load32_splat(piece, PIECE_NUMBERS + 8);
  for (let x = from; x < to; x += 4) {
    const xs = lanesFrom(x);
    const height = along(start, step, HEIGHT, xs);
    const heightSquared = f32x4.mul(height, height);
    const reach = reachAt(piece, height);
    const reachSquared = f32x4.mul(reach, reach);
    const perReachSquared = f32x4.div(f32x4.splat(1), reachSquared);
    const discSquared = largestLane(f32x4.sub(reachSquared, heightSquared));
    if (discSquared <= 0) continue;
    const columns = i32(ceil<f32>(sqrt(discSquared) * load<f32>(piece, PIECE_NUMBERS + 12)));
    const rows = i32(ceil<f32>(sqrt(discSquared) / f32x4.extract_lane(r, 0)));

    const column = along(start, step, COLUMN, xs);
    const row = along(start, step, ROW, xs);
    const wholeColumn = f32x4.floor(column);
    const wholeRow = f32x4.floor(row);
    const foot = pixelAt(
      i32x4.shl(i32x4.trunc_sat_f32x4_s(wholeColumn), 16),
      i32x4.shl(i32x4.trunc_sat_f32x4_s(wholeRow), 16),
    );
    const firstAcross = f32x4.add(
      f32x4.sub(wholeColumn, column),
      f32x4.splat(f32(1) - f32(columns)),
    );
    for (let j = 1 - rows; j <= rows; j++) {
      const down = f32x4.add(f32x4.sub(wholeRow, row), f32x4.splat(<f32>j));
      const downMm = f32x4.mul(r, down);
      const offRowSquared = f32x4.add(heightSquared, f32x4.mul(downMm, downMm));
      let acrossMm = f32x4.add(f32x4.mul(p, firstAcross), f32x4.mul(q, down));
      let i = 0;
      let runs = i32x4.splat(0);
      do {
        if ((i & 3) === 0) {
          const pixel = i16x8.add(foot, i32x4.splat((j << 16) | ((i + 1 - columns) & 0xffff)));
          runs = gatherRuns(frame, offsetsOf(pixel, limits, stride));
        }
        const grey = v128.and(runs, i32x4.splat(255));
        const mmSquared = f32x4.add(offRowSquared, f32x4.mul(acrossMm, acrossMm));
        const value = f32x4.mul(f32x4.convert_i32x4_s(grey), f32x4.splat(GREY_ONE));
        const inMask = i32x4.gt_s(grey, i32x4.splat(0));
        accumulateSample(
          accumulator,
          x,
          value,
          mmSquared,
          f32x4.mul(mmSquared, perReachSquared),
          inMask,
        );
        runs = i32x4.shr_u(runs, 8);
        acrossMm = f32x4.add(acrossMm, p);
      } while (++i < 2 * columns);
    }
  }
}
