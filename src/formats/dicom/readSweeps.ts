import { InputError } from '../../common/errors';
import { column, fromRows, type Affine } from '../../geometry/affine';
import { distance } from '../../geometry/vector';
import { drawMask } from '../../sweep/mask';
import { copyFrame, withPixels } from '../../sweep/pixelSource';
import type { Frame, SkipReason } from '../../sweep/sweep';
import type { Runner } from '../../workers/runner';
import {
  asStill,
  untracked,
  type ImageSeries,
  type LeftOut,
  type SeriesFrame,
} from '../values/imageSeries';
import { withFileName, type InputFile } from '../common/inputFile';
import { checkSize } from '../common/limits';
import type { StackChoice } from '../values/readOptions';
import type { Recording } from '../values/recording';
import { decodeCineVideo, videoCodecOf } from './cineVideo';
import { flowStrength, holdsOnlyFlow, tissueFrames, type TissueFrame } from './dataTypes';
import { frameGroup, number, text, texts, type Dataset } from './dataset';
import { namesHeart } from './derivedNames';
import { pixelSpacingOf, readFramePlanes, tissueRectangle, type FramePlanes } from './framePlanes';
import { readFrameTimesS } from './frameTimes';
import { identityOf, sourceSeriesOf } from './identity';
import { parseDicom, parseDicomStart } from './parse';
import { decodeSweepFrames } from './decodeFrames';
import { frameCountOf, hasPixels, imageSizeOf } from './pixels';
import { imageCentre } from './plane';
import { checkFormatVersion, CINE_STATUSES, privateValues, storedMask } from './privateBlock';
import { registeredPlanes } from './registeredFrames';
import { SOP_CLASS } from './uids';
import { chooseStack } from './stacks/chooseStack';
import { isVolumeInstance, volumesIn } from './stacks/volumeInstance';

interface Instance extends Omit<InputFile, 'bytes'> {
  readonly dataset: Dataset;
  readonly planes?: FramePlanes;
  readonly warnings: Set<string>;
  /** The frames of the chosen time point, in an instance that holds several. */
  readonly chosen?: ReadonlySet<number>;
}

const AGREEMENT_MM = 0.01;

function isUltrasound(dataset: Dataset): boolean {
  const modality = text(dataset, 'Modality') ?? 'OT';
  const isCapture = text(dataset, 'SOPClassUID')?.startsWith(SOP_CLASS.secondaryCapture);
  return hasPixels(dataset) && (/^(IV)?US$/.test(modality) || (modality === 'OT' && !!isCapture));
}

const isDerived = ({ dataset }: Instance): boolean => texts(dataset, 'ImageType')[0] === 'DERIVED';

/** The private matrix keeps the shear, but is stale if someone has since moved the frame. */
function exactPose({ dataset, warnings }: Instance, frame: number, standard: Affine): Affine {
  const content = frameGroup(dataset, frame, 'FrameContentSequence');
  const rows = privateValues(content, 'imageToReference').map(Number);
  if (rows.length !== 16) {
    warnings.add('The exact pose matrices are absent, so any shear of the calibration is lost.');
    return standard;
  }
  const exact = fromRows(rows);
  const [a, b] = [exact, standard].map((pose) => imageCentre(pose, ...imageSizeOf(dataset)));
  if (distance(a, b) <= AGREEMENT_MM) return exact;
  warnings.add('The exact pose matrices disagree with the standard positions, which are used.');
  return standard;
}

const framesOf = ({ dataset, chosen }: Instance, warnings: Set<string>): TissueFrame[] =>
  tissueFrames(dataset, warnings).filter(({ frame }) => chosen?.has(frame) ?? true);

function placeFrames(instance: Instance, images: readonly SeriesFrame[]): Frame[] {
  const { dataset, planes } = instance;
  return framesOf(instance, new Set()).map(({ frame }, at): Frame => {
    const content = frameGroup(dataset, frame, 'FrameContentSequence');
    const [image, tracking] = (['imageStatus', 'trackingStatus'] as const).map(
      (field) => privateValues(content, field)[0] ?? 'OK',
    );
    const standard = planes?.poses[frame];
    if (image !== 'OK') return copyFrame(images[at], { skipReason: 'no image' as const });
    if (tracking !== 'OK' || !standard) {
      const [reason] = Object.entries(CINE_STATUSES).find(([, name]) => name === tracking) ?? [];
      return copyFrame(images[at], { skipReason: (reason ?? 'tracking lost') as SkipReason });
    }
    const imageToReference = planes.isExact ? standard : exactPose(instance, frame, standard);
    return copyFrame(images[at], { imageToReference });
  });
}

