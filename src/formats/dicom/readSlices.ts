import { InputError } from '../../common/errors';
import { freeBuffer } from '../../common/freeBuffer';
import { createYielder } from '../../common/yield';
import { compose, translation, type Affine } from '../../geometry/affine';
import { wholeBytesOf, withFileName, type InputFile } from '../common/inputFile';
import { checkVolumeSize } from '../common/limits';
import type { Scalars } from '../raster/scalars';
import type { StackChoice } from '../values/readOptions';
import type { LoadedVolume } from '../volume/loadedVolume';
import { createJoiner } from '../volume/rescale';
import { resampleSlices } from '../volume/unevenSlices';
import { holdsOnlyFlow, tissueFrames } from './dataTypes';
import {
  attributes,
  element,
  frameGroup,
  number,
  numbers,
  text,
  texts,
  type Dataset,
} from './dataset';
import { decodeFrames } from './decodeFrames';
import { readFramePlanes } from './framePlanes';
import { identityOf, sourceSeriesOf } from './identity';
import { parseDicom, parseDicomStart } from './parse';
import { frameCountOf, hasPixels } from './pixels';
import { readRecord } from './record';
import { isVolumeInstance } from './stacks/volumeInstance';
import { chooseStack } from './stacks/chooseStack';
import { findStacks, imageTypeOf, type Slice, type Stack } from './stacks/findStacks';
import { gridOfSlices } from './stacks/stackGrid';

export interface VolumeChoice extends StackChoice {
  /** What the caller is looking for. Other images are taken only if there is none of it. */
  readonly modality?: string;
}

interface Image {
  readonly name: string;
  readonly dataset: Dataset;
  /** They count only if the image is read. */
  readonly warnings: Set<string>;
  /** Its file, if the pixels are still there. */
  readonly unread?: InputFile;
}

interface Offered extends Stack {
  /** It is one of two ways to read a file, and the less usual. */
  readonly isUnusual?: boolean;
}

/** None for an image with no position, such as a screen save. */
function slicesOf({ name, dataset, warnings }: Image): Slice[] {
  const planes = readFramePlanes(dataset, warnings);
  if (!planes) return [];
  const frames = holdsOnlyFlow(dataset)
    ? [...planes.poses.keys()]
    : tissueFrames(dataset, warnings).map(({ frame }) => frame);
  return frames.map((frame) => {
    const pose = planes.poses[frame];
    if (!pose) throw new InputError('An image has no position, so it is no slice of a volume.');
    return { name, dataset, frame, pose, frameOfReferenceUid: planes.frameOfReferenceUid };
  });
}

/**
 * A volume in one file with one position, as cone-beam scanners write it. Offsets, or a signed
 * spacing, say which way its frames run. A thickness does not, so both ways are offered.
 */
function stacksFromOnePosition({ name, dataset, warnings }: Image): Offered[] {
  const count = frameCountOf(dataset);
  if (
    count < 2 ||
    element(dataset, 'PerFrameFunctionalGroupsSequence') ||
    text(dataset, 'Modality') === 'US'
  )
    return [];
  const planes = readFramePlanes({ ...dataset, ...attributes({ NumberOfFrames: 1 }) }, warnings);
  const listed = ['GridFrameOffsetVector', 'SliceLocationVector']
    .map((key) => numbers(dataset, key))
    .find(({ length }) => length === count);
  const spacingMm = number(dataset, 'SpacingBetweenSlices');
  const stepMm = spacingMm || number(dataset, 'SliceThickness');
  const offsetsMm =
    listed?.map((mm) => mm - listed[0]) ??
    (stepMm && Array.from({ length: count }, (_, at) => at * stepMm));
  if (!planes || !offsetsMm) return [];
  return (listed ? [1] : [1, -1]).flatMap((way) => {
    const slices = offsetsMm.map((mm, frame) => ({
      name,
      dataset,
      frame,
      pose: compose(planes.poses[0] as Affine, translation([0, 0, way * mm])),
      frameOfReferenceUid: planes.frameOfReferenceUid,
    }));
    const difference = `one position, with the frames ${way * offsetsMm[1] > 0 ? 'in' : 'against'} the direction of the normal`;
    return findStacks(slices).map((stack) => ({
      ...stack,
      difference,
      isUnusual: way < 0 && !!spacingMm,
    }));
  });
}

