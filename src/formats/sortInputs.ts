// Classifies the input files, and pairs images with their poses.
import { InputError } from '../common/errors';
import type { Helpers } from '../workers/task';
import { isCalibration, kindOf, type FileKind } from './fileKinds';
import { findFrameFiles, isSideFile, readFrameFiles } from './frameFiles';
import { untracked, type ImageSeries, type LeftOut, type Tracking } from './imageSeries';
import { withFileName, type InputFile } from './inputFile';
import { isNpy } from './npy';
import { readNamedCalibration } from './calibrationFile';
import type { PlusConfig } from './plus/config';
import { openSequence, readImageSeries, type Sequence } from './plus/readSequence';
import { openRaster } from './raster/openRaster';
import { isVolumeRaster } from './raster/raster';
import { needsOption, type ReadOptions } from './readOptions';
import type { Recording } from './recordingType';
import { joinTrackings, tableTracking } from './trackings';
import { readCalibrationMatrix } from './transformFile';
import { describeUnusable } from './unusableFiles';

export interface Inputs {
  /** Tracked DICOM, which needs nothing more. */
  readonly recordings: Recording[];
  readonly pairs: { readonly series: ImageSeries; readonly tracking: Tracking }[];
  readonly config?: PlusConfig;
  readonly leftOut: LeftOut[];
}

/** Decoding is put off until it is known that the images have poses. */
interface Images {
  readonly name: string;
  readonly tracking?: Tracking;
  /** It could as well be a finished volume. */
  readonly isVolume?: boolean;
  read(): ImageSeries | Promise<ImageSeries>;
}

interface Poses {
  readonly name: string;
  /** Only a table of numbers, with nothing to say that they are poses. */
  readonly isUnlabelled?: boolean;
  read(): Tracking | Promise<Tracking>;
}

interface Found {
  readonly images: Images[];
  readonly poses: Poses[];
}

const UNKNOWN =
  'It is neither DICOM nor a PLUS sequence, and no frame, video, pose table or calibration.';

const asVolume = (name: string): LeftOut => ({
  name,
  code: 'IS_VOLUME',
  reason:
    'It is a finished volume, which can be measured or aligned as it is. If it holds frames, ' +
    'tracking is missing: give them as MetaImage or NRRD, with a pose table and a calibration.',
});

function atMostOne<Named extends { name: string }>(all: Named[], what: string): Named | undefined {
  if (all.length <= 1) return all[0];
  throw new InputError(
    `There are several ${what} (${all.map(({ name }) => name).join(', ')}). Give only one.`,
  );
}

async function readCalibration(file: InputFile): Promise<PlusConfig> {
  const named = readNamedCalibration(file.bytes);
  // The XML parser is slow to load, and most recordings come without a config.
  if (kindOf(file) === 'config')
    return { ...(await import('./plus/config')).readPlusConfig(file.bytes), named };
  const matrix = await readCalibrationMatrix(file.bytes);
  return {
    transforms: [{ from: 'Image', to: 'Probe', matrix }],
    shape: {},
    isBareMatrix: true,
    named,
  };
}

/** What the MetaImage and NRRD files hold, and the files that are not theirs. */
async function sortRasters(files: readonly InputFile[]): Promise<Found & { others: InputFile[] }> {
  const all: Sequence[] = [];
  const used = new Set<InputFile | undefined>();
  for (const file of files.filter((each) => kindOf(each) === 'raster')) {
    const raster = await withFileName(file.name, () => openRaster(file, files));
    all.push(await withFileName(file.name, () => openSequence(file.name, raster)));
    used.add(file).add(raster.companion);
  }
  const [sets, images, poses]: [ReturnType<typeof findFrameFiles>, Images[], Poses[]] = [
    findFrameFiles(all),
    [],
    [],
  ];
  for (const set of sets) {
    const series = await readFrameFiles(set, files, all);
    images.push({ name: series.name, tracking: series.tracking, read: () => series });
  }
  const inSets = new Set(sets.flatMap(({ frames }) => frames));
  const isStandalone = (file: { name: string }): boolean =>
    !sets.some((set) => isSideFile(set, file));
  for (const sequence of all.filter((each) => !inSets.has(each) && isStandalone(each))) {
    const { name, raster, tracking } = sequence;
    const read = (): Promise<ImageSeries> => withFileName(name, () => readImageSeries(sequence));
    // Where PLUS records a tracker alone, it writes images of no pixels, or of one.
    if (raster.sizes.includes(0) || raster.sizes[0] * raster.sizes[1] === 1)
      poses.push({ name, read: () => tracking });
    else images.push({ name, tracking, isVolume: isVolumeRaster(raster), read });
  }
  return { images, poses, others: files.filter((file) => !used.has(file) && isStandalone(file)) };
}

