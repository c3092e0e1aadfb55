// Opening the fixed image.
import { codeOf } from '../../../src/common/errors';
import type { BlobFile } from '../../../src/blobs/blobTasks';
import { UNIDENTIFIED_NAME } from '../../../src/formats/dicom/identity';
import type { FixedModality } from '../../../src/formats/dicom/registration';
import type { FixedImage } from '../../../src/register/images';
import { readFixedImageTask } from '../../../src/register/imageTasks';
import { isSamePatient } from '../../../src/register/patient';
import { reconstructPrior } from '../../../src/register/prior';
import { partOf, runInWorker, type Job } from '../../../src/workers/job';
import { clearUndoHistory } from '../../host/history';
import type { FoundSeries } from '../../host/search';
import { formatPatient } from '../format';
import { fetchFoundSeries, readUltrasound } from '../readSeries';
import type { Session } from '../session';
import type { OpenFixed } from '../state';
import { declined, run } from './activity';
import { ask, mayDiscard, set } from './change';

export type FixedSource = FoundSeries | { readonly files: readonly BlobFile[] };

const MODALITIES = [
  ['CT', 'CT'],
  ['MR', 'MR'],
  ['US', 'Earlier ultrasound'],
] as const;

async function readImage(
  session: Session,
  files: readonly BlobFile[],
  modality: FixedModality | undefined,
  job: Job,
): Promise<FixedImage> {
  if (modality === 'US') {
    const { volume, recordings } = await readUltrasound({ files }, partOf(job, 0, 0.3));
    return volume ?? reconstructPrior(recordings, partOf(job, 0.3, 1));
  }
  try {
    return await runInWorker(readFixedImageTask, { files, modality }, job);
  } catch (error) {
    if (codeOf(error) !== 'UNKNOWN_MODALITY') {
      if (modality || job.signal?.aborted) throw error;
      // The files may be an earlier sweep, which is no volume yet.
      return readImage(session, files, 'US', job).catch(() => Promise.reject(error));
    }
    const answer = await ask(session, {
      title: 'What does the file show?',
      text: 'This format does not say.',
      answers: MODALITIES.map(([, name]) => name),
    });
    if (answer === undefined) throw declined();
    return readImage(session, files, MODALITIES[answer][0], job);
  }
}

async function confirmPatient(session: Session, { identity, source }: FixedImage): Promise<void> {
  const own = session.store.getState().opened?.identity ?? {};
  const isUnnamed = own.PatientName === UNIDENTIFIED_NAME && !session.store.getState().study;
  if (!source || isUnnamed || isSamePatient(own, identity)) return;
  const answer = await ask(session, {
    title: 'Is this the same person?',
    text: `This image is filed under ${formatPatient(identity)}, and the ultrasound under ${formatPatient(own)}.`,
    answers: ['Yes, open it'],
  });
  if (answer === undefined) throw declined();
}

export async function readFixed(session: Session, from: FixedSource, job: Job): Promise<OpenFixed> {
  const isFiles = 'files' in from;
  const files = isFiles
    ? from.files
    : await fetchFoundSeries(session.host, from, partOf(job, 0, 0.8));
  const modality = !isFiles && from.modality === 'US' ? 'US' : undefined;
  const image = await readImage(session, files, modality, partOf(job, 0.8, 1));
  await confirmPatient(session, image);
  const label = isFiles ? (image.source?.description ?? files[0].name) : from.description;
  return { ...image, label };
}

export const isOpenFixed = ({ seriesUid }: FoundSeries, fixed?: OpenFixed): boolean =>
  fixed?.source?.seriesInstanceUid === seriesUid;

/** Clears the registration in the same step, so that no view ever pairs it with the new image. */
export function replaceFixed(session: Session, fixed: OpenFixed): void {
  const { host, store } = session;
  const { outlines, calipers, display } = store.getState();
  // An undo would bring back a registration to the image before.
  clearUndoHistory(host);
  set(session, {
    fixed,
    registration: undefined,
    lastResult: undefined,
    landmarks: [],
    outlines: outlines.filter(({ image }) => image !== 'fixed'),
    calipers: calipers.filter(({ image }) => image !== 'fixed'),
    display: {
      ...display,
      layout: 'fused',
      focus: { image: 'both' },
      fixedWindow: undefined,
      fixedCrosshairsMm: undefined,
      enlargedId: undefined,
      tool: undefined,
    },
  });
}

export async function mayReplaceFixed(session: Session): Promise<boolean> {
  const { registration, calipers, savedFacts } = session.store.getState();
  const isUnsaved = (value: unknown): boolean => Boolean(value) && !savedFacts.has(value);
  return mayDiscard(session, [
    ...(isUnsaved(registration) ? ['alignment'] : []),
    ...(calipers.some((each) => each.image === 'fixed' && isUnsaved(each)) ? ['measurements'] : []),
  ]);
}

/** The last image and its alignment stay until the new one has been read. */
export async function openFixed(
  session: Session,
  from: FixedSource,
  then?: () => void,
): Promise<void> {
  if (!(await mayReplaceFixed(session))) return;
  const read = (job: Job): Promise<OpenFixed> => readFixed(session, from, job);
  run(session, 'align', 'Loading the image', read, (fixed) => {
    replaceFixed(session, fixed);
    then?.();
  });
}
