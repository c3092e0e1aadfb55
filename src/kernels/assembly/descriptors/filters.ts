// Filters on 32-bit floats, in which NaN means unknown. They may overrun an array by one vector.

/** A result is unknown unless this share of its weight is known. */
const MIN_KNOWN: f32 = 0.7;

/** Resamples the middle axis of an `outer` x `from` x `inner` array with a tent filter, from `start` on. */
export function resample(
  source: usize,
  target: usize,
  outer: i32,
  from: i32,
  to: i32,
  inner: i32,
  step: f32,
  start: f32,
): void {
  const reach = max<f32>(1, step);
  const stride = <usize>inner * 4;
  const perTap = f32x4.splat(1 / reach);
  const one = f32x4.splat(1);
  for (let block = 0; block < outer; block++, source += stride * from) {
    for (let n = 0; n < to; n++, target += stride) {
      const middle = start + <f32>n * step;
      const first = max<i32>(0, <i32>ceil<f32>(middle - reach));
      const last = min<i32>(from - 1, <i32>(middle + reach));
      const firstOffset = f32x4.splat((<f32>first - middle) / reach);
      for (let at: usize = 0; at < stride; at += 16) {
        let offset = firstOffset;
        let sum = f32x4.splat(0);
        let known = sum;
        let total = sum;
        for (let tap = first; tap <= last; tap++, offset = f32x4.add(offset, perTap)) {
          const weight = f32x4.sub(one, f32x4.abs(offset));
          const value = v128.load(source + stride * tap + at);
          const isKnown = f32x4.eq(value, value);
          sum = f32x4.add(sum, v128.and(f32x4.mul(weight, value), isKnown));
          known = f32x4.add(known, v128.and(weight, isKnown));
          total = f32x4.add(total, weight);
        }
        // A comparison that holds has all bits set, which is a NaN.
        const tooFew = f32x4.lt(known, f32x4.mul(total, f32x4.splat(MIN_KNOWN)));
        v128.store(target + at, v128.or(f32x4.div(sum, known), tooFew));
      }
    }
  }
}

/** Convolves with (side, 1 - 2 side, side), its taps `stride` apart. Reads that far beyond both ends. */
export function blur(source: usize, target: usize, count: i32, stride: i32, side: f32): void {
  const step = <usize>stride * 4;
  const sides = f32x4.splat(side);
  const middle = f32x4.splat(1 - 2 * side);
  for (const end = source + <usize>count * 4; source < end; source += 16, target += 16) {
    const around = f32x4.add(v128.load(source - step), v128.load(source + step));
    v128.store(target, f32x4.add(f32x4.mul(around, sides), f32x4.mul(v128.load(source), middle)));
  }
}
