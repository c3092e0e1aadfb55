// Fits one structure alone. Poses here lead from the fixed image to the ultrasound. Runs in a worker.
import { compose, invert, transformPoint, translation, type Affine } from '../../geometry/affine';
import { principalAxes } from '../../geometry/moments';
import { spacingMmOf, type Volume } from '../../geometry/grid';
import { separationMm, turnDegOf } from '../../geometry/rigid';
import { dot, length, normalize, perAxis, scale, subtract, type Vec3 } from '../../geometry/vector';
import { indexAt } from '../../image/connected';
import { trim } from '../../image/crop';
import { depthsMm } from '../../image/depth';
import { withMargin } from '../../image/margin';
import { boxAround, gridOfBox, resampleMask } from '../../image/resample';
import { smoothCovered } from '../../image/smooth';
import { defineTask } from '../../workers/task';
import type { Field } from '../field';
import { resampleField } from '../resampleField';
import { optimise, poseScaleOf, type Candidate } from '../optimise';
import { spreadIndex } from '../sampling';
import {
  createTargetScore,
  hasEvenCore,
  packPoints,
  sampleField,
  type TargetPoint,
} from './correlation';

export interface TargetInput {
  readonly moving: Field;
  readonly fixed: Field;
  readonly mask: Volume;
  readonly isUltrasound: boolean;
  readonly spacingMm: number;
  readonly start: Affine;
}

export interface TargetEvidence {
  /** The share of the structure that both images show. */
  readonly coverage: number;
  readonly score: number;
  /** The best score of any other peak, and of any shift of `NEARBY_MM`. */
  readonly rivalScore: number;
  readonly nearbyScore: number;
  /** The root mean square of how far its six halves, fitted alone, lie from the result. */
  readonly scatterMm: number;
}

export const TARGET_REACH_MM = 12;
export const NEARBY_MM = 3;
const GRID_MM = 2;
/** A CT or MR shows a structure by its border, so more of the surroundings is needed. */
export const MARGINS_MM = { ultrasound: 1, other: 3 };
/** A small structure fixes its turn poorly, so a turn this large must gain 1% of the score. */
const USUAL_TURN_DEG = 3;
const [FEW_POINTS, MANY_POINTS, MIN_POINTS] = [700, 6000, 200];
const CORE_DEPTH_MM = 3;
const PEAKS = 5;
/** Of six halves. With fewer, the structure keeps the turn of the whole image. */
const MIN_CONFIRMATIONS = 5;
/** Keeps the values clear of the 0 that smoothing takes for no data. */
const OFFSET = 1000;

/** On cubic voxels, and without the speckle. */
function smoothed(field: Field, spacingMm: number): Field {
  const { grid, voxels } = resampleField(field, spacingMm);
  const smooth = smoothCovered({ grid, voxels: voxels.map((value) => value + OFFSET || 0) }, 2);
  return { grid, voxels: smooth.voxels.map((value) => (value ? value - OFFSET : NaN)) };
}

/** Spread evenly, so that any prefix is spread like the whole. */
function pointsOf(
  fixed: Field,
  { mask, isUltrasound }: TargetInput,
): { points: TargetPoint[]; count: number } {
  // Not clipped to the image, since a part that is cut off must count as missing.
  const own = resampleMask(mask, gridOfBox(fixed.grid, boxAround(mask.grid, fixed.grid)));
  const grown = own && withMargin(own, MARGINS_MM[isUltrasound ? 'ultrasound' : 'other']);
  const region = grown && trim(grown, [1, 1, 1]);
  if (!region) return { points: [], count: 1 };
  const inside: number[] = [];
  region.voxels.forEach((isInside, at) => isInside && inside.push(at));
  const depths = depthsMm(region, 2 * CORE_DEPTH_MM);
  const chosen = Array.from({ length: Math.min(MANY_POINTS, inside.length) }, (_, n) => {
    const at = inside[spreadIndex(n, inside.length)];
    const pointMm = transformPoint(region.grid.indexToWorld, indexAt(at, region.grid.size));
    return { pointMm, isCore: isUltrasound && depths[at] > CORE_DEPTH_MM };
  });
  const packed = packPoints(chosen);
  const valuesAt = (shiftMm: Vec3): Float32Array =>
    sampleField(fixed, translation(shiftMm), packed, new Float32Array(chosen.length));
  const [stepMm] = spacingMmOf(fixed.grid);
  const values = valuesAt([0, 0, 0]);
  const sides = isUltrasound
    ? []
    : [0, 1, 2].map((axis) =>
        [-stepMm, stepMm].map((mm) => valuesAt(perAxis((each) => (each === axis ? mm : 0)))),
      );
  const points = chosen.map((point, n) => ({
    ...point,
    features: isUltrasound
      ? [values[n]]
      : [values[n], Math.hypot(...sides.map(([back, ahead]) => ahead[n] - back[n]))],
  }));
  return {
    points: points.filter(({ features }) => features.every(Number.isFinite)),
    count: chosen.length,
  };
}

function shiftsWithin(reachMm: number, stepMm: number): Vec3[] {
  const steps = Array.from({ length: (2 * reachMm) / stepMm + 1 }, (_, n) => n * stepMm - reachMm);
  return steps
    .flatMap((x) => steps.flatMap((y) => steps.map((z): Vec3 => [x, y, z])))
    .filter((shift) => length(shift) <= reachMm);
}