/** A localiser has a few images at most. */
const FEW_SLICES = 5;

/** Each test in turn leaves only the stacks that pass it, unless none does. */
function likelyStacks(stacks: readonly Offered[], wanted?: string): readonly Offered[] {
  const modalityOf = ({ dataset }: Offered): string =>
    readRecord(dataset)?.reconstruction ? 'US' : (text(dataset, 'Modality') ?? '');
  const tests: ((stack: Offered, among: readonly Offered[]) => boolean)[] = [
    ({ sliceCount }) => sliceCount > 1,
    (stack) => modalityOf(stack) === wanted,
    (stack) => /^(CT|MR|US)$/.test(modalityOf(stack)),
    ({ sliceCount }, among) =>
      sliceCount > FEW_SLICES || among.every((other) => other.sliceCount < 2 * sliceCount),
    ({ dataset, isUnusual }) => !isUnusual && !holdsOnlyFlow(dataset),
    ({ slices }) => !/(?<![A-Z])(P|PHASE|R|REAL|I|IMAGINARY)(?![A-Z])/.test(imageTypeOf(slices[0])),
    ({ slices }) => !imageTypeOf(slices[0]).includes('DERIVED'),
  ];
  return tests.reduce((among, test) => {
    const passed = among.filter((stack) => test(stack, among));
    return passed.length > 0 ? passed : among;
  }, stacks);
}

async function readImages(files: readonly InputFile[]): Promise<Image[]> {
  const images = new Map<string, Image>();
  for (const file of files) {
    const header = file.whole ? parseDicomStart(file.bytes)?.dataset : undefined;
    const { name } = file;
    const dataset =
      header ?? (await withFileName(name, async () => parseDicom(await wholeBytesOf(file))));
    if (!hasPixels(dataset) || texts(dataset, 'ImageType').includes('LOCALIZER')) continue;
    const image = { name, dataset, warnings: new Set<string>(), unread: header && file };
    images.set(text(dataset, 'SOPInstanceUID') ?? name, image);
  }
  return [...images.values()];
}

async function stacksOf(images: readonly Image[]): Promise<Offered[]> {
  const [slices, whole]: [Slice[][], Offered[]] = [[], []];
  const isAnatomy = ({ dataset }: Image): boolean =>
    /^(CT|MR|US)$/.test(text(dataset, 'Modality') ?? '');
  const hasAnatomy = images.some(isAnatomy);
  for (const image of images) {
    await withFileName(image.name, () => {
      whole.push(...stacksFromOnePosition(image));
      slices.push(slicesOf(image));
    }).catch((error) => {
      // A fault in a dose or a segmentation beside the images is no reason to refuse those.
      if (!(error instanceof InputError) || isAnatomy(image) || !hasAnatomy) throw error;
    });
  }
  return [...findStacks(slices.flat()), ...whole];
}

interface Decoded {
  readonly frames: readonly Scalars[];
  /** What was read for them, and may be freed after them. */
  readonly read?: Uint8Array;
}

async function decodeImage({ dataset, unread }: Image, warnings: Set<string>): Promise<Decoded> {
  const read = unread && (await wholeBytesOf(unread));
  return { frames: await decodeFrames(read ? parseDicom(read) : dataset, warnings), read };
}