function inRecordedOrder(group: Instance[]): Instance[] {
  if (group.length === 1) return group;
  const timesS = readFrameTimesS(group.map(({ dataset }) => dataset));
  return group
    .map((instance, at) => ({
      instance,
      timeS: timesS?.[at] ?? 0,
      place: number(instance.dataset, 'InstanceNumber') ?? 0,
    }))
    .sort((a, b) => a.timeS - b.timeS || a.place - b.place)
    .map(({ instance }) => instance);
}

async function decodeAll(
  group: Instance[],
  warnings: Set<string>,
  runner: Runner,
): Promise<readonly SeriesFrame[]> {
  if (group[0].frames) return group[0].frames.map((source) => withPixels({}, source));
  const datasets = group.map(({ dataset }) => dataset);
  const [first] = datasets;
  if (datasets.length === 1 && videoCodecOf(first))
    return decodeCineVideo(first, warnings, runner.signal);
  return decodeSweepFrames(datasets, warnings, runner);
}

async function readImageSeries(group: Instance[], runner: Runner): Promise<ImageSeries> {
  const datasets = group.map(({ dataset }) => dataset);
  const [first] = datasets;
  const [width, height] = imageSizeOf(first);
  if (datasets.some((dataset) => `${imageSizeOf(dataset)}` !== `${width},${height}`)) {
    throw new InputError('The images of its series differ in size. Give one sweep at a time.');
  }
  checkSize(datasets.length, width * height);
  const warnings = new Set<string>();
  const decoded = await decodeAll(group, warnings, runner);
  const timesS = readFrameTimesS(datasets);
  const kept =
    datasets.length > 1
      ? decoded.map((_, frame) => ({ frame, flowFrame: undefined }))
      : framesOf(group[0], warnings);
  const frames = kept.map(({ frame, flowFrame }) =>
    copyFrame(decoded[frame], {
      ...(flowFrame !== undefined && {
        flow: flowStrength(first, flowFrame, decoded[flowFrame].pixels),
      }),
      timeS: timesS?.[frame] ?? decoded[frame].timeS,
    }),
  );
  const [identity, source] = [identityOf(first), sourceSeriesOf(datasets)];
  return {
    name: group[0].name,
    width,
    height,
    frames,
    warnings,
    region: tissueRectangle(first),
    identity,
    source,
    hasOwnClock: true,
  };
}

async function toCine(group: Instance[], runner: Runner): Promise<ImageSeries> {
  const series = await readImageSeries(group, runner);
  const zooms = group.flatMap(({ dataset }) =>
    Array.from({ length: frameCountOf(dataset) }, (_, frame) => ({
      pixelMm: pixelSpacingOf(dataset, frame, series.warnings)?.toReversed(),
      depth: number(dataset, 'DepthOfScanField'),
    })),
  );
  const [{ dataset }] = group;
  const isCardiac = namesHeart(texts(dataset, 'ImageType')[2], text(dataset, 'BodyPartExamined'));
  return { ...series, zooms, statedPixelMm: zooms[0].pixelMm, depthMm: zooms[0].depth, isCardiac };
}

async function toRecording(
  group: Instance[],
  planes: FramePlanes,
  runner: Runner,
): Promise<Recording> {
  const { frameOfReferenceUid } = planes;
  if (group.some((each) => (each.planes ?? planes).frameOfReferenceUid !== frameOfReferenceUid)) {
    throw new InputError(
      'The images of its series differ in frame of reference. Give one sweep at a time.',
    );
  }
  const series = await readImageSeries(group, runner);
  const { name, width, height, region, source } = series;
  const frames = group.flatMap((instance, at) =>
    placeFrames(instance, group.length > 1 ? [series.frames[at]] : series.frames),
  );
  const [{ dataset }] = group;
  const stored = storedMask(dataset, width * height);
  const doubts = privateValues(dataset, 'doubts')[0]?.toString().split('\n');
  const [[lengthMm], [angleDeg]] = (['slideMm', 'fanDeg'] as const).map((field) =>
    privateValues(dataset, field).map(Number),
  );
  const maskShape = stored ? undefined : { rectangle: region };
  return {
    name,
    sweep: {
      width,
      height,
      frames,
      mask: stored ?? drawMask(width, height, maskShape),
      frameOfReferenceUid,
    },
    warnings: [
      ...new Set([series, ...group].flatMap(({ warnings }) => [...warnings])),
      ...(doubts ?? []),
    ],
    doubts,
    ...((lengthMm || angleDeg) && { travel: { lengthMm, angleDeg } }),
    isConverted: privateValues(dataset, 'formatVersion').length > 0,
    identity: identityOf(dataset),
    source,
    spacingMm: privateValues(dataset, 'spacingMm').map(Number)[0],
    transformChain: [planes.source],
    maskShape,
    maskSource: stored ? 'stored' : 'none',
    ...(group.length === 1 && isVolumeInstance(dataset) && { isVolume: true }),
  };
}

