// Reads what a calibration needs from files. Only a worker or the command line loads this.
import { codeOf, InputError } from '../common/errors';
import type { UncalibratedRecording } from '../recording/poses/attachPoses';
import { isCalibration, kindOf } from '../recording/files/fileKinds';
import { withFileName, type InputFile } from '../formats/common/inputFile';
import { readWirePhantom } from '../formats/plus/phantom';
import { readRecordings, readUncalibrated, type ReadOptions } from '../recording/readRecordings';
import { compose, invert } from '../geometry/affine';
import type { RefineInputs } from './refine/refine';
import type { ImportInfo } from './result';
import type { WireInputs } from './wires/calibrate';

const configIn = (files: readonly InputFile[]): InputFile | undefined =>
  files.find((file) => kindOf(file) === 'config');

/** `files` hold the recordings and the PLUS config; `checkFiles` a second recording. */
export async function readWireInputs(
  files: readonly InputFile[],
  checkFiles: readonly InputFile[],
  options: ReadOptions,
  signal?: AbortSignal,
): Promise<WireInputs> {
  const config = configIn(files);
  if (!config) {
    throw new InputError(
      'The wire phantom is not described. Give a PLUS config with its PhantomDefinition.',
      { code: 'MISSING_PHANTOM' },
    );
  }
  const { nWires, phantomToReference } = await withFileName(config.name, () =>
    readWirePhantom(config.bytes),
  );
  const second = [...checkFiles.filter((file) => !isCalibration(file)), config];
  async function readIn(to?: string): Promise<Pick<WireInputs, 'recordings' | 'checks'>> {
    const read = async (given: readonly InputFile[]): Promise<UncalibratedRecording[]> =>
      (await readUncalibrated(given, options, to, signal)).map((recording) => {
        if (!phantomToReference) return recording;
        const toPhantom = invert(phantomToReference);
        const frames = recording.frames.map(({ probeToReference: pose, ...frame }) => ({
          ...frame,
          probeToReference: pose && compose(toPhantom, pose),
        }));
        return { ...recording, frames };
      });
    return {
      recordings: await read(files),
      checks: checkFiles.length > 0 ? await read(second) : [],
    };
  }
  if (phantomToReference)
    return { nWires, config: config.bytes, isPoseGiven: true, ...(await readIn()) };
  try {
    return { nWires, config: config.bytes, isPoseGiven: true, ...(await readIn('Phantom')) };
  } catch (error) {
    if (!codeOf(error)?.startsWith('MISSING_')) throw error;
    return { nWires, config: config.bytes, isPoseGiven: false, ...(await readIn()) };
  }
}

/** `files` hold the sweeps and their rough calibration. */
export async function readRefineInputs(
  files: readonly InputFile[],
  options: ReadOptions,
  signal?: AbortSignal,
): Promise<RefineInputs> {
  const recordings = await readRecordings(files, options, signal);
  const { lagMs } = recordings[0];
  // The calibration may be a chain of transforms, so it is taken from what that chain does to a frame.
  const [{ frames, crop }] = await readUncalibrated(
    files,
    { ...options, lagMs },
    undefined,
    signal,
  );
  const [imageToProbe] = recordings[0].sweep.frames.flatMap(({ imageToReference }, n) => {
    const { probeToReference } = frames[n];
    return imageToReference && probeToReference
      ? [compose(invert(probeToReference), imageToReference)]
      : [];
  });
  return {
    recordings: recordings.map(({ sweep }) => sweep),
    imageToProbe,
    crop,
    config: configIn(files)?.bytes,
    lagMs: lagMs ?? 0,
    warnings: [...new Set(recordings.flatMap(({ warnings }) => warnings))],
  };
}

export async function describeImport(
  files: readonly InputFile[],
  options: ReadOptions,
): Promise<ImportInfo> {
  const [{ width, height, statedPixelMm, depthMm }] = await readUncalibrated(files, options);
  const calibrationName = files.find(isCalibration)?.name;
  return {
    width,
    height,
    depthMm,
    pixelMm: statedPixelMm?.[1],
    calibrationName,
    config: configIn(files)?.bytes,
  };
}