/** Holds a file's frames only until the last of them has been taken. */
async function joinSlices(
  slices: readonly Slice[],
  images: readonly Image[],
  warnings: Set<string>,
  signal?: AbortSignal,
): Promise<Scalars> {
  const lastUse = new Map(slices.map(({ dataset }, at) => [dataset, at]));
  const imageOf = new Map(images.map((image) => [image.dataset, image]));
  const held = new Map<Dataset, Decoded>();
  const [joiner, yieldIfDue] = [createJoiner(slices.length), createYielder(signal)];
  for (const [at, { name, dataset, frame }] of slices.entries()) {
    const { frames, read } =
      held.get(dataset) ??
      (await withFileName(name, () => decodeImage(imageOf.get(dataset) as Image, warnings)));
    held.set(dataset, { frames, read });
    const rescale = frameGroup(dataset, frame, 'PixelValueTransformationSequence') ?? dataset;
    const [slope, intercept] = [
      number(rescale, 'RescaleSlope') ?? 1,
      number(rescale, 'RescaleIntercept') ?? 0,
    ];
    joiner.add({ values: frames[frame], slope, intercept });
    await yieldIfDue();
    if (lastUse.get(dataset) !== at || slices.length === 1) continue;
    held.delete(dataset);
    if (read) freeBuffer(read.buffer as ArrayBuffer);
  }
  return joiner.joined();
}

/** Some scanners give single-frame images a Number of Frames of 1, which their class does not have. */
const isMultiframe = (dataset: Dataset): boolean =>
  frameCountOf(dataset) > 1 || !!element(dataset, 'PerFrameFunctionalGroupsSequence');

export async function readDicomVolume(
  files: readonly InputFile[],
  choice: VolumeChoice,
  signal?: AbortSignal,
): Promise<LoadedVolume> {
  const all = await readImages(files);
  const modalityOf = ({ dataset }: Image): string | undefined => text(dataset, 'Modality');
  // A study's folder also holds its sweeps, whose frames are no slices.
  const hasWanted =
    choice.modality !== 'US' && all.some((image) => modalityOf(image) === choice.modality);
  const images = all.filter(
    (image) => !(hasWanted && modalityOf(image) === 'US' && !isVolumeInstance(image.dataset)),
  );
  const stacks = await stacksOf(images);
  if (stacks.length === 0) {
    throw new InputError(
      images.length === 0
        ? 'The DICOM files hold no images. Give a series of slices.'
        : 'Its images have no position, or are not parallel, so they are no slices of a volume.',
    );
  }
  const warnings = new Set<string>();
  // The choice is meant for a CT or MR that is read beside this volume.
  const isForOther = stacks.length === 1 && !/^(CT|MR)$/.test(choice.modality ?? '');
  const { slices, repeatCount } = chooseStack(
    stacks,
    isForOther ? {} : choice,
    (some) => likelyStacks(some, choice.modality),
    warnings,
  );
  const datasets = new Set(slices.map((slice) => slice.dataset));
  for (const image of images.filter((each) => datasets.has(each.dataset)))
    for (const warning of image.warnings) warnings.add(warning);
  if (repeatCount > 0)
    warnings.add(`${repeatCount} of its images lie where another does, and are passed over.`);
  const { grid, gridZs } = gridOfSlices(slices, warnings);
  checkVolumeSize(grid.size);
  const stacked = await joinSlices(slices, images, warnings, signal);
  const [{ dataset, frameOfReferenceUid }] = slices;
  const [modality, record] = [text(dataset, 'Modality'), readRecord(dataset)];
  return {
    grid,
    voxels: gridZs ? resampleSlices(stacked, gridZs) : stacked,
    warnings: [...warnings, ...(record?.doubts ?? [])],
    identity: identityOf(dataset),
    source: sourceSeriesOf([...datasets]),
    slices: slices.map(({ dataset, frame }, at) => ({
      ...sourceSeriesOf([dataset]).instances[0],
      frameNumber: isMultiframe(dataset) ? frame + 1 : undefined,
      ...(gridZs && { gridZ: gridZs[at] }),
    })),
    record,
    frameOfReferenceUid,
    patientPosition: text(dataset, 'PatientPosition'),
    isFlow: holdsOnlyFlow(dataset),
    // "Other", as a converter labels what it does not know.
    modality: modality === 'OT' ? undefined : modality,
  };
}