/** Undefined if the two images share too little of the structure to fit it. */
function fitTarget(
  input: TargetInput,
  isCoreHeard = true,
): { pose: Affine; pointsMm: Vec3[]; evidence: TargetEvidence } | undefined {
  const { start, spacingMm } = input;
  const moving = smoothed(input.moving, spacingMm);
  const { points: all, count } = pointsOf(smoothed(input.fixed, spacingMm), input);
  if (all.length < MIN_POINTS) return undefined;
  const pointsMm = all.slice(0, 64).map(({ pointMm }) => pointMm);
  const poseScale = poseScaleOf(pointsMm);
  const toStart = invert(start);
  const { centre, axes } = principalAxes(pointsMm);
  const scoreOn = (points: readonly TargetPoint[]): ((pose: Affine) => number) =>
    createTargetScore(moving, points, isCoreHeard);
  /** Puts the structure's centre where `placed` does, turned as by `turned`. */
  const withTurnOf = (turned: Affine, placed: Affine): Affine =>
    compose(
      translation(subtract(transformPoint(placed, centre), transformPoint(turned, centre))),
      turned,
    );
  function refine(
    points: readonly TargetPoint[],
    starts: Affine[],
    stepMm: number,
    mayTurn = true,
  ): Candidate[] {
    const score = scoreOn(points);
    const allowed = (pose: Affine): Affine => (mayTurn ? pose : withTurnOf(start, pose));
    const held = (pose: Affine): number =>
      score(allowed(pose)) * (1 - 0.01 * (turnDegOf(compose(toStart, pose)) / USUAL_TURN_DEG) ** 2);
    return optimise(held, {
      starts,
      poseScale,
      stepMm,
      toleranceMm: 0.03 * stepMm,
      maxEvaluations: 160,
    }).map((found) => ({ ...found, pose: allowed(found.pose) }));
  }

  const rough = scoreOn(all.slice(0, FEW_POINTS));
  const scanned = shiftsWithin(TARGET_REACH_MM, GRID_MM)
    .map((shiftMm) => ({ shiftMm, score: rough(compose(start, translation(shiftMm))) }))
    .sort((a, b) => b.score - a.score);
  const isPeak = ({ shiftMm }: (typeof scanned)[number], at: number): boolean =>
    scanned
      .slice(0, at)
      .every((better) => length(subtract(better.shiftMm, shiftMm)) > 1.8 * GRID_MM);
  const starts = scanned
    .slice(0, 300)
    .filter(isPeak)
    .slice(0, PEAKS)
    .map(({ shiftMm }) => compose(start, translation(shiftMm)));
  const peaks = refine(all.slice(0, 2 * FEW_POINTS), starts, GRID_MM / 2).sort(
    (a, b) => b.score - a.score,
  );
  if (isCoreHeard && hasEvenCore(moving, all, peaks[0].pose)) return fitTarget(input, false);

  // Points beside the ultrasound's data would pull toward more overlap.
  const values = sampleField(moving, peaks[0].pose, packPoints(all), new Float32Array(all.length));
  const points = all.filter((_, n) => !Number.isNaN(values[n]));
  if (points.length < MIN_POINTS) return undefined;
  const [{ pose: unturned }] = refine(points, [withTurnOf(start, peaks[0].pose)], 0.5, false);
  const halves = axes.flatMap((axis) =>
    [-1, 1].map((side) =>
      points
        .slice(0, 3 * FEW_POINTS)
        .filter(({ pointMm }) => side * dot(subtract(pointMm, centre), axis) > 0),
    ),
  );
  const halfPoses = halves.map((half) =>
    half.length < MIN_POINTS / 4 ? undefined : refine(half, [unturned], 0.5)[0].pose,
  );
  // A round structure finds a turn in its speckle. A true turn of one half also suits the other.
  const confirmations = halfPoses.filter((own, n) => {
    if (!own || !halfPoses[n ^ 1]) return false;
    const scoreOfOther = scoreOn(halves[n ^ 1]);
    return scoreOfOther(withTurnOf(own, unturned)) > scoreOfOther(unturned);
  });
  const pose =
    confirmations.length >= MIN_CONFIRMATIONS
      ? refine(points, [peaks[0].pose], 0.5)[0].pose
      : unturned;
  const scoreAt = scoreOn(points);
  const score = scoreAt(pose);
  const rival = peaks.find((peak) => separationMm(peak.pose, pose, pointsMm) > NEARBY_MM);
  const nearby = shiftsWithin(2, 1)
    .filter((shift) => length(shift) > 1.5)
    .map((shift) => scoreAt(compose(pose, translation(scale(normalize(shift), NEARBY_MM)))));
  const driftsMm = halfPoses.map((own) => (own ? separationMm(own, pose, pointsMm) : NEARBY_MM));
  const evidence = {
    coverage: points.length / count,
    score,
    rivalScore: rival ? (score * rival.score) / peaks[0].score : 0,
    nearbyScore: Math.max(...nearby),
    scatterMm: Math.hypot(...driftsMm) / Math.sqrt(driftsMm.length),
  };
  return { pose, pointsMm, evidence };
}

export const fitTargetTask = defineTask('fitTarget', (input: TargetInput) => fitTarget(input));
