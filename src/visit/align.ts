// Where the ultrasound lies in the other images, and how far that can be trusted.
import { InputError } from '../common/errors';
import { memoizeLast } from '../common/memo';
import type { RegisteredPair, RegistrationStatus } from '../formats/dicom/registration';
import type { StoredRegistration } from '../formats/dicom/registration';
import type { LandmarkPair } from '../formats/tables/landmarkTable';
import type { Affine } from '../geometry/affine';
import { FIXED_NAMES, sourcesOfVolume, type ImagePair } from '../register/images';
import { registerImages, type RegistrationRequest } from '../register/registerImages';
import type { RegistrationResult } from '../register/registerImages';
import { applyUnlessFailed, backToRecorded, describeRegistration } from '../register/registration';
import { fromStored, sharedRegistration, statusOfDerived } from '../register/registration';
import type { Registration } from '../register/registration';
import type { Job } from '../workers/job';
import { involvesApproximate } from './doubts';
import { withSweepList } from './joinSweeps';
import { sweepListOf } from './sweepList';
import { movingOf, movingSourcesOf, onImage, ULTRASOUND } from './visit';
import type { Visit, VisitImage } from './visit';

export const imagesOf = ({ ultrasound, fixed }: Visit): ImagePair | undefined =>
  ultrasound && fixed && { moving: movingOf(ultrasound), fixed };

export const sourcesOf = (visit: Visit, image: VisitImage): RegisteredPair => ({
  moving: movingSourcesOf(visit),
  fixed: sourcesOfVolume(image),
});

const recordedRegistration = memoizeLast((image: VisitImage, frameOfReferenceUid: string) =>
  // A volume that we saved may be in that frame only through a registration that was never checked.
  image.record?.trackerToFrame
    ? undefined
    : sharedRegistration({
        moving: { frameOfReferenceUid, series: [] },
        fixed: sourcesOfVolume(image),
      }),
);

/** The registration that was made or opened, if any. */
export const ownRegistrationOf = (visit: Visit, image = visit.fixed): Registration | undefined =>
  visit.registrations.find((each) => each.movingId === ULTRASOUND && each.fixedId === image?.id)
    ?.registration;

/** Without one of their own, images in one frame of reference lie as they were recorded. */
export function registrationOf(visit: Visit, image = visit.fixed): Registration | undefined {
  const own = ownRegistrationOf(visit, image);
  if (own || !image || visit.finished?.record?.trackerToFrame) return own;
  return recordedRegistration(image, visit.frameOfReferenceUid);
}

export const usToFixedOf = (visit: Visit): Affine | undefined => registrationOf(visit)?.usToFixed;

/** For the last reconstruction. */
export function statusOfAlignment(
  visit: Visit,
  fixed = visit.fixed,
): RegistrationStatus | undefined {
  const [registration, { ultrasound, finished }] = [registrationOf(visit, fixed), visit];
  if (!registration || !ultrasound || !fixed) return undefined;
  const images = { moving: movingOf(ultrasound), fixed };
  const status = statusOfDerived(registration, images, finished?.record?.sweepsDigest);
  return status === 'trusted' && involvesApproximate(visit, fixed) ? 'unchecked' : status;
}

export function describeAlignment(visit: Visit, image = visit.fixed): string {
  const [registration, status] = [registrationOf(visit, image), statusOfAlignment(visit, image)];
  return registration && status ? describeRegistration(registration, status) : 'Not aligned';
}

export const fixedNameOf = ({ fixed }: Pick<Visit, 'fixed'>): string =>
  FIXED_NAMES[fixed?.modality ?? 'CT'];

const APPROXIMATE = {
  doubt: 'structure',
  message: 'The shape of a volume from an untracked cine is approximate, so no fit can be trusted.',
  whatToTry: 'Use it only to find your way, or record a tracked sweep.',
} as const;

/** However well the images fit, an approximate volume fails the check. */
export function withinTrust<Found extends Registration>(visit: Visit, found: Found): Found {
  const { check } = found;
  if (!check?.trusted || !involvesApproximate(visit)) return found;
  return { ...found, check: { trusted: false, reasons: [APPROXIMATE], judged: check.judged } };
}

/** Sets or removes the registration to the fixed image. */
export function withRegistration(visit: Visit, registration: Registration | undefined): Visit {
  const fixedId = visit.fixed?.id;
  if (!fixedId || registration === ownRegistrationOf(visit)) return visit;
  const others = visit.registrations.filter(
    (each) => each.movingId !== ULTRASOUND || each.fixedId !== fixedId,
  );
  const own = registration
    ? [{ movingId: ULTRASOUND, fixedId, registration: withinTrust(visit, registration) }]
    : [];
  return { ...visit, registrations: [...others, ...own] };
}

/** Back to no alignment, or to the recorded one with whatever the images have said against it. */
export function withoutRegistration(visit: Visit): Visit {
  const [removed, images] = [ownRegistrationOf(visit), imagesOf(visit)];
  const recorded = registrationOf(withRegistration(visit, undefined));
  return withRegistration(
    visit,
    recorded && removed && images && backToRecorded(recorded, removed, images),
  );
}

/** A result that failed its check is not applied, and withdraws the verdict of the one before. */
export const withAlignmentResult = (visit: Visit, found: Registration): Visit =>
  withRegistration(visit, applyUnlessFailed(registrationOf(visit), found));

/** With the corrections of the sweeps that it was made on. The visit must hold all their recordings. */
export function withStoredRegistration(visit: Visit, stored: StoredRegistration): Visit {
  const { corrections } = stored;
  const aligned = withRegistration(visit, fromStored(stored));
  if (!corrections || visit.finished) return aligned;
  const sweepList = sweepListOf(corrections, visit.recordings);
  return { ...withSweepList(aligned, sweepList), steady: corrections.steady };
}

/**
 * Searches near the visit's alignment if it has one. Without one, sweeps are searched for
 * everywhere, since a tracker's coordinates can overlap the fixed image by chance.
 */
export async function searchAlignment(
  visit: Visit,
  images: ImagePair | undefined,
  search: RegistrationRequest['search'],
  job: Job,
): Promise<RegistrationResult> {
  if (!images) throw new InputError('Open the ultrasound and the image to align it to first.');
  const start = search === 'everywhere' ? undefined : usToFixedOf(visit);
  const byDefault = !start && images.moving.sweeps ? 'everywhere' : undefined;
  const found = await registerImages({ ...images, start, search: search ?? byDefault }, job);
  return { ...found, registration: withinTrust(visit, found.registration) };
}

const pairsOn = memoizeLast((all: Visit['landmarks'], id?: string) => onImage(all, id));

/** Those with the fixed image. */
export const landmarksOf = ({ landmarks, fixed }: Visit): readonly LandmarkPair[] =>
  pairsOn(landmarks, fixed?.id);

export function withLandmarks(visit: Visit, pairs: readonly LandmarkPair[]): Visit {
  const image = visit.fixed?.id;
  if (!image) return visit;
  const others = visit.landmarks.filter((pair) => pair.image !== image);
  return { ...visit, landmarks: [...others, ...pairs.map((pair) => ({ ...pair, image }))] };
}
