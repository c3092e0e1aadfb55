// The space between two frames, for rows of voxels that run almost along the frames' rows, as on a grid
// fitted to the sweep. Eight voxels then fall within 16 columns and 3 rows of a frame, so three loads
// bring all their pixels.
import { strideOf, stripSkipOf } from './frame';
import {
  LONGEST_ROW,
  PIECE_FRAME_SIZE,
  PIECE_FRAMES,
  PIECE_IS_ALIGNED,
  PIECE_WINDOW,
} from './layout';
import { along, fixedOf, HEIGHT, lanesFrom, startOf, stepOf } from './pose';
import { addToGroup, groupAt } from './row';
import { liesBetween } from './spanBetween';

/** Positions within a window are 16-bit, with this many to a pixel. */
const PIXEL = 1024;
const WINDOW_COLUMNS = 16;
const WINDOW_ROWS = 3;

// Byte offsets from `PIECE_WINDOW`. A place is four numbers: column and row in one frame, then in the other.
/** From the first of eight voxels to their least column and row. */
const TO_CORNER = 0;
/** From eight voxels to the next. */
const STEP = 16;
/** For each of a place's numbers, how far the eight voxels lie past the least. */
const LANES = 32;

/** For each four voxels of a run: their values in one frame, then in the other. */
const VALUES = memory.data(8 * LONGEST_ROW + 64, 64);

// @inline
function placeOf(a: v128, b: v128): v128 {
  return v128.shuffle<f32>(a, b, 0, 1, 4, 5);
}

/** Works out the piece's windows, once for all rows, and whether its voxels fit them. */
export function storeWindows(piece: usize): void {
  const window = piece + PIECE_WINDOW;
  const step = placeOf(stepOf(piece, 0), stepOf(piece, 1));
  const toCorner = f32x4.pmin(f32x4.mul(step, f32x4.splat(7)), f32x4.splat(0));
  // Half of the last bit that is read, so that dropping the rest rounds.
  v128.store(window, i32x4.add(fixedOf(toCorner), i32x4.splat(128)), TO_CORNER);
  // In pixels a voxel for now, so that the loop can index it.
  v128.store(window, step, STEP);
  let fits = stripSkipOf(piece) === 0;
  for (let n: usize = 0; n < 4; n++) {
    const stepPx = load<f32>(window + 4 * n, STEP);
    if (!(abs(stepPx) * 7 <= <f32>((n & 1 ? WINDOW_ROWS : WINDOW_COLUMNS) - 2))) fits = false;
    for (let lane = 0; lane < 8 && fits; lane++) {
      const past = nearest<f32>(abs(stepPx) * <f32>(PIXEL * (stepPx < 0 ? 7 - lane : lane)));
      store<i16>(window + 16 * n + 2 * lane, <i32>past, LANES);
    }
  }
  v128.store(window, fixedOf(f32x4.mul(step, f32x4.splat(8))), STEP);
  store<bool>(piece, fits, PIECE_IS_ALIGNED);
}

// @inline
function fractionOf(places: v128): v128 {
  return i16x8.shr_u(i16x8.shl(places, 6), 8);
}

/** Between the two bytes of each lane, with 128 to a grey level. What overflows in the products cancels. */
// @inline
function across(pairs: v128, fraction: v128): v128 {
  const whole = i16x8.mul(pairs, i16x8.sub(i16x8.splat(256), fraction));
  const right = i16x8.mul(i16x8.shr_u(pairs, 8), i16x8.mul(fraction, i16x8.splat(257)));
  return i16x8.shr_u(i16x8.add(whole, right), 1);
}

// @inline
function lowPairs(a: v128, b: v128): v128 {
  return v128.shuffle<i16>(a, b, 0, 8, 1, 9, 2, 10, 3, 11);
}

// @inline
function highPairs(a: v128, b: v128): v128 {
  return v128.shuffle<i16>(a, b, 4, 12, 5, 13, 6, 14, 7, 15);
}

/** Stores eight values as `interpolate` gives them, 0 outside the mask. A column outside the window reads as 0. */
// @inline
function sampleWindow(pixels: usize, stride: usize, columns: v128, rows: v128, at: usize): void {
  const indices = i16x8.add(
    i16x8.mul(i16x8.shr_u(columns, 10), i16x8.splat(257)),
    i16x8.splat(256),
  );
  const middle = i8x16.swizzle(v128.load(pixels + stride), indices);
  // Each voxel lies between the middle row and one of the outer two.
  const isUpper = i16x8.gt_s(i16x8.splat(<i16>PIXEL), rows);
  const outer = v128.bitselect(
    i8x16.swizzle(v128.load(pixels), indices),
    i8x16.swizzle(v128.load(pixels + 2 * stride), indices),
    isUpper,
  );
  const zero = i16x8.splat(0);
  const inMask = i16x8.eq(i8x16.eq(i8x16.min_u(middle, outer), zero), zero);
  const fraction = fractionOf(columns);
  const inMiddle = across(middle, fraction);
  const inOuter = across(outer, fraction);
  const toOuter = i16x8.abs(i16x8.sub(i16x8.shr_s(rows, 2), i16x8.splat(256)));
  const middleWeight = v128.and(i16x8.sub(i16x8.splat(256), toOuter), inMask);
  const outerWeight = v128.and(toOuter, inMask);
  v128.store(
    at,
    i32x4.dot_i16x8_s(lowPairs(inMiddle, inOuter), lowPairs(middleWeight, outerWeight)),
  );
  v128.store(
    at,
    i32x4.dot_i16x8_s(highPairs(inMiddle, inOuter), highPairs(middleWeight, outerWeight)),
    32,
  );
}

