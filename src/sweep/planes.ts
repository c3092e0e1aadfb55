import { clamp } from '../common/statistics';
import {
  column,
  fromColumns,
  invert,
  transformPoint,
  transformVector,
  type Affine,
} from '../geometry/affine';
import type { Grid } from '../geometry/grid';
import {
  add,
  cross,
  distance,
  dot,
  length,
  lerp,
  normalize,
  scale,
  subtract,
  type Vec3,
} from '../geometry/vector';
import { maskBounds, placedFrames, type PlacedFrame } from './footprint';
import type { Sweep } from './sweep';

/** A plane as seen on a screen. `right` and `down` are perpendicular unit vectors. */
export interface Plane {
  readonly centreMm: Vec3;
  readonly right: Vec3;
  readonly down: Vec3;
}

export type PlanePreset = 'across' | 'along' | 'skin' | 'frame';

/** Points away from the viewer. */
export const normalOf = (plane: Plane): Vec3 => cross(plane.right, plane.down);

export function transformPlane(rigid: Affine, { centreMm, right, down }: Plane): Plane {
  return {
    centreMm: transformPoint(rigid, centreMm),
    right: transformVector(rigid, right),
    down: transformVector(rigid, down),
  };
}

/** The plane moved along its normal until it holds the point. */
export function slideThrough(plane: Plane, pointMm: Vec3): Plane {
  const normal = normalOf(plane);
  const heightMm = dot(subtract(pointMm, plane.centreMm), normal);
  return { ...plane, centreMm: add(plane.centreMm, scale(normal, heightMm)) };
}

/** Square pixels around the plane's centre. */
export function planeGrid(plane: Plane, width: number, height: number, spacingMm: number): Grid {
  const [right, down] = [scale(plane.right, spacingMm), scale(plane.down, spacingMm)];
  const toCentre = add(scale(right, (width - 1) / 2), scale(down, (height - 1) / 2));
  const [normal, origin] = [scale(normalOf(plane), spacingMm), subtract(plane.centreMm, toCentre)];
  return { size: [width, height, 1], indexToWorld: fromColumns(right, down, normal, origin) };
}

export function sweptCornersMm(sweeps: readonly Sweep[]): Vec3[] {
  const corners: Vec3[] = [];
  for (const sweep of sweeps)
    for (const { cornersMm } of placedFrames(sweep)) corners.push(...cornersMm);
  return corners;
}

/** The smallest rectangle in the plane, along its axes, that holds the points' projections. */
export function fitPlane(
  plane: Plane,
  pointsMm: readonly Vec3[],
): { plane: Plane; widthMm: number; heightMm: number } {
  let { centreMm } = plane;
  const [widthMm, heightMm] = [plane.right, plane.down].map((axis) => {
    const offsets = pointsMm.map((point) => dot(subtract(point, plane.centreMm), axis));
    const low = offsets.reduce((a, b) => Math.min(a, b));
    const high = offsets.reduce((a, b) => Math.max(a, b));
    centreMm = add(centreMm, scale(axis, (low + high) / 2));
    return high - low;
  });
  return { plane: { ...plane, centreMm }, widthMm, heightMm };
}

const perpendicularTo = (unit: Vec3, vector: Vec3): Vec3 =>
  normalize(subtract(vector, scale(unit, dot(vector, unit))));

function framePlane(frame: PlacedFrame): Plane {
  const [topLeft, , bottomRight] = frame.cornersMm;
  const right = normalize(column(frame.imageToReference, 0));
  const down = perpendicularTo(right, column(frame.imageToReference, 1));
  return { centreMm: scale(add(topLeft, bottomRight), 0.5), right, down };
}

/** The middle of the probe's face. */
export const faceMm = ({ cornersMm }: PlacedFrame): Vec3 => lerp(cornersMm[0], cornersMm[1], 0.5);

/** Less than this is the wobble of a probe that pivots on one spot. */
const MIN_TRAVEL_MM = 20;
/** The cosine of the most that a probe leans while it slides over skin: 35 degrees. */
const MIN_TILT_COSINE = 0.82;

/** Into the body: normal to the surface that the probe slid over, or else along its mean beam. */
function inwardDirection(sweep: Sweep, right: Vec3, beam: Vec3): Vec3 {
  const faces = placedFrames(sweep).map(faceMm);
  const swept = faces
    .map((face) => cross(right, subtract(face, faces[0])))
    .reduce((widest, next) => (length(next) > length(widest) ? next : widest));
  const tiltCosine = dot(normalize(swept), beam);
  if (length(swept) < MIN_TRAVEL_MM || Math.abs(tiltCosine) < MIN_TILT_COSINE) return beam;
  return scale(normalize(swept), Math.sign(tiltCosine));
}

/** The first sweep's typical frame, stood upright on the skin, through the middle of all frames. */
export function acrossPlane(sweeps: readonly Sweep[]): Plane {
  const planesOf = (sweep: Sweep): Plane[] => placedFrames(sweep).map(framePlane);
  const mean = (vectors: Vec3[]): Vec3 => scale(vectors.reduce(add), 1 / vectors.length);
  const planes = planesOf(sweeps[0]);
  const centreMm = mean(sweeps.flatMap(planesOf).map((plane) => plane.centreMm));
  const [right, down] = [mean(planes.map((p) => p.right)), mean(planes.map((p) => p.down))];
  // A probe that spins, or goes around a limb, has no mean direction.
  if (length(cross(right, down)) < 0.5) return { ...planes[planes.length >> 1], centreMm };
  const beam = normalize(down);
  const array = perpendicularTo(beam, right);
  return { centreMm, right: array, down: inwardDirection(sweeps[0], array, beam) };
}

export const middleMm = (sweeps: readonly Sweep[]): Vec3 => acrossPlane(sweeps).centreMm;

/**
 * The rigid pose that stands the sweeps upright around the origin, with x across the probe, y along
 * the sweep and z toward the probe.
 */
export function uprightPose(sweeps: readonly Sweep[]): Affine {
  const across = acrossPlane(sweeps);
  return invert(
    fromColumns(across.right, normalOf(across), scale(across.down, -1), across.centreMm),
  );
}

/**
 * By distance to the frame's data, not to its infinite plane. `position` counts the frames of all
 * sweeps in order, skipped ones too.
 */
export function nearestFrame(
  sweeps: readonly Sweep[],
  pointMm: Vec3,
): { frame: PlacedFrame; position: number } {
  let framesBefore = 0;
  const candidates = sweeps.flatMap((sweep) => {
    const { left, top, right, bottom } = maskBounds(sweep);
    const first = framesBefore;
    framesBefore += sweep.frames.length;
    return placedFrames(sweep).map((frame) => {
      const [x, y] = transformPoint(frame.referenceToImage, pointMm);
      const inside: Vec3 = [clamp(x, left, right), clamp(y, top, bottom), 0];
      const distanceMm = distance(pointMm, transformPoint(frame.imageToReference, inside));
      return { frame, position: first + frame.index, distanceMm };
    });
  });
  return candidates.reduce((best, next) => (next.distanceMm < best.distanceMm ? next : best));
}

/** The preset's plane through a point; for `frame`, the plane of the frame nearest to it. */
export function presetPlane(preset: PlanePreset, sweeps: readonly Sweep[], pointMm: Vec3): Plane {
  if (preset === 'frame') return framePlane(nearestFrame(sweeps, pointMm).frame);
  const across = { ...acrossPlane(sweeps), centreMm: pointMm };
  if (preset === 'along') return { ...across, right: normalOf(across) };
  return preset === 'skin' ? { ...across, down: normalOf(across) } : across;
}