async function sortOthers(
  files: readonly InputFile[],
  options: ReadOptions,
  config?: PlusConfig,
  signal?: AbortSignal,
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
            (await import('./video/readVideo')).readVideo(file, signal),
          ),
      });
    else if (kind === 'arrays') {
      const { readArrays } = await import('./arrays');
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
          track(isNpy(bytes) ? (await import('./arrays')).npyAsTable(bytes) : bytes),
      });
    }
  }
  const pictures = files.filter((file) => kindOf(file) === 'picture');
  if (pictures.length > 0)
    images.push({
      name: pictures[0].name,
      read: async () => (await import('./pictures')).readPictures(pictures, signal),
    });
  return { images, poses };
}

const isTracked = ({ tracking }: Images): boolean => !!tracking?.links.length;

/** The named file's, else those that are certainly poses, else any table of numbers. */
function posesToUse({ images, poses }: Found, { posesFile }: ReadOptions): Poses[] {
  if (posesFile) {
    const named = poses.filter(({ name }) => name === posesFile);
    const fromImages = images.filter((each) => each.name === posesFile && isTracked(each));
    const all = [
      ...named,
      ...fromImages.map(({ name, tracking }) => ({ name, read: () => tracking as Tracking })),
    ];
    if (all.length > 0) return all;
    throw new InputError(`${posesFile} holds no poses. Give a pose table or a tracker's stream.`);
  }
  const labelled = poses.filter(({ isUnlabelled }) => !isUnlabelled);
  if (
    posesFile === undefined &&
    labelled.length === 1 &&
    images.length === 1 &&
    isTracked(images[0])
  ) {
    const [{ name }] = labelled;
    throw needsOption(`${images[0].name} holds poses, and so does ${name}. Say which to use.`, {
      option: 'posesFile',
      question: 'Which poses are to be used?',
      choices: [
        { label: `Those in ${name}`, options: { posesFile: name } },
        { label: 'Those stored with the images', options: { posesFile: '' } },
      ],
      firstRows: [],
    });
  }
  return labelled.length > 0 ? labelled : poses;
}

type DicomReader = typeof import('./dicom/readSweeps').readDicomRecordings;

/** Like the other readers, this one is loaded only for a file of its kind. */
const readDicomRecordings: DicomReader = async (files, ...rest) =>
  files.length > 0
    ? (await import('./dicom/readSweeps')).readDicomRecordings(files, ...rest)
    : { recordings: [], cines: [], leftOut: [] };

export async function sortInputs(
  files: readonly InputFile[],
  options: ReadOptions,
  signal?: AbortSignal,
  helpers?: Helpers,
): Promise<Inputs> {
  const { others, ...rasters } = await sortRasters(files);
  const ofKind = (kind?: FileKind): InputFile[] => others.filter((file) => kindOf(file) === kind);
  const calibration = atMostOne(others.filter(isCalibration), 'configs or calibrations');
  const config =
    calibration && (await withFileName(calibration.name, () => readCalibration(calibration)));
  const rest = await sortOthers(others, options, config, signal);
  const found = {
    images: [...rasters.images, ...rest.images],
    poses: [...rasters.poses, ...rest.poses],
  };
  const streams = posesToUse(found, options);
  const isReplacing = !!options.posesFile;
  const { recordings, cines, leftOut } = await readDicomRecordings(
    ofKind('dicom'),
    streams.length === 0 ? 'none' : isReplacing ? 'replacing' : 'offered',
    { signal, helpers },
  );
  const untrackedImages: Images[] = cines.map((series) => ({
    name: series.name,
    read: () => series,
  }));
  const pairs: Inputs['pairs'] = [];
  const images = found.images.filter(
    ({ name }) => found.images.length === 1 || name !== options.posesFile,
  );
  // The named poses are for the images that have none, if there are any such.
  const keepsOwn = !isReplacing || cines.length > 0 || !images.every(isTracked);
  for (const each of images) {
    if (each.tracking && isTracked(each) && keepsOwn)
      pairs.push({ series: await each.read(), tracking: each.tracking });
    else if (streams.length > 0) untrackedImages.push(each);
    else leftOut.push((each.isVolume ? asVolume : untracked)(each.name));
  }
  if (untrackedImages.length > 0) {
    const tracking = joinTrackings(await Promise.all(streams.map((stream) => stream.read())));
    const all: ImageSeries[] = [];
    for (const each of untrackedImages) all.push(await each.read());
    // Images without times on the tracker's clock cannot be matched to a part of the stream.
    const unclocked = all.filter(
      ({ hasOwnClock, frames }) => hasOwnClock || frames[0]?.timeS === undefined,
    );
    atMostOne(unclocked, 'sets of untracked images');
    pairs.push(...all.map((series) => ({ series, tracking })));
  }
  const unusedPoses = found.poses.filter(
    (each) => untrackedImages.length === 0 || !streams.includes(each),
  );
  for (const { name } of unusedPoses)
    leftOut.push({ name, reason: 'It holds poses, but there are no untracked images for them.' });
  leftOut.push(...ofKind('nifti').map(({ name }) => asVolume(name)));
  for (const file of ofKind(undefined).filter(({ name }) => name !== options.posesFile))
    leftOut.push({
      name: file.name,
      reason: describeUnusable(file) ?? UNKNOWN,
      code: 'UNKNOWN_FILE',
    });
  return { recordings, pairs, config, leftOut };
}
