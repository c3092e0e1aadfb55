// The images and landmarks that `register` is given.
import { InputError } from '../common/errors';
import { text } from '../formats/dicom/dataset';
import { isDicom } from '../formats/dicom/isDicom';
import { parseDicom } from '../formats/dicom/parse';
import type { Corrections, FixedModality, RegisteredImages } from '../formats/dicom/registration';
import { holdsVolume } from '../recording/files/holdsVolume';
import { withFileName, type InputFile } from '../formats/common/inputFile';
import {
  pairLandmarks,
  readLandmarkTable,
  type LandmarkPair,
} from '../formats/tables/landmarkTable';
import { readPointList } from '../formats/tables/pointList';
import { readVolume } from '../formats/volume/readVolume';
import { usableSweeps } from '../reconstruct/usableSweeps';
import { correctedSweeps, rangesOf, toCorrections } from '../register/corrections';
import { sourcesOfRecordings, sourcesOfVolume, toUltrasoundVolume } from '../register/images';
import type { FixedImage, MovingImage, UltrasoundVolume } from '../register/images';
import { reconstructPrior } from '../register/prior';
import type { SteadyReport } from '../steady/report';
import type { Context } from './command';
import { openRecordings, readFiles, readInputs, withNamedInputs } from './inputs';
import { readFixedImage, readOneFile } from './registrationInputs';
import { alignedSweeps, steadied, type SweepFlags } from './sweepOptions';

export interface ImageFlags extends SweepFlags {
  readonly ct?: string;
  readonly mr?: string;
  readonly prior?: string;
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
  const volume = await readVolume(files);
  context.warnings.push(...volume.warnings);
  return withFileName(files[0].name, () => toUltrasoundVolume(volume));
}

export async function loadFixed(flags: ImageFlags, context: Context): Promise<FixedImage> {
  const { path, modality } = fixedChoiceOf(flags);
  if (modality !== 'US') return readFixedImage(path, modality, context);
  const files = await readFiles([path], context.signal);
  const volume = await ultrasoundVolumeIn(files, context);
  if (volume) return volume;
  // The calibration and mask are the probe's, but a pose table and its lag belong to one recording.
  const own = { ...context, readFlags: { ...context.readFlags, poses: undefined, lag: undefined } };
  const recordings = await openRecordings(await withNamedInputs(files, own), own);
  return reconstructPrior(recordings, context.job('Reconstructing'));
}

interface Corrected {
  readonly moving: MovingImage;
  readonly corrections?: Corrections;
  readonly steadying?: readonly SteadyReport[];
}

interface LoadedMoving {
  readonly sources: RegisteredImages;
  /** Applies a saved registration's corrections, unless the flags ask for new ones. */
  correct(saved?: Corrections): Promise<Corrected>;
}

export async function loadMoving(
  paths: string[],
  flags: ImageFlags,
  context: Context,
): Promise<LoadedMoving> {
  const files = await readInputs(paths, context);
  const volume =
    context.readFlags.poses === undefined ? await ultrasoundVolumeIn(files, context) : undefined;
  const asksForCorrections = flags.align !== undefined || flags.steady === true;
  if (volume) {
    if (asksForCorrections)
      context.warnings.push('--align and --steady need sweeps, so the volume is used as it is.');
    return { sources: sourcesOfVolume(volume), correct: async () => ({ moving: { volume } }) };
  }
  const recordings = await openRecordings(files, context);
  return {
    sources: sourcesOfRecordings(recordings),
    async correct(saved) {
      if (saved && !asksForCorrections) {
        const whole = await steadied(recordings, saved.steady, context);
        const recorded = whole.recordings.map(({ sweep }) => sweep);
        const sweeps = usableSweeps(correctedSweeps(rangesOf(saved, recordings), recorded));
        return { moving: { sweeps }, corrections: saved, steadying: whole.steadying };
      }
      const { sweeps, ranges, steadying } = await alignedSweeps(recordings, flags, context);
      const corrections = toCorrections(ranges, recordings, flags.steady === true);
      return { moving: { sweeps: usableSweeps(sweeps) }, corrections, steadying };
    },
  };
}

export async function loadLandmarks({
  landmarks,
  ctLandmarks,
}: ImageFlags): Promise<LandmarkPair[] | undefined> {
  if (landmarks === undefined) return undefined;
  if (ctLandmarks === undefined) return readOneFile(landmarks, readLandmarkTable);
  return pairLandmarks(
    await readOneFile(landmarks, readPointList),
    await readOneFile(ctLandmarks, readPointList),
  );
}
