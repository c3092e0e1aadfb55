// Finds the run of voxels in a row that each piece may reach, four pieces at a time.
import { PIECE_BOUNDS, PIECE_BYTES } from './layout';

/** For each of six bounds, the x at which a row crosses it: per y, per z, constant, and side. */
const QUAD_BYTES: usize = 6 * 64;
/** Covers rounding, and the slope given to a bound that runs along the rows. */
const SLACK: f32 = 2e-3;
const MIN_SLOPE: f32 = 1e-6;

/** The runs that `findRuns` found: four first voxels, then four ends. */
export const RUNS = memory.data(32, 16);

/** Returns the end of the table. */
export function tabulateBounds(table: usize, pieces: usize, count: i32): usize {
  const padded = (count + 3) & ~3;
  for (let index = 0; index < padded; index++) {
    let entry = table + <usize>(index >> 2) * QUAD_BYTES + ((<usize>(index & 3)) << 2);
    let coefficients = pieces + <usize>min(index, count - 1) * PIECE_BYTES + PIECE_BOUNDS;
    for (let bound = 0; bound < 6; bound++, entry += 64, coefficients += 16) {
      const perX = load<f32>(coefficients);
      const scale = <f32>-1 / copysign(max(abs(perX), MIN_SLOPE), perX);
      const constant: f32 = index < count ? load<f32>(coefficients, 12) + SLACK : -1e20;
      store<f32>(entry, load<f32>(coefficients, 4) * scale);
      store<f32>(entry, load<f32>(coefficients, 8) * scale, 16);
      store<f32>(entry, constant * scale, 32);
      store<f32>(entry, scale < 0 ? Infinity : -Infinity, 48);
    }
  }
  return table + <usize>(padded >> 2) * QUAD_BYTES;
}

/**
 * Gives a bit for each piece of the quad that may reach the row at `y`, `z`, or one of the
 * `moreRows` after it.
 */
// @inline
export function findRuns(
  table: usize,
  quad: i32,
  y: v128,
  z: v128,
  moreRows: f32,
  length: i32,
): i32 {
  let first = f32x4.splat(0);
  let last = f32x4.splat(<f32>(length - 1));
  const entries = table + <usize>quad * QUAD_BYTES;
  for (let entry = entries; entry < entries + QUAD_BYTES; entry += 64) {
    const perY = v128.load(entry);
    const moved = f32x4.add(f32x4.mul(perY, y), f32x4.mul(v128.load(entry, 16), z));
    const crossing = f32x4.add(moved, v128.load(entry, 32));
    let lowest = crossing;
    let highest = crossing;
    if (moreRows > 0) {
      const farCrossing = f32x4.add(crossing, f32x4.mul(perY, f32x4.splat(moreRows)));
      lowest = f32x4.pmin(crossing, farCrossing);
      highest = f32x4.pmax(crossing, farCrossing);
    }
    // The side is +Infinity for a bound on the run's start and -Infinity for one on its end.
    const side = v128.load(entry, 48);
    first = f32x4.pmax(first, f32x4.pmin(lowest, side));
    last = f32x4.pmin(last, f32x4.pmax(highest, side));
  }
  first = f32x4.ceil(first);
  v128.store(RUNS, first);
  v128.store(RUNS, last, 16);
  return i32x4.bitmask(f32x4.le(first, last));
}
