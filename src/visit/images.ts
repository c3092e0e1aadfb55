// The other images of a visit: CTs, MRs and earlier ultrasound.
import type { ReadRequest } from '../blobs/blobTasks';
import { codeOf } from '../common/errors';
import type { Corrections, FixedModality } from '../formats/dicom/registration';
import { movingDigest } from '../register/digest';
import type { FixedImage, UltrasoundVolume } from '../register/images';
import { readFixedImageTask } from '../register/imageTasks';
import { isSamePatient } from '../register/patient';
import { partOf, runInWorker, type Job } from '../workers/job';
import { digestOf } from './digest';
import { doubtsOf, isApproximate, sweepsDigestOf } from './doubts';
import { isNameless, newVisit, readUltrasound, type ReadUltrasound } from './open';
import { reconstructVisit } from './reconstruct';
import { sweepListOf } from './sweepList';
import { onImage, type ReconstructedVisit, type Visit, type VisitImage } from './visit';

export function namedImage(image: FixedImage, label: string): VisitImage {
  const voxels = movingDigest({ volume: image as UltrasoundVolume });
  return { ...image, label, id: digestOf([image.source?.seriesInstanceUid, voxels]) };
}

/** An earlier visit's volume as a fixed image. It is filed with its first recording. */
export function imageOfVisit(earlier: ReconstructedVisit): UltrasoundVolume {
  if (earlier.finished) return earlier.finished;
  const { volume, reconstruction } = earlier.ultrasound;
  const [{ identity, source, sweep }] = earlier.recordings;
  const warnings = [...(reconstruction?.warnings ?? []), ...doubtsOf(earlier)];
  const { frameOfReferenceUid } = sweep;
  const record = {
    sweepsDigest: sweepsDigestOf(earlier),
    approximate: isApproximate(earlier) || undefined,
  };
  return { ...volume, modality: 'US', warnings, identity, source, frameOfReferenceUid, record };
}

/** An earlier ultrasound on which no work was saved, but for the `corrections` of a registration. */
export async function imageOfUltrasound(
  read: ReadUltrasound,
  job: Job,
  corrections?: Corrections,
): Promise<UltrasoundVolume> {
  // Stored verdicts hold only for the voxels that they judged, which were on this grid.
  const overrides = { axes: 'tracker', flow: false, spacingMm: undefined } as const;
  const visit = newVisit(read);
  const corrected = corrections && {
    sweepList: sweepListOf(corrections, visit.recordings),
    steady: corrections.steady,
  };
  return imageOfVisit(await reconstructVisit({ ...visit, ...corrected }, job, { overrides }));
}

/** Throws `UNKNOWN_MODALITY` where neither the caller nor the files say what they show. */
export async function readImage(
  request: ReadRequest,
  modality: FixedModality | undefined,
  job: Job,
): Promise<FixedImage> {
  if (modality === 'US')
    return imageOfUltrasound(
      await readUltrasound(request, partOf(job, 0, 0.3)),
      partOf(job, 0.3, 1),
    );
  try {
    const image = await runInWorker(readFixedImageTask, { ...request, modality }, job);
    // A sweep whose frames happen to be parallel is read as a recording, as Restore will read it.
    return image.modality === 'US' && image.source && !modality
      ? await readImage(request, 'US', job)
      : image;
  } catch (error) {
    const isQuestion = ['UNKNOWN_MODALITY', 'NEEDS_OPTION'].includes(codeOf(error) ?? '');
    if (modality || isQuestion || job.signal?.aborted) throw error;
    // The files may be an earlier sweep, which is no volume yet.
    return readImage(request, 'US', job).catch(() => Promise.reject(error));
  }
}

/** Whether an image is filed under another patient than the ultrasound, which a person must overrule. */
export const namesOtherPatient = ({ identity }: Visit, image: FixedImage): boolean =>
  Boolean(image.source) && !isNameless(identity) && !isSamePatient(identity, image.identity);

const hasWork = (
  { registrations, landmarks, calipers, treatments }: Visit,
  { id }: VisitImage,
): boolean =>
  id in treatments ||
  registrations.some(({ movingId, fixedId }) => [movingId, fixedId].includes(id)) ||
  onImage([...landmarks, ...calipers], id).length > 0;

/** Makes this the fixed image. The one before stays in the visit if any work refers to it. */
export function withFixed(visit: Visit, image: VisitImage): Visit {
  const others = visit.images.filter((each) => each.id !== image.id && hasWork(visit, each));
  const dropped = visit.images.filter((each) => each.id !== image.id && !others.includes(each));
  const outlines = visit.outlines.filter((each) => !dropped.some(({ id }) => id === each.image));
  return { ...visit, images: [...others, image], fixed: image, outlines };
}
