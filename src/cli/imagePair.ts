// The images and landmarks that `register` is given.
import { InputError } from '../common/errors';
import type { Corrections, FixedModality, RegisteredImages } from '../formats/dicom/registration';
import { readLandmarkTable, type LandmarkPair } from '../formats/tables/landmarkTable';
import { usableSweeps } from '../reconstruct/usableSweeps';
import { correctedSweeps, rangesOf, toCorrections } from '../register/corrections';
import { sourcesOfRecordings, type FixedImage, type MovingImage } from '../register/images';
import type { Context } from './command';
import { loadRecordings } from './inputs';
import { readFixedImage, readOneFile } from './registrationInputs';
import { alignedSweeps, type SweepFlags } from './sweepOptions';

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

export async function loadFixed(flags: ImageFlags, context: Context): Promise<FixedImage> {
  const { path, modality } = fixedChoiceOf(flags);
  return readFixedImage(path, modality, context);
}

interface LoadedMoving {
  readonly sources: RegisteredImages;
  /** Applies a saved registration's corrections, unless the flags ask for new ones. */
  correct(saved?: Corrections): Promise<{ moving: MovingImage; corrections?: Corrections }>;
}

export async function loadMoving(
  paths: string[],
  flags: ImageFlags,
  context: Context,
): Promise<LoadedMoving> {
  const recordings = await loadRecordings(paths, context);
  return {
    sources: sourcesOfRecordings(recordings),
    async correct(saved) {
      if (saved && flags.align === undefined) {
        const recorded = recordings.map(({ sweep }) => sweep);
        const sweeps = correctedSweeps(rangesOf(saved, recordings), recorded);
        return { moving: { sweeps: usableSweeps(sweeps) }, corrections: saved };
      }
      const { sweeps, ranges } = await alignedSweeps(recordings, flags, context);
      const corrections = toCorrections(ranges, recordings, false);
      return { moving: { sweeps: usableSweeps(sweeps) }, corrections };
    },
  };
}

export async function loadLandmarks({
  landmarks,
}: ImageFlags): Promise<LandmarkPair[] | undefined> {
  return landmarks === undefined ? undefined : readOneFile(landmarks, readLandmarkTable);
}
