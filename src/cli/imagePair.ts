// The images and landmarks that `register` is given.
import { basename } from 'node:path';
import { InputError } from '../common/errors';
import { text } from '../formats/dicom/dataset';
import { isDicom } from '../formats/dicom/isDicom';
import { parseDicom } from '../formats/dicom/parse';
import type { FixedModality } from '../formats/dicom/registration';
import { holdsVolume } from '../recording/files/holdsVolume';
import { withFileName, type InputFile } from '../formats/common/inputFile';
import {
  pairLandmarks,
  readLandmarkTable,
  type LandmarkPair,
} from '../formats/tables/landmarkTable';
import { readPointList } from '../formats/tables/pointList';
import { readVolume } from '../formats/volume/readVolume';
import { sourcesOfRecordings, type FixedImage, type UltrasoundVolume } from '../register/images';
import { imageOfUltrasound, namedImage } from '../visit/images';
import type { ReadUltrasound } from '../visit/open';
import { imageOfSave } from '../visit/restore';
import { listFiles, looksSaved } from '../visit/saves';
import type { VisitImage } from '../visit/visit';
import { toUltrasoundVolumeTask } from '../register/imageTasks';
import { runOnVolume } from './volumeInput';
import type { Context } from './command';
import { openRecordings, readFiles, readInputs, withNamedInputs } from './inputs';
import { readFixedImage, readOneFile } from './registrationInputs';
import type { SweepFlags } from './sweepOptions';
import { loadLink } from './treatmentOptions';

export interface ImageFlags extends SweepFlags {
  readonly ct?: string;
  readonly mr?: string;
  readonly prior?: string;
  readonly priorRegistration?: string;
  readonly landmarks?: string;
  readonly ctLandmarks?: string;
}

interface FixedChoice {
  readonly path: string;
  readonly modality: FixedModality;
}

export function fixedChoiceOf({ ct, mr, prior }: ImageFlags): FixedChoice {
  const given = Object.entries({ CT: ct, MR: mr, US: prior }).flatMap(([modality, path]) =>
    path === undefined ? [] : { path, modality: modality as FixedModality },
  );
  if (given.length === 1) return given[0];
  throw new InputError('Give exactly one fixed image: --ct, --mr or --prior.');
}

/** A series of slices is a volume too, whether we saved it or it is a CT given by mistake. */
function isSliceSeries(files: readonly InputFile[]): boolean {
  const first = files.find(({ bytes }) => isDicom(bytes));
  return !!first && ['CT', 'MR'].includes(text(parseDicom(first.bytes), 'Modality') ?? '');
}

/** Undefined if the files are sweeps. */
async function ultrasoundVolumeIn(
  files: InputFile[],
  context: Context,
): Promise<UltrasoundVolume | undefined> {
  if (!holdsVolume(files) && !(await withFileName(files[0]?.name, () => isSliceSeries(files))))
    return undefined;
  const volume = await readVolume(files, { ...context.readFlags, modality: 'US' });
  context.warnings.push(...volume.warnings);
  return withFileName(files[0].name, () =>
    runOnVolume(toUltrasoundVolumeTask, { volume }, context),
  );
}

async function loadPrior(
  path: string,
  { priorRegistration }: ImageFlags,
  context: Context,
): Promise<FixedImage> {
  const [files, job] = [await readFiles([path], context.signal), context.job('Reconstructing')];
  if (looksSaved(files)) {
    const blobs = files.map(({ name, bytes }) => ({ name, blob: new Blob([bytes.slice()]) }));
    const [save] = (await listFiles(blobs, job)).saves;
    if (save) return imageOfSave(save, {}, job);
  }
  const volume = await ultrasoundVolumeIn(files, context);
  if (volume) return volume;
  // The calibration and mask are the probe's, but a pose table and its lag belong to one recording.
  const own = { ...context, readFlags: { ...context.readFlags, poses: undefined, lag: undefined } };
  const recordings = await openRecordings(await withNamedInputs(files, own), own, [path]);
  const link =
    priorRegistration === undefined
      ? undefined
      : await loadLink(priorRegistration, sourcesOfRecordings(recordings));
  return imageOfUltrasound({ recordings }, job, link?.stored.corrections);
}

export async function loadFixed(flags: ImageFlags, context: Context): Promise<VisitImage> {
  const { path, modality } = fixedChoiceOf(flags);
  const image = await (modality === 'US'
    ? loadPrior(path, flags, context)
    : readFixedImage(path, modality, context));
  return namedImage(image, basename(path));
}

export async function loadMoving(
  paths: string[],
  flags: ImageFlags,
  context: Context,
): Promise<ReadUltrasound> {
  const files = await readInputs(paths, context);
  const volume =
    context.readFlags.poses === undefined ? await ultrasoundVolumeIn(files, context) : undefined;
  if (!volume) return { recordings: await openRecordings(files, context, paths) };
  if (flags.align !== undefined || flags.steady)
    context.warnings.push('--align and --steady need sweeps, so the volume is used as it is.');
  return { recordings: [], volume };
}

export async function loadLandmarks({
  landmarks,
  ctLandmarks,
}: ImageFlags): Promise<LandmarkPair[] | undefined> {
  if (landmarks === undefined) return undefined;
  if (ctLandmarks === undefined)
    return readOneFile(landmarks, (bytes) => readLandmarkTable(bytes, landmarks));
  return pairLandmarks(
    await readOneFile(landmarks, readPointList),
    await readOneFile(ctLandmarks, readPointList),
  );
}
