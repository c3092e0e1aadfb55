// Classifies the input files, and pairs images with their poses.
import { InputError } from '../../common/errors';
import type { Helpers } from '../../workers/task';
import { isDicom } from '../../formats/dicom/isDicom';
import { asVolume, atMostOne, type Found, type Images, type Poses } from './foundInputs';
import { findFrameFiles, isSideFile, readFrameFiles } from '../../formats/raster/frameFiles';
import {
  untracked,
  type ImageSeries,
  type LeftOut,
  type Tracking,
} from '../../formats/values/imageSeries';
import { withFileName, type InputFile } from '../../formats/common/inputFile';
import type { PlusConfig } from '../../formats/plus/config';
import { openSequence, readImageSeries, type Sequence } from '../../formats/plus/readSequence';
import { isRaster, openRaster } from '../../formats/raster/openRaster';
import { isVolumeRaster } from '../../formats/raster/raster';
import { needsOption, type ReadOptions } from '../../formats/values/readOptions';
import type { Recording } from '../../formats/values/recording';
import type { Others } from './sortOthers';

export interface Inputs {
  /** Tracked DICOM, which needs nothing more. */
  readonly recordings: Recording[];
  readonly pairs: { readonly series: ImageSeries; readonly tracking: Tracking }[];
  /** Images with no poses, if `options.cine` says how their probe moved. */
  readonly cines: ImageSeries[];
  readonly config?: PlusConfig;
  readonly leftOut: LeftOut[];
}

/** What the MetaImage and NRRD files hold, and the files that are not theirs. */
async function sortRasters(files: readonly InputFile[]): Promise<Found & { others: InputFile[] }> {
  const all: Sequence[] = [];
  const used = new Set<InputFile | undefined>();
  for (const file of files.filter(({ bytes }) => !isDicom(bytes) && isRaster(bytes))) {
    const raster = await withFileName(file.name, () => openRaster(file, files));
    all.push(await withFileName(file.name, () => openSequence(file, raster)));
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
    });
  }
  return labelled.length > 0 ? labelled : poses;
}

type DicomReader = typeof import('../../formats/dicom/readSweeps').readDicomRecordings;

/** Like the other readers, this one is loaded only for a file of its kind. */
const readDicomRecordings: DicomReader = async (files, ...rest) =>
  files.length > 0
    ? (await import('../../formats/dicom/readSweeps')).readDicomRecordings(files, ...rest)
    : { recordings: [], cines: [], leftOut: [] };

export async function sortInputs(
  files: readonly InputFile[],
  options: ReadOptions,
  signal?: AbortSignal,
  helpers?: Helpers,
): Promise<Inputs> {
  const { others, ...rasters } = await sortRasters(files);
  const [dicom, loose] = [true, false].map((wanted) =>
    others.filter(({ bytes }) => isDicom(bytes) === wanted),
  );
  const rest: Others =
    loose.length > 0
      ? await (await import('./sortOthers')).sortOthers(loose, options, { signal, helpers })
      : { images: [], poses: [], leftOut: [] };
  const found = {
    images: [...rasters.images, ...rest.images],
    poses: [...rasters.poses, ...rest.poses],
  };
  const streams = posesToUse(found, options);
  const isReplacing = !!options.posesFile;
  const { recordings, cines, leftOut } = await readDicomRecordings(
    dicom,
    streams.length === 0 && !options.cine ? 'none' : isReplacing ? 'replacing' : 'offered',
    { signal, helpers },
    options,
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
    else if (streams.length > 0 || options.cine) untrackedImages.push(each);
    else leftOut.push((each.isVolume ? asVolume : untracked)(each.name));
  }
  const all: ImageSeries[] = [];
  for (const each of untrackedImages) all.push(await each.read());
  if (all.length > 0 && streams.length > 0) {
    const { joinTrackings } = await import('../poses/trackings');
    const tracking = joinTrackings(await Promise.all(streams.map((stream) => stream.read())));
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
  return {
    recordings,
    pairs,
    cines: streams.length > 0 ? [] : all,
    config: rest.config,
    leftOut: [...leftOut, ...rest.leftOut],
  };
}
