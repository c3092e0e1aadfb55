import { InputError } from '../common/errors';
import { compose, fromColumns, invert, type Affine } from '../geometry/affine';
import { centroid } from '../geometry/rigid';
import { add, cross, dot, length, normalize, scale, subtract, type Vec3 } from '../geometry/vector';
import { usableSweeps } from '../reconstruct/usableSweeps';
import type { Sweep } from '../sweep/sweep';
import type { FixedImage } from './images';
import { skinOf } from './skin';
import { framesOf, type ProbeFrame } from './frames';

/** A probe whose face moved less than this was rocked on the spot. */
const MIN_SLIDE_MM = 10;
const MIN_TRAVEL_MM = 2;
const SNAP_MM = 15;

const perpendicularPart = (vector: Vec3, unit: Vec3): Vec3 =>
  subtract(vector, scale(unit, dot(vector, unit)));

/** From the first point to the one farthest from it, seen along the beam. */
function travelOf(points: readonly Vec3[], beam: Vec3): Vec3 {
  const offsets = points.map((point) => perpendicularPart(subtract(point, points[0]), beam));
  return offsets.reduce((a, b) => (length(b) > length(a) ? b : a));
}

function axesAt(originMm: Vec3, beam: Vec3, travel: Vec3): Affine {
  const forward = normalize(travel);
  return fromColumns(cross(beam, forward), beam, forward, originMm);
}

function sweepAxesInTracker(frames: readonly ProbeFrame[]): Affine {
  const beam = normalize(centroid(frames.map((frame) => frame.beam)));
  const slide = travelOf(
    frames.map((frame) => frame.faceMm),
    beam,
  );
  const swing = travelOf(
    frames.map((frame) => centroid(frame.pointsMm)),
    beam,
  );
  const travel = length(slide) >= MIN_SLIDE_MM ? slide : swing;
  if (!(length(travel) >= MIN_TRAVEL_MM)) {
    throw new InputError(
      'The probe hardly moved, so the sweep has no direction. Use landmarks instead.',
    );
  }
  return axesAt(frames[0].faceMm, beam, travel);
}

function sweepAxesInFixed(fixed: FixedImage, touchMm: Vec3, towardMm: Vec3): Affine {
  const skin = skinOf(fixed);
  const inward = skin.inwardAt(touchMm);
  if (!inward) {
    throw new InputError(
      'That point is not on the skin. Mark where the probe first touched the skin.',
    );
  }
  const beam = normalize(add(inward, skin.inwardAt(towardMm) ?? inward));
  const travel = perpendicularPart(subtract(towardMm, touchMm), beam);
  if (!(length(travel) >= MIN_TRAVEL_MM)) {
    throw new InputError(
      'The two points give no direction along the skin. Mark the second farther along it.',
    );
  }
  const onSkinMm = add(touchMm, scale(inward, skin.distanceAlong(touchMm, inward, SNAP_MM) ?? 0));
  return axesAt(onSkinMm, beam, travel);
}

/**
 * A rough `usToFixed` from two points in the fixed image: where the middle of the probe first touched the skin,
 * and any point that it then moved toward (or that its beam swung toward, if it was only rocked).
 * The probe is taken to point straight into the body.
 */
export function placeSweep(sweep: Sweep, fixed: FixedImage, touchMm: Vec3, towardMm: Vec3): Affine {
  const frames = usableSweeps([sweep]).flatMap(framesOf);
  return compose(sweepAxesInFixed(fixed, touchMm, towardMm), invert(sweepAxesInTracker(frames)));
}
