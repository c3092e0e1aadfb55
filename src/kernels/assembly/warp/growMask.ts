/** Lists the pixels inside the mask that have one outside `step` before or after them. Returns the list's end. */
function listRim(mask: usize, length: usize, step: usize, rim: usize): usize {
  for (let at = step; at < length - step; at += 16) {
    const around = v128.and(v128.load(mask + at - step), v128.load(mask + at + step));
    let lanes = i8x16.bitmask(v128.andnot(v128.load(mask + at), around));
    for (; lanes !== 0; lanes &= lanes - 1, rim += 4) store<usize>(rim, at + ctz(lanes));
  }
  return rim;
}

/**
 * Turns the 1s of `mask` to 255, copies it to `grown`, and grows that along its rows and then its
 * columns. For each new pixel, `pairs` gets its offset and that of the nearest old one, in an order
 * in which they can be copied. Returns their number. `rim` is scratch space.
 */
export function growMask(
  mask: usize,
  grown: usize,
  width: usize,
  length: usize,
  acrossPx: i32,
  downPx: i32,
  rim: usize,
  pairs: usize,
): i32 {
  for (let at: usize = 0; at < length; at += 16) {
    const inside = i8x16.ne(v128.load(mask + at), i8x16.splat(0));
    v128.store(mask + at, inside);
    v128.store(grown + at, inside);
  }
  let count = 0;
  for (let axis = 0; axis < 2; axis++) {
    const step = axis === 0 ? 1 : <i32>width;
    const rimEnd = listRim(grown, length, step, rim);
    for (let distance = 1; distance <= (axis === 0 ? acrossPx : downPx); distance++) {
      for (let sign = 1; sign >= -1; sign -= 2) {
        for (let entry = rim; entry < rimEnd; entry += 4) {
          const source = load<i32>(entry);
          const target = source + sign * distance * step;
          if (load<u8>(grown + target) !== 0) continue;
          store<u8>(grown + target, 255);
          store<i32>(pairs + 8 * count, target);
          store<i32>(pairs + 8 * count, source, 4);
          count++;
        }
      }
    }
  }
  return count;
}
