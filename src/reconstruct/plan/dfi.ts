import { interpolatePose, turnBetweenDeg } from '../../geometry/interpolatePose';
import { ACCUMULATE_LINEAR, KIND_PATH } from '../../kernels/assembly/warp/layout';
import { centreOf, maskBounds, placeFrame, type PlacedFrame } from '../../sweep/footprint';
import { measureMove, type Move } from '../../sweep/steps';
import { capPieces, wedgePieces, wedgeReachMm } from './between';
import type { Piece } from './piece';
import type { Plan, PlanRequest } from './plan';
import { continuousRuns, turnsAround } from './runs';

/** Within such a turn the kernel's straight path is off the arc by under 0.01 mm at 20 cm depth. */
const MAX_TURN_DEG = 1;
/** A polynomial through frames more uneven than this amplifies speckle. */
const MAX_UNEVEN = 4;

const lengthMm = (move: Move): number => Math.hypot(...move.travelMm) / 2;

/** How many moves on each side of this one its polynomial may span. */
function usableNeighbours(moves: readonly Move[], at: number, order: number): number {
  const continues = (first: number, outer: number): boolean => {
    if (!moves[outer] || turnsAround(moves[first], moves[first + 1])) return false;
    const ratio = lengthMm(moves[outer]) / lengthMm(moves[at]);
    return ratio < MAX_UNEVEN && ratio > 1 / MAX_UNEVEN;
  };
  let count = 0;
  while (
    2 * count + 2 < order &&
    continues(at - count - 1, at - count - 1) &&
    continues(at + count, at + count + 1)
  ) {
    count++;
  }
  return count;
}

/** The move's two frames, with poses inserted between them wherever the probe turns much. */
function insertPoses({ from, to }: Move, { sweep }: PlanRequest): PlacedFrame[] {
  const [a, b] = [from.imageToReference, to.imageToReference];
  const parts = Math.max(1, Math.ceil(turnBetweenDeg(a, b) / MAX_TURN_DEG));
  const inserted = Array.from({ length: parts - 1 }, (_, at) => {
    const pose = interpolatePose(a, b, (at + 1) / parts, centreOf(maskBounds(sweep)));
    return placeFrame(sweep, from.index, pose);
  });
  return [from, ...inserted, to];
}

function pathPieces(moves: readonly Move[], at: number, request: PlanRequest): Piece[] {
  const neighbours = usableNeighbours(moves, at, request.settings.order);
  const spanned = moves.slice(at - neighbours, at + neighbours + 1);
  const frames = [spanned[0].from, ...spanned.map((move) => move.to)];
  const positionsMm = [0];
  spanned.forEach((move, index) => positionsMm.push(positionsMm[index] + lengthMm(move)));
  const nodes = positionsMm.map((mm) => (mm - positionsMm[neighbours]) / lengthMm(moves[at]));
  const poses = insertPoses(moves[at], request);
  const parts = poses.length - 1;
  return poses.slice(1).flatMap((to, part) =>
    wedgePieces(parts === 1 ? moves[at] : measureMove(poses[part], to), request, {
      kind: KIND_PATH,
      frames,
      order: Math.min(request.settings.order, frames.length),
      numbers: nodes.map((node) => node * parts - part),
    }),
  );
}

/**
 * Direct frame interpolation (Scheipers et al.). The poster inserts frames and writes them forward.
 * We solve for the inserted frame through each voxel, which is the limit of inserting densely, and
 * so can leave no hole.
 */
export function planDfi(request: PlanRequest): Plan {
  // This method fills along the probe's path, so it ignores any search distance.
  const along = { ...request, settings: { ...request.settings, maxDistanceMm: undefined } };
  const runs = continuousRuns(request.sweep, request.voxelMm / 2);
  const runMoves = runs.map((run) => run.slice(1).map((to, at) => measureMove(run[at], to)));
  const paths = runMoves.flatMap((moves) => moves.flatMap((_, at) => pathPieces(moves, at, along)));
  return {
    pieces: [...paths, ...capPieces(runs.flat(), runMoves.flat(), along)],
    pass: { accumulator: ACCUMULATE_LINEAR },
    reachMm: wedgeReachMm(runMoves.flat(), along),
    gapsLeft: runs.length - 1,
  };
}
