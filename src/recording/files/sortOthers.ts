// The input files that are neither DICOM nor MetaImage or NRRD. Most recordings come with none.
import { readNamedCalibration } from '../../formats/transforms/calibrationFile';
import { isCalibration, kindOf } from './fileKinds';
import { asVolume, atMostOne, type Found, type Images, type Poses } from './foundInputs';
import type { LeftOut, Tracking } from '../../formats/values/imageSeries';
import { withFileName, type InputFile } from '../../formats/common/inputFile';
import { isNpy } from '../../formats/arrays/npy';
import type { PlusConfig } from '../../formats/plus/config';
import type { ReadOptions } from '../../formats/values/readOptions';
import { tableTracking } from '../poses/trackings';
import { readCalibrationMatrix } from '../../formats/transforms/transformFile';
import { describeUnusable } from '../../formats/common/unusableFiles';
import type { Runner } from '../../workers/runner';

export interface Others extends Found {
  readonly config?: PlusConfig;
  readonly leftOut: LeftOut[];
}

const UNKNOWN =
  'It is neither DICOM nor a PLUS sequence, and no frame, video, pose table or calibration.';

async function readCalibration(file: InputFile): Promise<PlusConfig> {
  const named = readNamedCalibration(file.bytes);
  // The XML parser is slow to load, and most recordings come without a config.
  if (kindOf(file) === 'config')
    return { ...(await import('../../formats/plus/config')).readPlusConfig(file.bytes), named };
  const matrix = await readCalibrationMatrix(file.bytes);
  return {
    transforms: [{ from: 'Image', to: 'Probe', matrix }],
    shape: {},
    isBareMatrix: true,
    named,
  };
}

async function findImagesAndPoses(
  files: readonly InputFile[],
  options: ReadOptions,
  config: PlusConfig | undefined,
  runner: Runner,
): Promise<Found> {
  const [images, poses]: [Images[], Poses[]] = [[], []];
  for (const file of files) {
    const [{ name, bytes }, kind] = [file, kindOf(file)];
    const track = (table: Uint8Array | Promise<Uint8Array>): Promise<Tracking> =>
      withFileName(name, async () => tableTracking(name, await table, options, config));
    if (kind === 'video')
      images.push({
        name,
        read: () =>
          withFileName(name, async () =>
            (await import('../../formats/video/readVideo')).readVideo(file, runner.signal),
          ),
      });
    else if (kind === 'arrays') {
      const { readArrays } = await import('../../formats/arrays/arrays');
      const { series, table } = await withFileName(name, () => readArrays(file));
      const tracking = series && table && (await track(table));
      if (series) images.push({ name, tracking, read: () => ({ ...series, tracking }) });
      else if (table) poses.push({ name, read: () => track(table) });
    } else if (kind === 'poses' || kind === 'numbers' || name === options.posesFile) {
      const isUnlabelled = kind !== 'poses';
      poses.push({
        name,
        isUnlabelled,
        read: async () =>
          track(
            isNpy(bytes) ? (await import('../../formats/arrays/arrays')).npyAsTable(bytes) : bytes,
          ),
      });
    }
  }
  const pictures = files.filter((file) => kindOf(file) === 'picture');
  if (pictures.length > 0)
    images.push({
      name: pictures[0].name,
      read: async () =>
        (await import('../../formats/pictures/pictures')).readPictures(pictures, runner),
    });
  return { images, poses };
}

export async function sortOthers(
  files: readonly InputFile[],
  options: ReadOptions,
  runner: Runner,
): Promise<Others> {
  const calibration = atMostOne(files.filter(isCalibration), 'configs or calibrations');
  const config =
    calibration && (await withFileName(calibration.name, () => readCalibration(calibration)));
  const volumes = files.filter((file) => kindOf(file) === 'nifti');
  const unknown = files.filter((file) => !kindOf(file) && file.name !== options.posesFile);
  const leftOut = [
    ...volumes.map(({ name }) => asVolume(name)),
    ...unknown.map((file) => ({
      name: file.name,
      reason: describeUnusable(file) ?? UNKNOWN,
      code: 'UNKNOWN_FILE',
    })),
  ];
  return { ...(await findImagesAndPoses(files, options, config, runner)), config, leftOut };
}
