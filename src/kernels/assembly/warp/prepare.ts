// Turns a recorded frame into one ready for sampling. Loops may run up to 15 bytes past a row.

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

// @inline
function tap(sum: v128, pair: v128, weight: v128): v128 {
  return i16x8.add(sum, i16x8.q15mulr_sat_s(pair, weight));
}

/** From bytes to 16-bit values, 64 to a grey level. */
function blurDown(source: usize, stride: usize, line: usize, taps: usize, radius: usize): void {
  for (let x: usize = 0; x < stride; x += 16) {
    let low = i16x8.splat(0);
    let high = low;
    for (let k: usize = 0; k <= radius; k++) {
      const above = source + x - k * stride;
      const below = source + x + k * stride;
      const weight = v128.load(taps + (k << 4));
      low = tap(low, i16x8.shl(i16x8.add(v128.load8x8_u(above), v128.load8x8_u(below)), 6), weight);
      high = tap(
        high,
        i16x8.shl(i16x8.add(v128.load8x8_u(above, 8), v128.load8x8_u(below, 8)), 6),
        weight,
      );
    }
    v128.store(line + 2 * x, low);
    v128.store(line + 2 * x, high, 16);
  }
}

function blurAcross(
  line: usize,
  stride: usize,
  target: usize,
  mask: usize,
  taps: usize,
  radius: usize,
): void {
  const half = i16x8.splat(32);
  for (let x: usize = 0; x < stride; x += 16) {
    let low = half;
    let high = half;
    for (let k: usize = 0; k <= radius; k++) {
      const left = line + 2 * (x - k);
      const right = line + 2 * (x + k);
      const weight = v128.load(taps + (k << 4));
      low = tap(low, i16x8.add(v128.load(left), v128.load(right)), weight);
      high = tap(high, i16x8.add(v128.load(left, 16), v128.load(right, 16)), weight);
    }
    const greys = i8x16.narrow_i16x8_u(i16x8.shr_u(low, 6), i16x8.shr_u(high, 6));
    v128.store(target + x, v128.and(greys, v128.load(mask + x)));
  }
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
    blurAcross(line, stride, target + at, mask + at, tapsAcross, radiusAcross);
  }
}
