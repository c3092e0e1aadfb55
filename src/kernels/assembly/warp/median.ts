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
function weightUpTo(first: usize, end: usize, step: usize, grey: v128, greyBits: v128): v128 {
  let weight = f32x4.splat(0);
  for (let at = first; at < end; at += step) {
    const sample = v128.load(at);
    weight = f32x4.add(weight, v128.andnot(sample, i32x4.gt_s(v128.and(sample, greyBits), grey)));
  }
  return weight;
}

/** The lowest grey level at or below which half of the weight lies. */
// @inline
export function medianOfGroup(x: i32, count: i32, totalWeight: v128): v128 {
  const step = slotBytes;
  const first = lists + ((<usize>x) << 2);
  const end = first + <usize>count * step;
  const half = f32x4.mul(totalWeight, f32x4.splat(0.5));
  const greyBits = i32x4.splat(255);
  let median = greyBits;
  if (count <= 8) {
    // With few samples, trying each is quicker than trying the eight bits.
    for (let at = first; at < end; at += step) {
      const grey = v128.and(v128.load(at), greyBits);
      const short = f32x4.lt(weightUpTo(first, end, step, grey, greyBits), half);
      median = i32x4.min_u(median, v128.or(grey, short));
    }
    return median;
  }
  for (let bit = 128; bit > 0; bit >>= 1) {
    const grey = i32x4.sub(median, i32x4.splat(bit));
    const short = f32x4.lt(weightUpTo(first, end, step, grey, greyBits), half);
    median = v128.bitselect(median, grey, short);
  }
  return median;
}
