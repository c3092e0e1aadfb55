// The weighted median, with no sort. Each group of voxels lists its samples: a float weight whose
// lowest byte, too small to matter, holds the grey level.
let lists: usize = 0;
let slotBytes: usize = 0;

/** Sample n of every group lies in slot n, so memory is touched only as far as it is needed. */
export function placeLists(address: usize, rowLength: i32): void {
  lists = address;
  slotBytes = (<usize>((rowLength + 3) & ~3)) << 2;
}

// @inline
export function listSample(x: i32, index: i32, grey: v128, weight: v128): void {
  const sample = v128.bitselect(grey, weight, i32x4.splat(255));
  v128.store(lists + <usize>index * slotBytes + ((<usize>x) << 2), sample);
}

// @inline
function addUpTo(weight: v128, sample: v128, greys: v128, highest: v128): v128 {
  return f32x4.add(weight, v128.andnot(sample, i32x4.gt_s(greys, highest)));
}

/** The lowest grey level at or below which half of the weight lies. Each pass finds two bits of it. */
// @inline
export function medianOfGroup(x: i32, count: i32, totalWeight: v128): v128 {
  const step = slotBytes;
  const first = lists + ((<usize>x) << 2);
  const end = first + <usize>count * step;
  const half = f32x4.mul(totalWeight, f32x4.splat(0.5));
  const greyBits = i32x4.splat(255);
  let median = greyBits;
  if (count === 0) return median;
  for (let quarter = 64; quarter > 0; quarter >>= 2) {
    const quarters = i32x4.splat(quarter);
    const high = i32x4.sub(median, quarters);
    const middle = i32x4.sub(high, quarters);
    const low = i32x4.sub(middle, quarters);
    let upToHigh = f32x4.splat(0);
    let upToMiddle = upToHigh;
    let upToLow = upToHigh;
    let at = first;
    do {
      const sample = v128.load(at);
      const greys = v128.and(sample, greyBits);
      upToHigh = addUpTo(upToHigh, sample, greys, high);
      upToMiddle = addUpTo(upToMiddle, sample, greys, middle);
      upToLow = addUpTo(upToLow, sample, greys, low);
    } while ((at += step) < end);
    median = i32x4.sub(median, v128.andnot(quarters, f32x4.lt(upToHigh, half)));
    median = i32x4.sub(median, v128.andnot(quarters, f32x4.lt(upToMiddle, half)));
    median = i32x4.sub(median, v128.andnot(quarters, f32x4.lt(upToLow, half)));
  }
  return median;
}
