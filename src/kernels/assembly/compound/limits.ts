// The range that the result may take at each voxel. Sharpening makes a wide structure's edge ring,
// so the result stays within the estimate's local range. Only a structure narrower than the blur,
// which lost contrast, may go beyond it.

/** How many times its remaining contrast a narrow structure may gain. */
const NARROW_GAIN = 3;

// @inline
function greatestOfThree(a: usize, b: usize, c: usize, result: usize, count: usize): void {
  for (let at: usize = 0; at < count; at += 16) {
    const sides = i8x16.max_u(v128.load(a + at), v128.load(c + at));
    v128.store(result + at, i8x16.max_u(v128.load(b + at), sides));
  }
}

/** The greatest of each value and those `offset` before and after it, as far as there are any. */
function widen(values: usize, result: usize, count: usize, offset: usize): void {
  const rim = (offset + 15) & ~15;
  const last = values + count - rim;
  greatestOfThree(values, values, values + offset, result, rim);
  const inner = values + rim;
  greatestOfThree(inner - offset, inner, inner + offset, result + rim, count - 2 * rim);
  greatestOfThree(last - offset, last, last, result + count - rim, rim);
}

/** How far the next widening may go, so that it leaves no gap and ends at `radius`. */
// @inline
function stepAfter(reach: usize, radius: usize): usize {
  return min<usize>(2 * reach + 1, radius - reach);
}

/** The greatest value within `radius` along each axis, in place. */
function dilate(values: usize, spare: usize, length: usize, side: usize, radius: usize): void {
  const plane = length * side;
  for (let at = values; at < values + plane * side; at += plane) {
    for (let reach: usize = 0; reach < radius; reach += stepAfter(reach, radius)) {
      // Along x a row runs on into the next, which is harmless: a bar's ends hold no data.
      widen(at, spare, plane, stepAfter(reach, radius));
      widen(spare, at, plane, stepAfter(reach, radius) * length);
    }
  }
  let from = values;
  for (let reach: usize = 0; reach < radius; reach += stepAfter(reach, radius)) {
    const to = from === values ? spare : values;
    widen(from, to, plane * side, stepAfter(reach, radius) * plane);
    from = to;
  }
  memory.copy(values, from, plane * side);
}

/** With `flip` all ones it works on the negative, and so gives the lower limit. */
function storeLimit(
  cells: usize,
  flip: v128,
  limit: usize,
  scratch: usize,
  length: usize,
  side: usize,
  radius: usize,
): void {
  const voxels = length * side * side;
  const wide = scratch + voxels;
  const estimate = wide + voxels;
  for (let at: usize = 0; at < voxels; at += 16) {
    const greys = i8x16.narrow_i16x8_u(
      v128.and(v128.load(cells + 2 * at), i16x8.splat(255)),
      v128.and(v128.load(cells + 2 * at, 16), i16x8.splat(255)),
    );
    v128.store(estimate + at, v128.xor(greys, flip));
    v128.store(wide + at, v128.not(v128.xor(greys, flip)));
  }
  memory.copy(limit, estimate, voxels);
  dilate(limit, scratch, length, side, radius);
  // An opening: what is left of the estimate without its narrow peaks.
  dilate(wide, scratch, length, side, radius);
  for (let at: usize = 0; at < voxels; at += 16) {
    const least = v128.not(v128.load(wide + at));
    v128.store(wide + at, least);
    // Interpolating between frames ripples an edge by up to an eighth of its height; that is no peak.
    const ripple = i8x16.shr_u(i8x16.sub(v128.load(limit + at), least), 3);
    v128.store(estimate + at, i8x16.sub_sat_u(v128.load(estimate + at), ripple));
  }
  dilate(wide, scratch, length, side, radius);
  for (let at: usize = 0; at < voxels; at += 16) {
    const peak = i8x16.sub_sat_u(v128.load(estimate + at), v128.load(wide + at));
    let highest = v128.load(estimate + at);
    for (let gain = 0; gain < NARROW_GAIN; gain++) highest = i8x16.add_sat_u(highest, peak);
    v128.store(limit + at, v128.xor(i8x16.max_u(highest, v128.load(limit + at)), flip));
  }
}

/** `limits` gets a bar of lower limits and one of upper limits. `scratch` needs three bars. */
export function findLimits(
  cells: usize,
  limits: usize,
  scratch: usize,
  length: usize,
  side: usize,
  radius: usize,
): void {
  storeLimit(cells, i8x16.splat(-1), limits, scratch, length, side, radius);
  storeLimit(cells, i8x16.splat(0), limits + length * side * side, scratch, length, side, radius);
}
