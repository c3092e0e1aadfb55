// Turns a recorded frame into one ready for sampling. Loops may run up to 15 bytes past a row.
import { STRIP_COLUMNS, STRIP_STRIDE } from './layout';

/**
 * Copies a rectangle, lifting black to 1, setting `setBits` in every other pixel, and clearing what
 * `mask` (laid out as `target`) hides.
 */
export function copyMasked(
  source: usize,
  sourceStride: usize,
  target: usize,
  stride: usize,
  mask: usize,
  columns: usize,
  rows: i32,
  setBits: u8,
): void {
  const bits = i8x16.splat(setBits);
  const one = i8x16.splat(1);
  for (let row = 0; row < rows; row++, source += sourceStride, target += stride, mask += stride) {
    for (let x: usize = 0; x < columns; x += 16) {
      const greys = v128.load(source + x);
      const lifted = v128.bitselect(one, v128.or(greys, bits), i8x16.eq(greys, i8x16.splat(0)));
      v128.store(target + x, v128.and(lifted, v128.load(mask + x)));
    }
  }
}

/** `pairs` lists a target offset and a source offset for each pixel to fill. */
export function extendEdges(image: usize, pairs: usize, count: usize): void {
  for (let at = pairs; at < pairs + 8 * count; at += 8) {
    store<u8>(image + load<usize>(at), load<u8>(image + load<usize>(at, 4)));
  }
}

/** Reads up to 17 bytes past a row, for columns that are never sampled. */
export function cutIntoStrips(source: usize, target: usize, width: usize, height: usize): void {
  for (let strip = source; strip < source + width; strip += STRIP_COLUMNS) {
    for (let at = strip; at < strip + height * width; at += width, target += STRIP_STRIDE) {
      v128.store(target, v128.load(at));
      v128.store(target, v128.load(at, 16), 16);
      store<u8>(target, load<u8>(at, STRIP_COLUMNS), STRIP_COLUMNS);
    }
  }
}

// @inline
function tap(sum: v128, pair: v128, weight: v128): v128 {
  return i16x8.add(sum, i16x8.q15mulr_sat_s(pair, weight));
}

/** Two rows' or columns' sum, as 16-bit values with 64 to a grey level. */
// @inline
function pairAt(source: usize, offset: usize): v128 {
  return i16x8.shl(i16x8.add(v128.load8x8_u(source - offset), v128.load8x8_u(source + offset)), 6);
}

/** Radii up to 2 are by far the most common, so those taps are written out. Missing ones are 0. */
function blurDown(source: usize, stride: usize, line: usize, taps: usize, radius: usize): void {
  const centre = v128.load(taps);
  const first = v128.load(taps, 16);
  const second = v128.load(taps, 32);
  let x: usize = 0;
  do {
    let sum = i16x8.q15mulr_sat_s(i16x8.shl(v128.load8x8_u(source + x), 7), centre);
    sum = tap(tap(sum, pairAt(source + x, stride), first), pairAt(source + x, 2 * stride), second);
    v128.store(line + 2 * x, sum);
  } while ((x += 8) < stride);
  for (let k: usize = 3; k <= radius; k++) {
    const weight = v128.load(taps + (k << 4));
    for (x = 0; x < stride; x += 8)
      v128.store(
        line + 2 * x,
        tap(v128.load(line + 2 * x), pairAt(source + x, k * stride), weight),
      );
  }
}

// @inline
function besideAt(line: usize, offset: usize): v128 {
  return i16x8.add(v128.load(line - offset), v128.load(line + offset));
}

// @inline
function blurAcross(
  line: usize,
  stride: usize,
  target: usize,
  mask: usize,
  taps: usize,
  radius: usize,
): void {
  const half = i16x8.splat(32);
  const centre = v128.load(taps);
  const first = v128.load(taps, 16);
  const second = v128.load(taps, 32);
  let x: usize = 0;
  do {
    const at = line + 2 * x;
    let sum = tap(half, besideAt(at, 0), centre);
    sum = tap(tap(sum, besideAt(at, 2), first), besideAt(at, 4), second);
    for (let k: usize = 3; k <= radius; k++) {
      sum = tap(sum, besideAt(at, 2 * k), v128.load(taps + (k << 4)));
    }
    sum = i16x8.shr_u(sum, 6);
    const greys = v128.and(i8x16.narrow_i16x8_u(sum, sum), v128.load64_zero(mask + x));
    v128.store64_lane(target + x, greys, 0);
  } while ((x += 8) < stride);
}

/**
 * A separable, symmetric filter. Each tap fills a vector, in units of 1/32768; the centre tap is
 * applied twice, so give half of it. Pixels that `mask` keeps must be a radius from the edge.
 */
export function blur(
  source: usize,
  target: usize,
  mask: usize,
  stride: usize,
  rows: usize,
  line: usize,
  tapsAcross: usize,
  radiusAcross: usize,
  tapsDown: usize,
  radiusDown: usize,
): void {
  for (let at = radiusDown * stride; at < (rows - radiusDown) * stride; at += stride) {
    blurDown(source + at, stride, line, tapsDown, radiusDown);
    // With a constant radius, the compiler drops the loop over further taps.
    if (radiusAcross <= 2) blurAcross(line, stride, target + at, mask + at, tapsAcross, 2);
    else blurAcross(line, stride, target + at, mask + at, tapsAcross, radiusAcross);
  }
}
