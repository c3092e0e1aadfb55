// How a sample is added to its voxel, for each accumulator.
import {
  ACCUMULATE_GAUSSIAN,
  ACCUMULATE_INVERSE_DISTANCE,
  ACCUMULATE_LINEAR,
  ACCUMULATE_NEAREST,
} from './layout';
import { listSample } from './median';
import { addToGroup, groupAt } from './row';
import { GREY_ONE, roundSmall } from '../shared/sample';

/** Small enough that a cap changes no voxel that lies between two frames. */
const CAP_WEIGHT: f32 = 1e-6;
/** Keeps a sample at distance 0 finite; it still outweighs all others. */
const NEAREST_MM_SQUARED: f32 = 1e-12;

/** exp(-4 x) for x from 0 to 1: five terms of the series for an eighth of it, squared thrice. */
// @inline
function gaussian(x: v128): v128 {
  let y = f32x4.add(f32x4.splat(-1.0 / 48), f32x4.mul(x, f32x4.splat(1.0 / 420)));
  y = f32x4.add(f32x4.splat(1.0 / 8), f32x4.mul(x, y));
  y = f32x4.add(f32x4.splat(-0.5), f32x4.mul(x, y));
  y = f32x4.add(f32x4.splat(1), f32x4.mul(x, y));
  y = f32x4.mul(y, y);
  y = f32x4.mul(y, y);
  return f32x4.mul(y, y);
}

/** Caps come after the slabs, and need not sample what those have covered. */
// @inline
export function wantsSample(accumulator: i32, x: i32): bool {
  return (
    accumulator !== ACCUMULATE_LINEAR ||
    v128.any_true(f32x4.lt(v128.load(groupAt(x), 16), f32x4.splat(0.5)))
  );
}

/** `share` is the distance as a share of the reach; `counts` marks the lanes that hold a sample. */
// @inline
export function accumulateSample(
  accumulator: i32,
  x: i32,
  value: v128,
  mmSquared: v128,
  shareSquared: v128,
  counts: v128,
): void {
  const group = groupAt(x);
  const one = f32x4.splat(1);
  let weight: v128;
  if (accumulator === ACCUMULATE_GAUSSIAN) weight = gaussian(shareSquared);
  else if (accumulator === ACCUMULATE_INVERSE_DISTANCE || accumulator === ACCUMULATE_NEAREST) {
    weight = f32x4.div(one, f32x4.add(mmSquared, f32x4.splat(NEAREST_MM_SQUARED)));
  } else weight = f32x4.sub(one, f32x4.sqrt(shareSquared));
  if (accumulator === ACCUMULATE_LINEAR) weight = f32x4.mul(weight, f32x4.splat(CAP_WEIGHT));
  weight = v128.and(weight, v128.and(counts, f32x4.lt(shareSquared, one)));

  if (accumulator <= ACCUMULATE_INVERSE_DISTANCE)
    addToGroup(group, f32x4.mul(value, weight), weight);
  else if (accumulator === ACCUMULATE_NEAREST) {
    const best = v128.load(group, 16);
    v128.store(group, v128.bitselect(value, v128.load(group), f32x4.gt(weight, best)));
    v128.store(group, f32x4.pmax(best, weight), 16);
  } else {
    // The median keeps its count of samples where the others keep their sums.
    const count = load<i32>(group);
    const grey = roundSmall(f32x4.mul(value, f32x4.splat(1 / GREY_ONE)));
    listSample(x, count, v128.and(grey, f32x4.gt(weight, f32x4.splat(0))), weight);
    store<i32>(group, count + 1);
    v128.store(group, f32x4.add(v128.load(group, 16), weight), 16);
  }
}