function toInstance(name: string, dataset: Dataset, registrations: Dataset[]): Instance {
  checkFormatVersion(dataset);
  const warnings = new Set<string>();
  const planes =
    readFramePlanes(dataset, warnings) ?? registeredPlanes(dataset, registrations, warnings);
  return { name, dataset, warnings, planes };
}

/** A multi-frame instance is one group, and so are the single frames of a series. */
async function groupInstances(files: readonly InputFile[]): Promise<Instance[][]> {
  const datasets: Dataset[] = [];
  for (const { name, bytes, frames } of files) {
    const header = frames && parseDicomStart(bytes)?.dataset;
    datasets.push(header ?? (await withFileName(name, () => parseDicom(bytes))));
  }
  const registrations = datasets.filter(
    (each) => text(each, 'SOPClassUID') === SOP_CLASS.spatialRegistration,
  );
  const groups = new Map<string, Map<string, Instance>>();
  for (const [at, dataset] of datasets.entries()) {
    if (!isUltrasound(dataset)) continue;
    const { name, frames } = files[at];
    const instance = await withFileName(name, () => toInstance(name, dataset, registrations));
    const uid = text(dataset, 'SOPInstanceUID') ?? name;
    const key =
      frameCountOf(dataset) > 1
        ? `instance ${uid}`
        : `series ${text(dataset, 'SeriesInstanceUID')}`;
    groups.set(key, (groups.get(key) ?? new Map()).set(uid, { ...instance, frames }));
  }
  return [...groups.values()].map((group) => inRecordedOrder([...group.values()]));
}

/** Of a series that holds one place at several times, only the chosen time is kept, so none are blended. */
function withOneTimePoint(groups: Instance[][], choice: StackChoice): Instance[][] {
  const all = groups.flatMap((group) => {
    const [{ dataset, planes }] = group;
    if (group.length > 1 || !planes || holdsOnlyFlow(dataset)) return [];
    const key = `${text(dataset, 'SeriesInstanceUID')}`;
    return volumesIn(dataset).map((frames) => ({
      group,
      key,
      frames,
      firstPose: planes.poses[frames[0]] as Affine,
    }));
  });
  const repeated = all.filter((one) =>
    all.some(
      (other) =>
        other !== one &&
        other.key === one.key &&
        (other.group === one.group ||
          distance(column(one.firstPose, 3), column(other.firstPose, 3)) < AGREEMENT_MM),
    ),
  );
  if (repeated.length === 0) return groups;
  const { group, frames } = chooseStack(
    repeated.map((each, at) => ({
      ...each,
      dataset: each.group[0].dataset,
      sliceCount: each.frames.length,
      difference: `time point ${at + 1}`,
    })),
    choice,
  );
  return groups.flatMap((each) => {
    if (each === group) return [[{ ...group[0], chosen: new Set(frames) }]];
    return repeated.some((other) => other.group === each) ? [] : [each];
  });
}

/** `poses` says whether another file, or the user, gives any. Untracked ultrasound is decoded only if so. */
export async function readDicomRecordings(
  files: readonly InputFile[],
  poses: 'none' | 'offered' | 'replacing',
  runner: Runner,
  choice: StackChoice = {},
): Promise<{ recordings: Recording[]; cines: ImageSeries[]; leftOut: LeftOut[] }> {
  const all = withOneTimePoint(await groupInstances(files), choice);
  const hasOriginal = all.flat().some((instance) => instance.planes && !isDerived(instance));
  const isReplaced = poses === 'replacing' && all.length === 1;
  const [recordings, cines, leftOut]: [Recording[], ImageSeries[], LeftOut[]] = [[], [], []];
  for (const group of all) {
    const { name } = group[0];
    const planes = isReplaced ? undefined : group.find((instance) => instance.planes)?.planes;
    if (holdsOnlyFlow(group[0].dataset))
      leftOut.push({
        name,
        code: 'IS_VOLUME',
        reason: 'It is a volume of Doppler flow, with no echo.',
      });
    else if (!planes && poses !== 'none')
      cines.push(await withFileName(name, () => toCine(group, runner)));
    else if (!planes && group.length === 1 && frameCountOf(group[0].dataset) === 1)
      leftOut.push(asStill(name));
    else if (!planes) leftOut.push(untracked(name));
    else if (hasOriginal && isDerived(group[0]))
      leftOut.push({ name, reason: 'It is a derived image.' });
    else recordings.push(await withFileName(name, () => toRecording(group, planes, runner)));
  }
  return { recordings, cines, leftOut };
}
