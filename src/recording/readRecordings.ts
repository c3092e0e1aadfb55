import { codeOf, InputError } from '../common/errors';
import type { Lag } from '../sweep/lag';
import type { Helpers } from '../workers/task';
import {
  attachPoses,
  attachProbePoses,
  measureLag,
  type UncalibratedRecording,
} from './poses/attachPoses';
import { checkRecording, finishRecording } from './finishRecording';
import type { Cine } from './cine';
import { atMostOne } from './files/foundInputs';
import type { LeftOut } from '../formats/values/imageSeries';
import { withFileName, type InputFile } from '../formats/common/inputFile';
import { NO_REFERENCE, optionRequestOf, type ReadOptions } from '../formats/values/readOptions';
import type { Recording } from '../formats/values/recording';
import { sortInputs, type Inputs } from './files/sortInputs';

export type { InputFile, ReadOptions, Recording };

const finish = (read: Recording, options: ReadOptions): Recording =>
  finishRecording(checkRecording(read, options), options);

function noRecordingError(leftOut: readonly LeftOut[]): InputError {
  // Unused poses have no code, so a problem with the images is reported first.
  const first = leftOut.find(({ code }) => code) ?? leftOut[0];
  if (!first)
    return new InputError('There is no ultrasound here. Give tracked DICOM or a PLUS sequence.', {
      code: 'NO_ULTRASOUND',
    });
  return new InputError(`${first.name}: ${first.reason}`, { code: first.code ?? 'NO_IMAGES' });
}

/**
 * The missing poses or calibration may be among the files that were not recognised, so name those.
 */
function withUnknownFiles(error: unknown, { leftOut }: Inputs): unknown {
  const unknown = leftOut.filter(({ code }) => code === 'UNKNOWN_FILE').slice(0, 3);
  const code = codeOf(error) ?? '';
  if (!['MISSING_POSES', 'MISSING_CALIBRATION'].includes(code) || unknown.length === 0)
    return error;
  return new InputError(
    `${(error as Error).message} Not understood: ${unknown.map(({ name }) => name).join(', ')}. ` +
      `${unknown[0].reason} A matrix is 16 plain numbers, and a pose table has the header time,x,y,z,qw,qx,qy,qz.`,
    { code, cause: error },
  );
}

/**
 * Reads any mix of DICOM, sequences, videos, frames and pose tables, with at most one calibration
 * among them. Gives at least one recording. Frames are views into the files' bytes wherever they
 * can be.
 */
export async function readRecordings(
  files: readonly InputFile[],
  options: ReadOptions = {},
  signal?: AbortSignal,
  helpers?: Helpers,
): Promise<Recording[]> {
  const inputs = await sortInputs(files, options, signal, helpers);
  return finishAll(inputs, options).catch((error) => {
    throw withUnknownFiles(error, inputs);
  });
}

/** It shares its coordinates with nothing, so it is taken alone. */
async function onlyCineOf(inputs: Inputs, options: ReadOptions): Promise<Cine> {
  const { cines, recordings, pairs, config, leftOut } = inputs;
  const moving = cines.filter(({ frames }) => frames.length > 1);
  const series = atMostOne(moving, 'untracked cines') ?? cines[0];
  if (!series) throw noRecordingError(leftOut);
  const others = [...cines, ...recordings, ...pairs.map((pair) => pair.series)];
  for (const { name } of others.filter((each) => each !== series))
    series.warnings.add(`Left out ${name}: An untracked cine cannot be combined with it.`);
  for (const { name, reason } of leftOut) series.warnings.add(`Left out ${name}: ${reason}`);
  if (config) series.warnings.add('The calibration is not used, since there are no poses.');
  const { cineOf } = await import('./cine');
  return withFileName(series.name, () => cineOf(series, options));
}

/** An untracked cine, before the user has said how its probe moved. */
export async function readCine(
  files: readonly InputFile[],
  options: ReadOptions = {},
  helpers?: Helpers,
): Promise<Cine> {
  const inputs = await sortInputs(files, { ...options, cine: {} }, undefined, helpers);
  return onlyCineOf(inputs, options);
}

/** The stored copy of a cine can be spread over another length or angle. */
async function finishDicom(read: Recording, options: ReadOptions): Promise<Recording> {
  const finished = finish(read, options);
  if (!read.travel || !options.cine) return finished;
  return (await import('./cine')).withTravel(finished, read.travel, options.cine);
}

async function finishAll(inputs: Inputs, options: ReadOptions): Promise<Recording[]> {
  const { recordings: dicom, pairs, cines, config, leftOut } = inputs;
  if (cines.length > 0) {
    const [cine, { placeCine }] = [await onlyCineOf(inputs, options), await import('./cine')];
    return [await withFileName(cine.name, () => placeCine(cine, options))];
  }
  const recordings = [];
  for (const read of dicom)
    recordings.push(await withFileName(read.name, () => finishDicom(read, options)));
  for (const { series, tracking } of pairs) {
    const read = async (): Promise<Recording> =>
      finish(await attachPoses(series, tracking, config, options), options);
    recordings.push(await withFileName(series.name, read));
  }
  if (recordings.length === 0) throw noRecordingError(leftOut);
  const { warnings } = recordings[0];
  for (const { name, reason } of leftOut) warnings.push(`Left out ${name}: ${reason}`);
  if (config && pairs.length === 0)
    warnings.push('The PLUS config is not used: DICOM holds its own calibration.');
  if (options.cine && !recordings[0].travel)
    warnings.push('The frames have poses, so the length or angle that was given is not used.');
  if (options.lagMs && dicom.length > 0) warnings.push('The lag is not applied to tracked DICOM.');
  return recordings;
}

/** The lag of a water-tank recording. Unlike reading it with `lagMs: 'auto'`, this needs no calibration. */
export const readLag = (
  files: readonly InputFile[],
  signal?: AbortSignal,
  options: ReadOptions = {},
): Promise<Lag> =>
  readLagWith(files, signal, options).catch((error) => {
    if (optionRequestOf(error)?.option !== 'referenceTool') throw error;
    // A tank does not move.
    return readLagWith(files, signal, { ...options, referenceTool: NO_REFERENCE });
  });

async function readLagWith(
  files: readonly InputFile[],
  signal: AbortSignal | undefined,
  options: ReadOptions,
): Promise<Lag> {
  const { recordings, pairs, config, leftOut } = await sortInputs(files, options, signal);
  if (pairs.length + recordings.length === 0) throw noRecordingError(leftOut);
  if (pairs.length !== 1) {
    throw new InputError(
      'Give one water-tank recording: a PLUS sequence, or images and a stream of poses.',
    );
  }
  const [{ series, tracking }] = pairs;
  return withFileName(series.name, () => measureLag(series, tracking, config, options));
}

/** Frames with the poses of the probe's marker, in the reference or else in the frame named `to`. */
export async function readUncalibrated(
  files: readonly InputFile[],
  options: ReadOptions = {},
  to?: string,
  signal?: AbortSignal,
): Promise<UncalibratedRecording[]> {
  const { recordings, pairs, config, leftOut } = await sortInputs(files, options, signal);
  if (recordings.length > 0) {
    throw new InputError(
      "Tracked DICOM holds the image's poses, not the probe's. Give the recording as it was made.",
      { code: 'ALREADY_CALIBRATED' },
    );
  }
  if (pairs.length === 0) throw noRecordingError(leftOut);
  return Promise.all(
    pairs.map(({ series, tracking }) =>
      withFileName(series.name, () => attachProbePoses(series, tracking, config, options, to)),
    ),
  );
}
