// `count` runs of `length` voxels lie one after another; the result replaces the first.

export function largestOf(runs: usize, count: usize, length: usize): void {
  for (let at = runs; at < runs + length; at += 16) {
    let largest = v128.load(at);
    for (let run: usize = 1; run < count; run++)
      largest = i8x16.max_u(largest, v128.load(at + run * length));
    v128.store(at, largest);
  }
}

/** Over the runs that are not empty there. */
export function meanOf(runs: usize, count: usize, length: usize): void {
  const one = i32x4.splat(1);
  for (let at = runs; at < runs + length; at += 4) {
    let sum = i32x4.splat(0);
    let covering = sum;
    for (let run: usize = 0; run < count; run++) {
      const greys = i32x4.extend_low_i16x8_u(v128.load8x8_u(at + run * length));
      sum = i32x4.add(sum, greys);
      covering = i32x4.add(covering, i32x4.min_u(greys, one));
    }
    const mean = f32x4.div(
      f32x4.convert_i32x4_s(sum),
      f32x4.convert_i32x4_s(i32x4.max_u(covering, one)),
    );
    const halves = i16x8.narrow_i32x4_s(i32x4.trunc_sat_f32x4_s(f32x4.nearest(mean)), one);
    v128.store32_lane(at, i8x16.narrow_i16x8_u(halves, halves), 0);
  }
}
