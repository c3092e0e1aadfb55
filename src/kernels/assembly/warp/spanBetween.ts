// The contribution of the space between two poses to a run of voxels.
import { PIECE_FRAME_COUNT, PIECE_FRAMES, PIECE_NUMBERS, PIECE_REACH } from './layout';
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
import { ADDRESSES, ENTRY_BYTES, FRACTIONS, GROUP, WEIGHTS } from './pairs';
import { addToGroup, groupAt } from './row';
import {
  allInMask,
  fractionsAt,
  gatherCorners,
  interpolate,
  pixelAt,
  toFixed,
} from '../shared/sample';
import { limitsOf, offsetsInFrame, strideOf, stripSkipOf } from './frame';

const LAGRANGE_SCALES = memory.data(6 * 4, 16);

/**
 * Lanes between the two planes, where these are closer than the widest gap. It goes by sign bits,
 * so that a voxel on a frame belongs to exactly one of the two spaces that meet there.
 */
// @inline
export function liesBetween(piece: usize, heightA: v128, heightB: v128): v128 {
  const side = v128.load32_splat(piece, PIECE_REACH);
  const gap = f32x4.mul(f32x4.sub(heightA, heightB), side);
  const narrow = f32x4.lt(gap, v128.load32_splat(piece, PIECE_REACH + 4));
  const straddles = v128.andnot(v128.xor(heightA, heightB), v128.xor(heightA, side));
  return v128.and(i32x4.shr_s(straddles, 31), narrow);
}

/** Linear between two frames, each sampled at its own foot. Lists its samples from `at` on, and returns their end. */
// @inline
export function spanSlab(piece: usize, y: v128, z: v128, from: i32, to: i32, at: usize): usize {
  const frameA = v128.load32_splat(piece, PIECE_FRAMES);
  const frameB = v128.load32_splat(piece, PIECE_FRAMES + 4);
  const stride = strideOf(piece);
  const stripSkip = stripSkipOf(piece);
  const limits = limitsOf(piece);
  const startA = startOf(piece, 0, y, z);
  const startB = startOf(piece, 1, y, z);
  const stepA = stepOf(piece, 0);
  const stepB = stepOf(piece, 1);
  const fixedA = fixedAt(startA, stepA, from);
  const fixedB = fixedAt(startB, stepB, from);
  let xs = lanesFrom(from);
  let columnA = firstGroup(piece, 0, COLUMN, fixedA);
  let rowA = firstGroup(piece, 0, ROW, fixedA);
  let columnB = firstGroup(piece, 1, COLUMN, fixedB);
  let rowB = firstGroup(piece, 1, ROW, fixedB);
  let x = from;
  do {
    const offsetsA = offsetsInFrame(pixelAt(columnA, rowA), limits, stride, stripSkip);
    const offsetsB = offsetsInFrame(pixelAt(columnB, rowB), limits, stride, stripSkip);
    v128.store(at, i32x4.add(frameA, offsetsA), ADDRESSES);
    v128.store(at, i32x4.add(frameB, offsetsB), ADDRESSES + 16);
    v128.store(at, fractionsAt(columnA, rowA), FRACTIONS);
    v128.store(at, fractionsAt(columnB, rowB), FRACTIONS + 16);
    const heightA = along(startA, stepA, HEIGHT, xs);
    const heightB = along(startB, stepB, HEIGHT, xs);
    const between = liesBetween(piece, heightA, heightB);
    const toB = f32x4.div(heightA, f32x4.sub(heightA, heightB));
    v128.store(at, v128.and(f32x4.sub(f32x4.splat(1), toB), between), WEIGHTS);
    v128.store(at, v128.and(toB, between), WEIGHTS + 16);
    store<usize>(at, groupAt(x), GROUP);
    at += ENTRY_BYTES;
    columnA = nextGroup(piece, 0, COLUMN, columnA);
    rowA = nextGroup(piece, 0, ROW, rowA);
    columnB = nextGroup(piece, 1, COLUMN, columnB);
    rowB = nextGroup(piece, 1, ROW, rowB);
    xs = f32x4.add(xs, f32x4.splat(4));
  } while ((x += 4) < to);
  return at;
}

// @inline
function nodeOf(piece: usize, index: i32): f32 {
  return load<f32>(piece + ((<usize>index) << 2), PIECE_NUMBERS);
}

