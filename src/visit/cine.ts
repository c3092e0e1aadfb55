// Correcting how far the probe of an untracked cine went, with all that was drawn on it.
import { InputError } from '../common/errors';
import { newUid } from '../formats/dicom/uids';
import { moveStructure } from '../formats/values/structure';
import { compose, fromColumns, transformPoint, translation, type Affine } from '../geometry/affine';
import { add, distance, dot, perAxis, scale, subtract, type Vec3 } from '../geometry/vector';
import { correctionAt, withTravel } from '../recording/cine';
import { amountOf, crossesFrames, withAmount, type Travel } from '../sweep/cine/motion';
import type { Job } from '../workers/job';
import { structureOf } from './placement';
import { outlinesOf } from './results';
import { ULTRASOUND, type NamedCaliper, type NamedOutline, type Visit } from './visit';

type Move = (pointMm: Vec3) => Vec3;

const moveBetween =
  (from: Travel, to: Travel): Move =>
  (pointMm) =>
    transformPoint(correctionAt(from, to, pointMm), pointMm);

/** A known distance that asks for more change than this was marked in the wrong place. */
const MAX_FACTOR = 5;

/** The travel at which these two points lie a known distance apart. */
export function travelFor(from: Travel, endsMm: readonly Vec3[], knownMm: number): Travel {
  if (!crossesFrames(from, endsMm)) {
    throw new InputError(
      'This length lies within one frame, so it is true already. Mark one along the sweep.',
    );
  }
  function apartMm(amount: number): number {
    const [a, b] = endsMm.map(moveBetween(from, withAmount(from, amount)));
    return distance(a, b);
  }
  let [low, high] = [amountOf(from) / MAX_FACTOR, amountOf(from) * MAX_FACTOR];
  if (from.angleDeg) high = Math.min(high, 170);
  if (!(apartMm(low) < knownMm && knownMm < apartMm(high))) {
    throw new InputError(
      `Give a distance from ${Math.ceil(apartMm(low))} to ${Math.floor(apartMm(high))} mm, or mark it again.`,
    );
  }
  while (high - low > 0.01) {
    if (apartMm((low + high) / 2) < knownMm) low = (low + high) / 2;
    else high = (low + high) / 2;
  }
  return withAmount(from, Number(low.toFixed(1)));
}

/** Exact for a slide. For a fan, it is exact at the centre and close to that within a lesion. */
function linearised(move: Move, centreMm: Vec3): Affine {
  const [x, y, z] = [0, 1, 2].map((along) => {
    const step = perAxis((axis) => (axis === along ? 0.5 : 0));
    return subtract(move(add(centreMm, step)), move(subtract(centreMm, step)));
  });
  return compose(fromColumns(x, y, z, move(centreMm)), translation(scale(centreMm, -1)));
}

/** It keeps the plane of its view, if it still lies in that. */
function movedCaliper(old: NamedCaliper, move: Move): NamedCaliper {
  if (old.image !== ULTRASOUND) return old;
  const [pointsMm, normal] = [old.pointsMm.map(move), old.viewPlaneNormal];
  const isInPlane =
    normal && pointsMm.every((point) => Math.abs(dot(subtract(point, pointsMm[0]), normal)) < 0.05);
  return { ...old, pointsMm, viewPlaneNormal: isInPlane ? normal : undefined };
}

async function movedOutline(old: NamedOutline, move: Move, job: Job): Promise<NamedOutline> {
  if (old.image !== ULTRASOUND) return old;
  const structure = moveStructure(structureOf(old), linearised(move, old.metrics.centreMm));
  const [moved] = await outlinesOf([structure], ULTRASOUND, job);
  const [range, factor] = [old.volumeRangeMl, moved.metrics.volumeMl / old.metrics.volumeMl];
  const volumeRangeMl = range && ([factor * range[0], factor * range[1]] as const);
  return { ...moved, id: old.id, volumeRangeMl, drawnOn: undefined };
}

/**
 * `files` are those of the recording, which must be stored anew. Outlines, measurements and landmarks
 * stay on their echoes. Alignments no longer hold, and are dropped.
 */
export async function withCorrectedTravel(
  visit: Visit,
  to: Travel,
  { files, options }: NonNullable<Visit['imported']>,
  job: Job,
): Promise<Visit> {
  const [recording] = visit.recordings;
  const from = recording?.travel;
  if (!from) throw new InputError('Only the travel of an untracked cine can be corrected.');
  const [recordings, move] = [[withTravel(recording, from, to)], moveBetween(from, to)];
  return {
    ...visit,
    recordings,
    frameOfReferenceUid: newUid(),
    imported: { files, options: { ...options, cine: { ...options?.cine, ...to } } },
    outlines: await Promise.all(visit.outlines.map((each) => movedOutline(each, move, job))),
    calipers: visit.calipers.map((each) => movedCaliper(each, move)),
    landmarks: visit.landmarks.map((pair) => ({ ...pair, usMm: move(pair.usMm) })),
    registrations: visit.registrations.filter(({ movingId }) => movingId !== ULTRASOUND),
  };
}
