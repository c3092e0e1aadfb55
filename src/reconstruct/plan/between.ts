// What the linear method and frame interpolation share: both fill the space between two poses.
import { column } from '../../geometry/affine';
import { cross, length } from '../../geometry/vector';
import { pixelSizeMm, type PlacedFrame } from '../../sweep/footprint';
import type { Move } from '../../sweep/steps';
import { footprintBounds, formOf, platePiece, referenceToPrepared, type Piece } from './piece';
import type { PlanRequest } from './plan';

/** The least share of a corner's travel that must be normal to its frame; below it, the frame slides. */
const LEAST_CROSSING = 0.3;
/** Finite, since the kernel multiplies it. */
const ANY_GAP_MM = 1e9;

function widestGapMm({ settings }: PlanRequest): number {
  return settings.maxDistanceMm ? 2 * settings.maxDistanceMm : ANY_GAP_MM;
}

/** The signs that the first frame's height takes between the two: both, where their planes cross. */
function sidesOf({ from, to, aheadMm }: Move, slackMm: number): number[] {
  const tilt = length(cross(column(from.imageToReference, 2), column(to.imageToReference, 2)));
  const riseMm = 2 * slackMm * tilt;
  return [1, -1].filter((side) => aheadMm.some((height) => side * height + riseMm > 0));
}

/** The wedge between the two frames of a move, or two wedges where their planes cross. */
export function wedgePieces(
  move: Move,
  request: PlanRequest,
  filling: Pick<Piece, 'kind' | 'frames' | 'order' | 'numbers'>,
): Piece[] {
  const { layout, sweep } = request;
  const from = referenceToPrepared(move.from, layout);
  const to = referenceToPrepared(move.to, layout);
  const pixelMm = pixelSizeMm(sweep);
  // The second frame's data lies at most this far outside the first's; shear may stretch it.
  const shiftMm = 1.25 * Math.max(...move.travelMm);
  const footprint = footprintBounds(from, layout, 1 + shiftMm / Math.min(...pixelMm));
  const marginMm = (1 + Math.max(...layout.marginPx)) * Math.max(...pixelMm);
  return sidesOf(move, marginMm + shiftMm).map((side) => ({
    kind: filling.kind,
    bounds: [formOf(from, 2, side, 0), formOf(to, 2, -side, 0)].concat(footprint),
    poses: [from, to],
    reach: [side, widestGapMm(request)],
    frames: filling.frames,
    order: filling.order,
    numbers: filling.numbers,
  }));
}

/** +1 or -1 if all four corners move clearly to that side of the frame, else 0. */
function crossingSide(heightsMm: readonly number[], travelMm: readonly number[]): number {
  const passes = (side: number): boolean =>
    heightsMm.every((height, at) => side * height > LEAST_CROSSING * travelMm[at]);
  return [1, -1].find(passes) ?? 0;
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
  const whole = moves.filter((move) => move.gapMm < widestGapMm(request));
  const ahead = new Map(
    whole.map((move) => [move.from, crossingSide(move.aheadMm, move.travelMm)]),
  );
  const behind = new Map(
    whole.map((move) => [move.to, crossingSide(move.behindMm, move.travelMm)]),
  );
  const capMm = capThicknessMm(request);
  return frames
    .filter((frame) => (ahead.get(frame) ?? 0) * (behind.get(frame) ?? 0) >= 0)
    .map((frame) => platePiece(frame, request.layout, [capMm, capMm]));
}

function capThicknessMm({ settings, voxelMm }: PlanRequest): number {
  return settings.maxDistanceMm ?? voxelMm;
}

/** The farthest that a voxel in these moves' wedges and caps lies from its nearest frame. */
export function wedgeReachMm(moves: readonly Move[], request: PlanRequest): number {
  const reachMm = moves.reduce((most, move) => Math.max(most, move.gapMm / 2), request.voxelMm);
  return request.settings.maxDistanceMm ?? reachMm;
}
