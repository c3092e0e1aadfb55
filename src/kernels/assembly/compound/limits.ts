// The range that the result may take at each voxel. Sharpening makes a wide structure's edge ring,
// so the result stays within the estimate's local range. Only a structure narrower than the blur,
// which lost contrast, may go beyond it.

/** How many times its remaining contrast a narrow structure may gain. */
const NARROW_GAIN = 3;

/** The greatest of each value and those `offset` before and after it, within each `period` of values. */
function greatestOfThree(
  values: usize,
  result: usize,
  voxels: usize,
  offset: usize,
  period: usize,
): void {
  for (let start = values; start < values + voxels; start += period) {
    const last = start + period - 16;
    for (let at = start; at <= last; at += 16, result += 16) {
      const before = v128.load(select<usize>(at - offset, at, at >= start + offset));
      const after = v128.load(select<usize>(at + offset, at, at + offset <= last));
      v128.store(result, i8x16.max_u(v128.load(at), i8x16.max_u(before, after)));
    }
  }
}

/** The greatest value within `radius` along each axis, in place. */
function dilate(values: usize, spare: usize, length: usize, side: usize, radius: usize): void {
  const plane = length * side;
  const voxels = plane * side;
  for (let reach: usize = 0; reach < radius;) {
    const step = min<usize>(2 * reach + 1, radius - reach);
    reach += step;
    // Along x a row runs on into the next, which is harmless: a bar's ends lie outside the volume.
    greatestOfThree(values, spare, voxels, step, voxels);
    greatestOfThree(spare, values, voxels, step * length, plane);
    greatestOfThree(values, spare, voxels, step * plane, voxels);
    memory.copy(values, spare, voxels);
  }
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