/** Fills `VALUES` up to `end`. Exported so that it stays a function of its own, with all the registers. */
export function sampleRun(piece: usize, start: v128, end: usize): void {
  const window = piece + PIECE_WINDOW;
  const stride = strideOf(piece);
  const frameA = load<usize>(piece, PIECE_FRAMES);
  const frameB = load<usize>(piece, PIECE_FRAMES + 4);
  const size = v128.load64_splat(piece, PIECE_FRAME_SIZE);
  const limits = i32x4.sub(size, i64x2.splat(((<i64>WINDOW_ROWS) << 32) | WINDOW_COLUMNS));
  const strides = i32x4.splat(((<i32>stride) << 16) | 1);
  let place = start;
  let at = VALUES;
  do {
    // A window that is held within the frame has only border where its voxels lie outside.
    const corner = i32x4.min_s(i32x4.max_s(i32x4.shr_s(place, 16), i32x4.splat(0)), limits);
    // The place within its window, then the window's corner.
    const both = i16x8.narrow_i32x4_s(
      i32x4.shr_s(i32x4.sub(place, i32x4.shl(corner, 16)), 6),
      corner,
    );
    const offsets = i32x4.dot_i16x8_s(both, strides);
    const within = lowPairs(both, both);
    sampleWindow(
      frameA + i32x4.extract_lane(offsets, 2),
      stride,
      i16x8.add_sat_s(v128.shuffle<i32>(within, within, 0, 0, 0, 0), v128.load(window, LANES)),
      i16x8.add_sat_s(v128.shuffle<i32>(within, within, 1, 1, 1, 1), v128.load(window, LANES + 16)),
      at,
    );
    sampleWindow(
      frameB + i32x4.extract_lane(offsets, 3),
      stride,
      i16x8.add_sat_s(v128.shuffle<i32>(within, within, 2, 2, 2, 2), v128.load(window, LANES + 32)),
      i16x8.add_sat_s(v128.shuffle<i32>(within, within, 3, 3, 3, 3), v128.load(window, LANES + 48)),
      at + 16,
    );
    place = i32x4.add(place, v128.load(window, STEP));
  } while ((at += 64) < end);
}

/** As `spanSlab`, but adds to the row at once. */
export function spanAligned(piece: usize, y: v128, z: v128, from: i32, to: i32): void {
  const startA = startOf(piece, 0, y, z);
  const startB = startOf(piece, 1, y, z);
  const stepA = stepOf(piece, 0);
  const stepB = stepOf(piece, 1);
  const first = f32x4.add(
    placeOf(startA, startB),
    f32x4.mul(placeOf(stepA, stepB), f32x4.splat(<f32>from)),
  );
  sampleRun(
    piece,
    i32x4.add(fixedOf(first), v128.load(piece + PIECE_WINDOW, TO_CORNER)),
    VALUES + 8 * <usize>(to - from),
  );
  let xs = lanesFrom(from);
  let x = from;
  let at = VALUES;
  do {
    const heightA = along(startA, stepA, HEIGHT, xs);
    const heightB = along(startB, stepB, HEIGHT, xs);
    const between = liesBetween(piece, heightA, heightB);
    const toB = f32x4.div(heightA, f32x4.sub(heightA, heightB));
    const a = v128.load(at);
    const b = v128.load(at, 16);
    const zero = i32x4.splat(0);
    const weightA = v128.and(
      v128.and(f32x4.sub(f32x4.splat(1), toB), between),
      i32x4.gt_s(a, zero),
    );
    const weightB = v128.and(v128.and(toB, between), i32x4.gt_s(b, zero));
    const sum = f32x4.add(
      f32x4.mul(weightA, f32x4.convert_i32x4_s(a)),
      f32x4.mul(weightB, f32x4.convert_i32x4_s(b)),
    );
    addToGroup(groupAt(x), sum, f32x4.add(weightA, weightB));
    xs = f32x4.add(xs, f32x4.splat(4));
    at += 32;
  } while ((x += 4) < to);
}
