// Stored outlines and measurements, ours or another program's, as facts of the image that they lie in.
import { InputError } from '../common/errors';
import { newUid } from '../formats/dicom/uids';
import type { Caliper } from '../formats/values/report';
import { colourOf, moveStructure, type Structure } from '../formats/values/structure';
import { fromRows, IDENTITY, invert, type Affine } from '../geometry/affine';
import { isRigid } from '../geometry/rigid';
import { dot, normalize, subtract, type Vec3 } from '../geometry/vector';
import { moveCaliper } from '../measure/calipers';
import { outlineOfMask } from '../measure/outline';
import { partOf, type Job } from '../workers/job';
import { sweepsDigestOf } from './doubts';
import type { StoredResult } from './readers';
import { ULTRASOUND, type NamedCaliper, type NamedOutline, type Visit } from './visit';

type Placed = Pick<StoredResult, 'frameOfReferenceUid' | 'record'>;

/**
 * The frame of reference that a result was drawn in. Ours are mapped back through the registration
 * that they were saved with, so they land on the same echoes whatever the current one is.
 */
export function drawnIn({ frameOfReferenceUid, record }: Placed): {
  uid?: string;
  frameToImage: Affine;
} {
  const toFrame = record?.trackerToFrame && fromRows(record.trackerToFrame);
  return toFrame && isRigid(toFrame)
    ? { uid: record.trackerFrameUid, frameToImage: invert(toFrame) }
    : { uid: frameOfReferenceUid, frameToImage: IDENTITY };
}

/** Contours belong to the image that they were drawn on. */
export function ownerOf(
  result: Placed,
  { frameOfReferenceUid: ownUid, fixed }: Pick<Visit, 'frameOfReferenceUid' | 'fixed'>,
): { image: string; frameToImage: Affine } {
  const { uid, frameToImage } = drawnIn(result);
  const isFixed = (each?: string): boolean =>
    each !== undefined && each === fixed?.frameOfReferenceUid;
  // In a frame that both share, only our record tells that it was drawn on ultrasound.
  if (uid === ownUid && (!isFixed(uid) || result.record?.reconstruction))
    return { image: ULTRASOUND, frameToImage };
  if (fixed && isFixed(uid)) return { image: fixed.id, frameToImage };
  // Another ultrasound's contours, as they were placed on this fixed image.
  if (fixed && isFixed(result.frameOfReferenceUid))
    return { image: fixed.id, frameToImage: IDENTITY };
  throw new InputError(
    'It was drawn on another image. Open that ultrasound first or, under Align, that CT or MR.',
    { code: 'OTHER_IMAGES' },
  );
}

/** Measures structures that lie in the coordinates of this image. */
export async function outlinesOf(
  structures: readonly Structure[],
  image: string,
  job: Job,
): Promise<NamedOutline[]> {
  const outlines: NamedOutline[] = [];
  for (const [at, structure] of structures.entries()) {
    const part = partOf(job, at / structures.length, (at + 1) / structures.length);
    const measured = await outlineOfMask(undefined, structure.mask, part);
    const { mask, metrics, surface } = measured;
    outlines.push({ ...measured, ...structure, mask, metrics, surface, id: newUid(), image });
  }
  return outlines;
}

/** DICOM stores an ellipse's longer axis first. Its statistics in a view need the upright one first. */
function asDrawn(caliper: Caliper): Caliper {
  const {
    tool,
    viewUp,
    pointsMm: [a, b, c, d],
  } = caliper;
  if (tool !== 'EllipticalROI' || !viewUp) return caliper;
  const upness = (from: Vec3, to: Vec3): number =>
    Math.abs(dot(normalize(subtract(to, from)), viewUp));
  return upness(c, d) > upness(a, b) ? { ...caliper, pointsMm: [c, d, a, b] } : caliper;
}

export const calipersOf = (
  calipers: readonly Caliper[] = [],
  image: string,
  frameToImage: Affine = IDENTITY,
): NamedCaliper[] =>
  calipers.map((stored) => {
    const uid = stored.trackingUid ?? newUid();
    return { ...moveCaliper(asDrawn(stored), frameToImage), uid, trackingUid: uid, image };
  });

export type OpenedResult = Pick<Visit, 'outlines' | 'calipers'>;

export async function openResult(
  visit: Visit,
  result: StoredResult,
  job: Job,
): Promise<OpenedResult> {
  const { image, frameToImage } = ownerOf(result, visit);
  const drawnOn = result.record?.sweepsDigest ?? sweepsDigestOf(visit);
  const structures = result.structures.map((stored, at) => ({
    ...moveStructure(stored, frameToImage),
    // A treatment plan's contours keep the colours that its planner knows.
    ...(image === ULTRASOUND && { colour: colourOf(visit.outlines.length + at), drawnOn }),
  }));
  const outlines = await outlinesOf(structures, image, job);
  return { outlines, calipers: calipersOf(result.calipers, image, frameToImage) };
}

const isSameOutline = (a: NamedOutline, b: NamedOutline): boolean =>
  a.image === b.image &&
  a.name === b.name &&
  Math.abs(a.metrics.volumeMl / b.metrics.volumeMl - 1) < 1e-6;

/** Adds what the visit does not have yet. */
export function withResult(visit: Visit, result: OpenedResult): Visit {
  const outlines = result.outlines.filter(
    (each) => !visit.outlines.some((old) => isSameOutline(old, each)),
  );
  const calipers = result.calipers.filter(
    ({ uid }) => !visit.calipers.some((old) => old.trackingUid === uid),
  );
  return {
    ...visit,
    ...(outlines.length > 0 && { outlines: [...visit.outlines, ...outlines] }),
    ...(calipers.length > 0 && { calipers: [...visit.calipers, ...calipers] }),
  };
}
