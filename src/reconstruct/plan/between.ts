// What the linear method and frame interpolation share: both fill the space between two poses.
import { pixelSizeMm, type PlacedFrame } from '../../sweep/footprint';
import { largest, smallest, type Move } from '../../sweep/steps';
import { platePiece, type Piece } from './piece';
import type { PlanRequest } from './plan';

/** The least share of a corner's travel that must be normal to its frame; below it, the frame slides. */
const MIN_CROSSING = 0.3;
/** Finite, since the kernel multiplies it. */
const ANY_GAP_MM = 1e9;

function widestGapMm({ settings }: PlanRequest): number {
  return settings.maxDistanceMm ? 2 * settings.maxDistanceMm : ANY_GAP_MM;
}

/** The signs that the first frame's height takes between the two: both, where their planes cross. */
function sidesOf({ from, to, aheadMm }: Move, slackMm: number): number[] {
  const a = from.imageToReference;
  const b = to.imageToReference;
  // The normals' distance, which is at least the sine of their angle.
  const tilt = Math.min(
    1,
    Math.sqrt((a[8] - b[8]) ** 2 + (a[9] - b[9]) ** 2 + (a[10] - b[10]) ** 2),
  );
  const riseMm = 2 * slackMm * tilt;
  const sides = largest(aheadMm) + riseMm > 0 ? [1] : [];
  if (riseMm - smallest(aheadMm) > 0) sides.push(-1);
  return sides;
}

/** The wedge between the two frames of a move, or two wedges where their planes cross. */
export function wedgePieces(
  move: Move,
  request: PlanRequest,
  { kind, frames, order, numbers }: Pick<Piece, 'kind' | 'frames' | 'order' | 'numbers'>,
): Piece[] {
  const { layout, sweep } = request;
  const pixelMm = pixelSizeMm(sweep);
  // The second frame's data lies at most this far outside the first's; shear may stretch it.
  const shiftMm = 1.25 * largest(move.travelMm);
  const marginPx = 1 + Math.max(layout.marginPx[0], layout.marginPx[1]);
  return sidesOf(move, marginPx * Math.max(pixelMm[0], pixelMm[1]) + shiftMm).map((side) => ({
    kind,
    from: move.from,
    to: move.to,
    reach: [side, widestGapMm(request)],
    slackPx: 1 + shiftMm / Math.min(pixelMm[0], pixelMm[1]),
    frames,
    order,
    numbers,
  }));
}

/** +1 or -1 if all four corners move clearly to that side of the frame, else 0. */
function crossingSide(heightsMm: readonly number[], travelMm: readonly number[]): number {
  const side = Math.sign(heightsMm[0]);
  for (let at = 0; at < 4; at++) {
    if (side * heightsMm[at] <= MIN_CROSSING * travelMm[at]) return 0;
  }
  return side;
}

/**
 * Wedges end exactly at their frames. So a frame that is not cleanly enclosed by two gets a cap: a
 * thin plate that counts only where no wedge reaches. These are the ends of a run, turn-arounds, and
 * frames of a probe that rests or slides.
 */
export function capPieces(
  frames: readonly PlacedFrame[],
  moves: readonly Move[],
  request: PlanRequest,
): Piece[] {
  const [ahead, behind] = [0, 1].map(() => new Int8Array(request.sweep.frames.length));
  const widestMm = widestGapMm(request);
  moves.forEach(({ from, to, gapMm, aheadMm, behindMm, travelMm }) => {
    if (gapMm >= widestMm) return;
    ahead[from.index] = crossingSide(aheadMm, travelMm);
    behind[to.index] = crossingSide(behindMm, travelMm);
  });
  const capMm = capThicknessMm(request);
  return frames
    .filter(({ index }) => ahead[index] * behind[index] >= 0)
    .map((frame) => platePiece(frame, [capMm, capMm]));
}

function capThicknessMm({ settings, voxelMm }: PlanRequest): number {
  return settings.maxDistanceMm ?? voxelMm;
}

/** The farthest that a voxel in these moves' wedges and caps lies from its nearest frame. */
export function wedgeReachMm(moves: readonly Move[], request: PlanRequest): number {
  const reachMm = moves.reduce((most, move) => Math.max(most, move.gapMm / 2), request.voxelMm);
  return request.settings.maxDistanceMm ?? reachMm;
}
