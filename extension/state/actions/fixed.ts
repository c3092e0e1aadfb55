// Opening the fixed image.
import type { BlobFile, ReadRequest } from '../../../src/blobs/blobTasks';
import { codeOf } from '../../../src/common/errors';
import type { FixedModality } from '../../../src/formats/dicom/registration';
import type { FixedImage } from '../../../src/register/images';
import { namedImage, namesOtherPatient, readImage, withFixed } from '../../../src/visit/images';
import { imageOfSave } from '../../../src/visit/restore';
import { findSaves, listFiles, looksSaved, type Save } from '../../../src/visit/saves';
import type { VisitImage } from '../../../src/visit/visit';
import { partOf, type Job } from '../../../src/workers/job';
import { displayLimits } from '../../host/graphics';
import { clearUndoHistory } from '../../host/history';
import type { FoundSeries } from '../../host/search';
import type { Display } from '../display';
import { formatPatient } from '../format';
import { archiveOf, fetchFoundSeries } from '../readSeries';
import type { Session } from '../session';
import { declined, run } from './activity';
import { ask, set } from './change';
import { optionRequestOf, type ReadOptions } from '../../../src/formats/values/readOptions';

/** A series of the PACS, files, or an image that the visit has already. */
export type FixedSource = FoundSeries | { readonly files: readonly BlobFile[] } | VisitImage;

const MODALITIES = [
  ['CT', 'CT'],
  ['MR', 'MR'],
  ['US', 'Earlier ultrasound'],
] as const;

/** Asks what the files leave open, such as which phase to take, and gives the answers with the image. */
async function readAsking(
  session: Session,
  request: ReadRequest,
  modality: FixedModality | undefined,
  job: Job,
): Promise<{ image: FixedImage; options?: ReadOptions }> {
  async function choose(title: string, text: string, answers: string[]): Promise<number> {
    const answer = await ask(session, { title, text, answers });
    if (answer === undefined) throw declined();
    return answer;
  }
  try {
    return { image: await readImage(request, modality, job), options: request.options };
  } catch (error) {
    if (codeOf(error) === 'UNKNOWN_MODALITY') {
      const answer = await choose(
        'What does the file show?',
        'This format does not say.',
        MODALITIES.map(([, name]) => name),
      );
      return readAsking(session, request, MODALITIES[answer][0], job);
    }
    const { question = '', choices = [] } = optionRequestOf(error) ?? {};
    if (choices.length === 0) throw error;
    const answer = await choose(
      'How is the image to be read?',
      question,
      choices.map(({ label }) => label),
    );
    const options = { ...request.options, ...choices[answer].options };
    return readAsking(session, { ...request, options }, modality, job);
  }
}

/** The newest save of an earlier ultrasound, which has its mask and corrections. */
async function saveOf(
  session: Session,
  from: Exclude<FixedSource, VisitImage>,
  job: Job,
): Promise<Save | undefined> {
  if ('files' in from)
    return looksSaved(from.files) ? (await listFiles(from.files, job)).saves[0] : undefined;
  const archive = archiveOf(session);
  if (from.modality !== 'US' || !archive) return undefined;
  const { saves, failure } = await findSaves(archive, from.studyUid, job);
  if (failure) throw failure;
  return saves.find(({ record }) =>
    record.objects.recording?.series.some((each) => each.seriesInstanceUid === from.seriesUid),
  );
}

async function read(
  session: Session,
  from: Exclude<FixedSource, VisitImage>,
  job: Job,
): Promise<VisitImage> {
  const { host } = session;
  const save = await saveOf(session, from, partOf(job, 0, 0));
  const settings = { archive: archiveOf(session), limits: displayLimits(host.site.memoryLimitMb) };
  if (save) return imageOfSave(save, settings, job);
  const isFiles = 'files' in from;
  const files = isFiles ? from.files : await fetchFoundSeries(host, from, partOf(job, 0, 0.8));
  const modality = !isFiles && from.modality === 'US' ? 'US' : undefined;
  const { image, options } = await readAsking(session, { files }, modality, partOf(job, 0.8, 1));
  const label = isFiles ? (image.source?.description ?? files[0].name) : from.description;
  return options
    ? { ...namedImage(image, options.stack ? `${label} (${options.stack})` : label), options }
    : namedImage(image, label);
}

export const isOpenFixed = ({ seriesUid }: FoundSeries, image?: VisitImage): boolean =>
  image?.source?.seriesInstanceUid === seriesUid;

/** Changes nothing. An image of another patient needs the user's word. */
export async function readFixed(
  session: Session,
  from: FixedSource,
  job: Job,
): Promise<VisitImage> {
  if ('id' in from) return from;
  const { images } = session.store.getState();
  // A series of several phases is asked about again, so that another can be chosen.
  const known =
    'files' in from ? undefined : images.find((each) => isOpenFixed(from, each) && !each.options);
  const image = known ?? (await read(session, from, job));
  const state = session.store.getState();
  if (known || !namesOtherPatient(state, image)) return image;
  const answer = await ask(session, {
    title: 'Is this the same person?',
    text: `This image is filed under ${formatPatient(image.identity)}, and the ultrasound under ${formatPatient(state.identity)}.`,
    answers: ['Yes, open it'],
  });
  if (answer === undefined) throw declined();
  return image;
}

/** How the views start out with another fixed image. */
export const FOR_NEW_FIXED = {
  layout: 'fused',
  focus: { image: 'both' },
  fixedWindow: undefined,
  fixedCrosshairsMm: undefined,
  enlargedId: undefined,
  tool: undefined,
} satisfies Partial<Display>;

/** The work on the image before stays in the visit, and comes back with that image. */
export function showFixed(session: Session, fixed: VisitImage): void {
  const state = session.store.getState();
  // An undo could bring back work on an image that the visit no longer has.
  clearUndoHistory(session.host);
  set(session, {
    ...withFixed(state, fixed),
    lastResult: undefined,
    display: { ...state.display, ...FOR_NEW_FIXED },
  });
}

/** The last image stays until the new one has been read. */
export function openFixed(session: Session, from: FixedSource, then?: () => void): void {
  const work = (job: Job): Promise<VisitImage> => readFixed(session, from, job);
  run(session, 'align', 'Loading the image', work, (fixed) => {
    showFixed(session, fixed);
    then?.();
  });
}
