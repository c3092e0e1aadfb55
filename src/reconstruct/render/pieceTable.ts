// The pieces as one array of numbers, in the reference frame. A block names the rows that reach it.
import { allocateShared } from '../../common/sharedMemory';
import type { Affine } from '../../geometry/affine';
import {
  ROW_BOUNDS,
  ROW_FRAME_COUNT,
  ROW_FRAMES,
  ROW_KIND,
  ROW_LENGTH,
  ROW_NUMBERS,
  ROW_ORDER,
  ROW_POSES,
  ROW_REACH,
} from '../../kernels/assembly/warp/layout';
import type { FrameLayout } from '../frames/layout';
import { maskSides, type MaskSide } from '../frames/maskSides';
import type { Piece } from '../plan/piece';

const [COLUMN, ROW, HEIGHT] = [0, 1, 2];
const POSE_LENGTH = 16;

/** One bound: `sign` times a coordinate of the pose at `pose`, plus `offset`. */
function putBound(
  table: Float64Array,
  at: number,
  pose: number,
  sign: number,
  offset: number,
): void {
  table[at] = sign * table[pose];
  table[at + 1] = sign * table[pose + 4];
  table[at + 2] = sign * table[pose + 8];
  table[at + 3] = sign * table[pose + 12] + offset;
}

function putSide(
  table: Float64Array,
  at: number,
  pose: number,
  { sign, slope, offset }: MaskSide,
  slackX: number,
  slackY: number,
): void {
  for (let n = 0; n < 4; n++)
    table[at + n] = sign * table[pose + 4 * n + COLUMN] - slope * table[pose + 4 * n + ROW];
  table[at + 3] += slackX + Math.abs(slope) * slackY - offset;
}

/** To a prepared frame's column, row and height. */
function putPose(table: Float64Array, at: number, pose: Affine, { originPx }: FrameLayout): void {
  table.set(pose, at);
  table[at + 12] -= originPx[0];
  table[at + 13] -= originPx[1];
}

function putPiece(
  table: Float64Array,
  row: number,
  piece: Piece,
  layout: FrameLayout,
  sides: readonly MaskSide[],
): void {
  const { from, to, reach, slackPx, frames, numbers } = piece;
  const { bounds, originPx, marginPx } = layout;
  const pose = row + ROW_POSES;
  const first = row + ROW_BOUNDS;
  putPose(table, pose, from.referenceToImage, layout);
  if (to) {
    putPose(table, pose + POSE_LENGTH, to.referenceToImage, layout);
    putBound(table, first, pose + HEIGHT, reach[0], 0);
    putBound(table, first + 4, pose + POSE_LENGTH + HEIGHT, -reach[0], 0);
  } else {
    putBound(table, first, pose + HEIGHT, -1, reach[0]);
    putBound(table, first + 4, pose + HEIGHT, 1, reach[1]);
  }
  const slackX = marginPx[0] + slackPx;
  const slackY = marginPx[1] + slackPx;
  putSide(table, first + 8, pose, sides[0], slackX, slackY);
  putSide(table, first + 12, pose, sides[1], slackX, slackY);
  putBound(table, first + 16, pose + ROW, 1, originPx[1] - bounds.top + slackY);
  putBound(table, first + 20, pose + ROW, -1, bounds.bottom - originPx[1] + slackY);
  table[row + ROW_REACH] = reach[0];
  table[row + ROW_REACH + 1] = reach[1];
  if (numbers) table.set(numbers, row + ROW_NUMBERS);
  table[row + ROW_KIND] = piece.kind;
  table[row + ROW_ORDER] = piece.order;
  table[row + ROW_FRAME_COUNT] = frames.length;
  for (let n = 0; n < frames.length; n++) table[row + ROW_FRAMES + n] = frames[n].index;
}

export function tabulatePieces(pieces: readonly Piece[], layout: FrameLayout): Float64Array {
  const table = new Float64Array(allocateShared(8 * pieces.length * ROW_LENGTH).buffer);
  const sides = maskSides(layout);
  for (let n = 0; n < pieces.length; n++) putPiece(table, n * ROW_LENGTH, pieces[n], layout, sides);
  return table;
}

/** A copy of the table, with each piece's first pose changed. */
export function withPoses(table: Float64Array, change: (pose: Affine) => Affine): Float64Array {
  const changed = table.slice();
  for (let at = ROW_POSES; at < table.length; at += ROW_LENGTH)
    changed.set(change(table.subarray(at, at + POSE_LENGTH) as unknown as Affine), at);
  return changed;
}

/** The numbers of the frames that these blocks' pieces sample, each once. */
export function framesOf(table: Float64Array, blocks: readonly { pieces: Int32Array }[]): number[] {
  const frames = new Set<number>();
  for (const { pieces } of blocks) {
    for (let n = 0; n < pieces.length; n++) {
      const row = pieces[n] * ROW_LENGTH;
      for (let at = 0; at < table[row + ROW_FRAME_COUNT]; at++)
        frames.add(table[row + ROW_FRAMES + at] | 0);
    }
  }
  return [...frames];
}

/** Puts the rows of these pieces at the start of `rows`. */
export function copyRows(table: Float64Array, pieces: Int32Array, rows: Float64Array): void {
  for (let first = 0, end = 1; first < pieces.length; first = end++) {
    while (end < pieces.length && pieces[end] === pieces[end - 1] + 1) end++;
    const run = table.subarray(pieces[first] * ROW_LENGTH, (pieces[end - 1] + 1) * ROW_LENGTH);
    rows.set(run, first * ROW_LENGTH);
  }
}
