import { InputError } from '../common/errors';
import { isRigid } from '../geometry/rigid';
import { readDicomRecordings } from './dicom/readSweeps';
import { isCalibration, kindOf, type FileKind } from './fileKinds';
import { UNTRACKED, type ImageSeries, type Tracking } from './imageSeries';
import { namingFile, type InputFile } from './inputFile';
import { readPictures } from './pictures';
import type { PlusConfig } from './plus/config';
import { openSequence, readImageSeries, type Sequence } from './plus/readSequence';
import { openRaster } from './raster/openRaster';
import type { Recording } from './recording';
import { readMatrix } from './tables/matrixText';
import { readPoseTable } from './tables/poseTable';

/** What a heap of files holds. */
export interface Inputs {
  /** Tracked DICOM, which needs nothing more. */
  readonly recordings: Recording[];
  readonly pairs: { readonly series: ImageSeries; readonly tracking: Tracking }[];
  readonly config?: PlusConfig;
  /** For each file of no use, its name and the reason. */
  readonly leftOut: string[];
  /** The names of those among them that are of no known kind. */
  readonly unknown: string[];
}

const UNKNOWN =
  'It is neither DICOM nor a PLUS sequence, and no PNG or JPEG frame, pose table or calibration.';

function atMostOne<Named extends { name: string }>(all: Named[], what: string): Named | undefined {
  if (all.length <= 1) return all[0];
  throw new InputError(
    `There are several ${what} (${all.map(({ name }) => name).join(', ')}). Give only one.`,
  );
}

async function readCalibration(file: InputFile): Promise<PlusConfig> {
  // The XML parser is slow to load, and most recordings come without a config.
  if (kindOf(file) === 'config') return (await import('./plus/config')).readPlusConfig(file.bytes);
  return {
    transforms: [{ from: 'Image', to: 'Probe', matrix: readMatrix(file.bytes) }],
    shape: {},
  };
}

/** A table's poses are the probe's, unless they hold a pixel size: then they are the image's. */
function tableTracking({ name, bytes }: InputFile, config?: PlusConfig): Tracking {
  const { poses, timesS } = readPoseTable(bytes);
  const first = poses.find(Boolean);
  const hasScale =
    first && !isRigid(first) && Math.abs(Math.hypot(...first.slice(0, 3)) - 1) > 0.02;
  const to = config?.referenceFrame === 'Tracker' ? 'Tracker' : 'Reference';
  const link = { from: hasScale ? 'Image' : 'Probe', to, at: (row: number) => poses[row] };
  return { name, links: [link], count: poses.length, timesS };
}

async function openSequences(
  files: readonly InputFile[],
): Promise<{ sequences: Sequence[]; others: InputFile[] }> {
  const sequences = [];
  const used = new Set<InputFile | undefined>();
  for (const file of files.filter((each) => kindOf(each) === 'raster')) {
    const raster = await namingFile(file.name, () => openRaster(file, files));
    sequences.push(await namingFile(file.name, () => openSequence(file.name, raster)));
    used.add(file).add(raster.companion);
  }
  return { sequences, others: files.filter((file) => !used.has(file)) };
}

export async function sortInputs(
  files: readonly InputFile[],
  signal?: AbortSignal,
): Promise<Inputs> {
  const { sequences, others } = await openSequences(files);
  const ofKind = (kind?: FileKind): InputFile[] => others.filter((file) => kindOf(file) === kind);
  const calibration = atMostOne(others.filter(isCalibration), 'configs or calibrations');
  const config =
    calibration && (await namingFile(calibration.name, () => readCalibration(calibration)));
  const hasImages = ({ raster }: Sequence): boolean => !raster.sizes.includes(0);
  const streams = sequences.filter((each) => !hasImages(each)).map(({ tracking }) => tracking);
  for (const file of ofKind('poses'))
    streams.push(await namingFile(file.name, () => tableTracking(file, config)));

  const hasStream = streams.length > 0;
  const {
    recordings,
    cines: untracked,
    leftOut,
  } = await readDicomRecordings(ofKind('dicom'), hasStream, signal);
  const pictures = ofKind('picture');
  if (pictures.length > 0 && hasStream) untracked.push(await readPictures(pictures, signal));
  else if (pictures.length > 0) leftOut.push(`${pictures[0].name}: ${UNTRACKED}`);
  // Images with no clock of the tracker's cannot be told which part of the stream is theirs.
  atMostOne(untracked, 'sets of untracked images');

  const pairs: Inputs['pairs'] = [];
  for (const sequence of sequences.filter(hasImages)) {
    const { tracking } = sequence;
    const read = (): Promise<ImageSeries> =>
      namingFile(tracking.name, () => readImageSeries(sequence));
    if (tracking.links.length > 0) pairs.push({ series: await read(), tracking });
    else if (hasStream) untracked.push(await read());
    else leftOut.push(`${tracking.name}: ${UNTRACKED}`);
  }
  const stream = untracked.length > 0 && atMostOne(streams, 'pose tables or tracker streams');
  if (stream) pairs.push(...untracked.map((series) => ({ series, tracking: stream })));
  else
    leftOut.push(
      ...streams.map(
        ({ name }) => `${name}: It holds poses, but there are no untracked images for them.`,
      ),
    );
  const unknown = ofKind(undefined).map(({ name }) => name);
  for (const name of unknown) leftOut.push(`${name}: ${UNKNOWN}`);
  return { recordings, pairs, config, leftOut, unknown };
}
