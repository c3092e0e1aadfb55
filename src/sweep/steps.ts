import { memoize } from '../common/memo';
import { median } from '../common/statistics';
import { distance, type Vec3 } from '../geometry/vector';
import { placedFrames, type PlacedFrame } from './footprint';
import type { Sweep } from './sweep';

/** The probe's move from one frame to another, measured at the four corners. */
export interface Move {
  readonly from: PlacedFrame;
  readonly to: PlacedFrame;
  /** How far each corner of `to` lies above the plane of `from`. */
  readonly aheadMm: readonly number[];
  /** How far each corner of `from` lies above the plane of `to`. */
  readonly behindMm: readonly number[];
  /** How far each corner moved, in any direction. */
  readonly travelMm: readonly number[];
  /** The widest distance between the planes. */
  readonly gapMm: number;
}

/** The move from a tracked frame to the next. */
export interface Step extends Move {
  /** Frames were skipped here, or the recording paused: the probe's path is unknown. */
  readonly interrupted: boolean;
  readonly paused: boolean;
  /** Too wide to fill without inventing tissue. */
  readonly tooWide: boolean;
}

/** About a beam's thickness: both frames saw the tissue in a gap this narrow. */
const SAFE_GAP_MM = 3;
const WIDEST_GAP_MM = 12;
/** Between the two, a gap is too wide if it is this many times those around it. */
const JUMP_RATIO = 3.5;
const PAUSE_RATIO = 5;
const SHORTEST_PAUSE_S = 0.5;

/** Of the four corners' values. */
export const largest = (four: readonly number[]): number =>
  Math.max(four[0], four[1], four[2], four[3]);
export const smallest = (four: readonly number[]): number =>
  Math.min(four[0], four[1], four[2], four[3]);

const heightMm = ({ referenceToImage: m }: PlacedFrame, point: Vec3): number =>
  m[2] * point[0] + m[6] * point[1] + m[10] * point[2] + m[14];

export function measureMove(from: PlacedFrame, to: PlacedFrame): Move {
  const aheadMm = [0, 0, 0, 0];
  const behindMm = [0, 0, 0, 0];
  const travelMm = [0, 0, 0, 0];
  let gapMm = 0;
  for (let at = 0; at < 4; at++) {
    aheadMm[at] = heightMm(from, to.cornersMm[at]);
    behindMm[at] = heightMm(to, from.cornersMm[at]);
    travelMm[at] = distance(from.cornersMm[at], to.cornersMm[at]);
    gapMm = Math.max(gapMm, Math.abs(aheadMm[at]), Math.abs(behindMm[at]));
  }
  return { from, to, aheadMm, behindMm, travelMm, gapMm };
}

/** How far the probe's face rose against its beam; negative where it sank. */
export function liftMm({ from, to }: Pick<Move, 'from' | 'to'>): number {
  const m = from.imageToReference;
  const a = from.cornersMm;
  const b = to.cornersMm;
  let sum = 0;
  for (let n = 0; n < 3; n++) sum += (a[0][n] + a[1][n] - b[0][n] - b[1][n]) * m[4 + n];
  return sum / (2 * Math.sqrt(m[4] * m[4] + m[5] * m[5] + m[6] * m[6]));
}

/** Compares a move with its neighbours, because the probe's speed varies too much for one threshold. */
function isOutlier<Each>(
  moves: readonly Each[],
  at: number,
  lengthMm: (move: Each) => number,
): boolean {
  if (lengthMm(moves[at]) <= SAFE_GAP_MM) return false;
  const around = [...moves.slice(Math.max(0, at - 3), at), ...moves.slice(at + 1, at + 4)];
  const usualMm = around.map(lengthMm).sort((a, b) => a - b)[around.length >> 1];
  return lengthMm(moves[at]) > JUMP_RATIO * usualMm;
}

/** Much longer than the neighbouring moves, or longer than `WIDEST_GAP_MM`. */
export const isTooLong = <Each>(
  moves: readonly Each[],
  at: number,
  lengthMm: (move: Each) => number,
): boolean => lengthMm(moves[at]) > WIDEST_GAP_MM || isOutlier(moves, at, lengthMm);

export const travelPerFrameMm = ({ from, to, travelMm }: Move): number =>
  largest(travelMm) / (to.index - from.index);

/** The probe seems to move far faster here than just before and after. */
export const isJump = (moves: readonly Move[], at: number): boolean =>
  isOutlier(moves, at, travelPerFrameMm);

export const stepsOf = memoize((sweep: Sweep): readonly Step[] => {
  const frames = placedFrames(sweep);
  const moves = frames.slice(1).map((to, at) => measureMove(frames[at], to));
  const timeS = (frame: PlacedFrame): number => sweep.frames[frame.index].timeS ?? 0;
  const frameTimesS = moves.map(
    ({ from, to }) => (timeS(to) - timeS(from)) / (to.index - from.index),
  );
  const pauseS = Math.max(SHORTEST_PAUSE_S, PAUSE_RATIO * median(frameTimesS));
  return moves.map(({ from, to, aheadMm, behindMm, travelMm, gapMm }, at) => {
    const paused = frameTimesS[at] > pauseS;
    const between = sweep.frames.slice(from.index + 1, to.index);
    const interrupted = paused || between.some(({ skipReason }) => skipReason !== 'at rest');
    const tooWide = isTooLong(moves, at, (move) => move.gapMm);
    return { from, to, aheadMm, behindMm, travelMm, gapMm, interrupted, paused, tooWide };
  });
});
