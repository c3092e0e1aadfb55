// Samples of pairs of frames, listed for a row and then read in a loop of their own. Where runs are
// short, that loop's waits for memory overlap, since it has no branch to mispredict.
import { LONGEST_ROW } from './layout';
import { addToGroup } from './row';
import { allInMask, cornersAt, interpolateAt } from '../shared/sample';

// Byte offsets in an entry, which is for four voxels. The second frame's vector follows the first's.
export const ADDRESSES = 0;
export const FRACTIONS = 32;
export const WEIGHTS = 64;
export const GROUP = 96;
export const ENTRY_BYTES = 112;

/** The list is read once it is longer than this, so one more run always fits. */
const FULL_BYTES = 96 * ENTRY_BYTES;
export const PAIRS = memory.data(FULL_BYTES + (LONGEST_ROW / 4) * ENTRY_BYTES, 64);

// @inline
export function isFull(end: usize): bool {
  return end > PAIRS + FULL_BYTES;
}

// @inline
function listedCorners(at: usize, stride: usize): v128 {
  return cornersAt(
    load<usize>(at),
    load<usize>(at, 4),
    load<usize>(at, 8),
    load<usize>(at, 12),
    stride,
  );
}

/** Adds the entries before `end`, of which there must be one, to the row. */
export function addPairs(end: usize, stride: usize): void {
  let at = PAIRS;
  do {
    const a = listedCorners(at + ADDRESSES, stride);
    const b = listedCorners(at + ADDRESSES + 16, stride);
    const weightA = v128.and(v128.load(at, WEIGHTS), allInMask(a));
    const weightB = v128.and(v128.load(at, WEIGHTS + 16), allInMask(b));
    const sum = f32x4.add(
      f32x4.mul(weightA, interpolateAt(a, v128.load(at, FRACTIONS))),
      f32x4.mul(weightB, interpolateAt(b, v128.load(at, FRACTIONS + 16))),
    );
    addToGroup(load<usize>(at, GROUP), sum, f32x4.add(weightA, weightB));
  } while ((at += ENTRY_BYTES) < end);
}