// @inline
function lerp(a: v128, b: v128, t: v128): v128 {
  return f32x4.add(a, f32x4.mul(f32x4.sub(b, a), t));
}

function storeLagrangeScales(piece: usize, count: i32): void {
  for (let k = 0; k < count; k++) {
    let product: f32 = 1;
    for (let m = 0; m < count; m++) if (m !== k) product *= nodeOf(piece, k) - nodeOf(piece, m);
    store<f32>(LAGRANGE_SCALES + ((<usize>k) << 2), 1 / product);
  }
}

/** The polynomial through the frames' samples, in barycentric form, kept within their range. */
// @inline
function polynomial(
  piece: usize,
  count: i32,
  t: v128,
  offsets: v128,
  column: v128,
  row: v128,
): v128 {
  let sum = f32x4.splat(0);
  let total = sum;
  let highest = sum;
  let lowest = f32x4.splat(Infinity);
  for (let k = 0; k < count; k++) {
    const frame = load<usize>(piece + ((<usize>k) << 2), PIECE_FRAMES);
    const value = interpolate(gatherCorners(frame, strideOf(piece), offsets), column, row);
    const offNode = f32x4.add(f32x4.sub(t, f32x4.splat(nodeOf(piece, k))), f32x4.splat(1e-12));
    const weight = f32x4.div(v128.load32_splat(LAGRANGE_SCALES + ((<usize>k) << 2)), offNode);
    sum = f32x4.add(sum, f32x4.mul(weight, value));
    total = f32x4.add(total, weight);
    lowest = f32x4.pmin(lowest, value);
    highest = f32x4.pmax(highest, value);
  }
  return f32x4.pmin(highest, f32x4.pmax(lowest, f32x4.div(sum, total)));
}

/**
 * Frame interpolation: finds the frame between the two poses that passes through each voxel, and
 * makes its pixel from the same pixel of the recorded frames. Order 1 has the count 1 and two frames.
 */
// @inline
export function spanPath(piece: usize, y: v128, z: v128, from: i32, to: i32): void {
  const count = load<i32>(piece, PIECE_FRAME_COUNT);
  const frameA = load<usize>(piece, PIECE_FRAMES);
  const frameB = load<usize>(piece, PIECE_FRAMES + 4);
  const stride = strideOf(piece);
  const stripSkip = stripSkipOf(piece);
  const limits = limitsOf(piece);
  const startA = startOf(piece, 0, y, z);
  const startB = startOf(piece, 1, y, z);
  const stepA = stepOf(piece, 0);
  const stepB = stepOf(piece, 1);
  const nodeA = f32x4.splat(nodeOf(piece, 0));
  const perNodeGap = f32x4.splat(1 / (nodeOf(piece, 1) - nodeOf(piece, 0)));
  if (count > 2) storeLagrangeScales(piece, count);
  let xs = lanesFrom(from);
  let x = from;
  do {
    const heightA = along(startA, stepA, HEIGHT, xs);
    const heightB = along(startB, stepB, HEIGHT, xs);
    const t = f32x4.div(heightA, f32x4.sub(heightA, heightB));
    const column = toFixed(
      lerp(along(startA, stepA, COLUMN, xs), along(startB, stepB, COLUMN, xs), t),
    );
    const row = toFixed(lerp(along(startA, stepA, ROW, xs), along(startB, stepB, ROW, xs), t));
    const offsets = offsetsInFrame(pixelAt(column, row), limits, stride, stripSkip);
    const corners = gatherCorners(frameA, stride, offsets);
    let value: v128;
    if (count > 2) value = polynomial(piece, count, t, offsets, column, row);
    else {
      let toB = f32x4.mul(f32x4.sub(t, nodeA), perNodeGap);
      if (count === 1) toB = f32x4.nearest(toB);
      const valueB = interpolate(gatherCorners(frameB, stride, offsets), column, row);
      value = lerp(interpolate(corners, column, row), valueB, toB);
    }
    const counts = v128.and(liesBetween(piece, heightA, heightB), allInMask(corners));
    addToGroup(groupAt(x), v128.and(value, counts), v128.and(f32x4.splat(1), counts));
    xs = f32x4.add(xs, f32x4.splat(4));
  } while ((x += 4) < to);
}
