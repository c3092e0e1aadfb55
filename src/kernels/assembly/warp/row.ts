// The row of voxels being gathered: for each group of four, a vector of sums and one of weights.
import { ACCUMULATE_MEDIAN, ACCUMULATE_NEAREST, LONGEST_ROW } from './layout';
import { medianOfGroup } from './median';
import { GREY_ONE, roundSmall } from '../shared/sample';

const GROUPS = memory.data(LONGEST_ROW * 8, 64);
const GREYS = memory.data(LONGEST_ROW, 64);

// @inline
export function groupAt(x: i32): usize {
  return GROUPS + ((<usize>x) << 3);
}

// @inline
export function addToGroup(group: usize, sum: v128, weight: v128): void {
  v128.store(group, f32x4.add(v128.load(group), sum));
  v128.store(group, f32x4.add(v128.load(group, 16), weight), 16);
}

/** Turns the groups from `from` to `to` into grey levels, 0 where nothing fell, and clears them. */
// @inline
export function finishRow(accumulator: i32, from: i32, to: i32): usize {
  const zero = f32x4.splat(0);
  const greyOne = f32x4.splat(GREY_ONE);
  let x = from;
  do {
    const group = groupAt(x);
    const sum = v128.load(group);
    const weight = v128.load(group, 16);
    let grey: v128;
    if (accumulator === ACCUMULATE_MEDIAN)
      grey = medianOfGroup(x, i32x4.extract_lane(sum, 0), weight);
    else
      grey = roundSmall(
        f32x4.div(sum, accumulator === ACCUMULATE_NEAREST ? greyOne : f32x4.mul(weight, greyOne)),
      );
    grey = v128.and(grey, f32x4.gt(weight, zero));
    grey = i16x8.narrow_i32x4_s(grey, grey);
    v128.store32_lane(GREYS + x, i8x16.narrow_i16x8_u(grey, grey), 0);
    v128.store(group, zero);
    v128.store(group, zero, 16);
  } while ((x += 4) < to);
  return GREYS;
}
