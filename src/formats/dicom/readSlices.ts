import { InputError } from '../../common/errors';
import { column, compose, fromColumns, transformPoint, translation } from '../../geometry/affine';
import type { Affine } from '../../geometry/affine';
import { spacingMmOf, type Grid, type Volume } from '../../geometry/grid';
import { distance, dot, length, scale, subtract, type Vec3 } from '../../geometry/vector';
import { withFileName, type InputFile } from '../common/inputFile';
import type { Scalars } from '../raster/scalars';
import type { LoadedVolume } from '../volume/loadedVolume';
import { joinRescaled, type Scaled } from '../volume/rescale';
import { planEvenSlices, resampleSlices } from '../volume/unevenSlices';
import { holdsOnlyFlow, tissueFrames } from './dataTypes';
import { element, frameGroup, number, text, texts, type Dataset } from './dataset';
import { readFramePlanes } from './framePlanes';
import { identityOf, sourceSeriesOf } from './identity';
import { parseDicom } from './parse';
import { decodeFrames } from './decodeFrames';
import { hasPixels, imageSizeOf } from './pixels';
import { readRecord } from './record';

interface Slice extends Scaled {
  readonly dataset: Dataset;
  readonly pose: Affine;
  /** From 1, in an instance of several frames. */
  readonly frameNumber?: number;
  readonly frameOfReferenceUid?: string;
}

/** Files round positions, so slices within this fraction of a voxel count as on the lattice. */
const LATTICE_TOLERANCE = 0.1;

async function slicesOf(dataset: Dataset, warnings: Set<string>): Promise<Slice[]> {
  const planes = readFramePlanes(dataset, warnings);
  const frames = await decodeFrames(dataset, warnings);
  // Some scanners give single-frame images a Number of Frames of 1, which their class does not have.
  const isMultiframe = frames.length > 1 || !!element(dataset, 'PerFrameFunctionalGroupsSequence');
  const kept = holdsOnlyFlow(dataset)
    ? [...frames.keys()]
    : tissueFrames(dataset, warnings).map(({ frame }) => frame);
  return kept.map((frame) => {
    const values = frames[frame];
    const pose = planes?.poses[frame];
    if (!pose) throw new InputError('An image has no position, so it is no slice of a volume.');
    const rescale = frameGroup(dataset, frame, 'PixelValueTransformationSequence') ?? dataset;
    const slope = number(rescale, 'RescaleSlope') ?? 1;
    const intercept = number(rescale, 'RescaleIntercept') ?? 0;
    const { frameOfReferenceUid } = planes;
    const frameNumber = isMultiframe ? frame + 1 : undefined;
    return { dataset, frameNumber, pose, values, slope, intercept, frameOfReferenceUid };
  });
}

function checkAlike(slices: Slice[]): void {
  const [first] = slices;
  const isAlike = ({ dataset, pose }: Slice): boolean =>
    `${imageSizeOf(dataset)}` === `${imageSizeOf(first.dataset)}` &&
    [0, 1].every(
      (axis) =>
        distance(column(pose, axis), column(first.pose, axis)) <= 0.01 * length(column(pose, axis)),
    );
  if (slices.every(isAlike)) return;
  throw new InputError(
    'The slices are not parallel, or differ in size or zoom; one may be a localiser. Give only those of one stack.',
  );
}

/** The step from slice to slice need not be the normal, so a gantry tilt is kept as shear. */
function gridThrough(slices: Slice[], depth = slices.length): Grid {
  const [{ pose, dataset }] = slices;
  const extent = subtract(column(slices[slices.length - 1].pose, 3), column(pose, 3));
  // A reslice that we wrote is one plane by design.
  const ownStepMm =
    slices.length === 1 &&
    readRecord(dataset) &&
    number(frameGroup(dataset, 0, 'PixelMeasuresSequence') ?? dataset, 'SliceThickness');
  if (!ownStepMm && dot(extent, column(pose, 2)) < 1e-6) {
    throw new InputError('Its images all lie in one plane. Give the whole series.');
  }
  const step = ownStepMm ? scale(column(pose, 2), ownStepMm) : scale(extent, 1 / (depth - 1));
  const indexToWorld = fromColumns(column(pose, 0), column(pose, 1), step, column(pose, 3));
  return { size: [...imageSizeOf(dataset), depth], indexToWorld };
}

/** True if each slice lies in the grid at the given z index. */
function liesAt(slices: Slice[], grid: Grid, indexOf: (slice: number) => number): boolean {
  const toleranceMm = LATTICE_TOLERANCE * Math.min(...spacingMmOf(grid));
  const corners: Vec3[] = [
    [0, 0, 0],
    [grid.size[0], 0, 0],
    [0, grid.size[1], 0],
  ];
  return slices.every(({ pose }, at) => {
    const expected = compose(grid.indexToWorld, translation([0, 0, indexOf(at)]));
    return corners.every(
      (corner) =>
        distance(transformPoint(expected, corner), transformPoint(pose, corner)) <= toleranceMm,
    );
  });
}

/** Unevenly spaced slices are resampled, and `gridZs` then says where each lies. */
function stackSlices(
  slices: Slice[],
  warnings: Set<string>,
): Volume<Scalars> & { gridZs?: number[] } {
  const even = gridThrough(slices);
  if (liesAt(slices, even, (at) => at)) return { grid: even, voxels: joinRescaled(slices) };
  const [{ pose: first }] = slices;
  const heightsMm = slices.map(({ pose }) =>
    dot(subtract(column(pose, 3), column(first, 3)), column(first, 2)),
  );
  const gridZs = planEvenSlices(heightsMm, even.size[0] * even.size[1], warnings);
  const grid = gridThrough(slices, gridZs[gridZs.length - 1] + 1);
  if (!liesAt(slices, grid, (at) => gridZs[at]))
    throw new InputError(
      'The slices are shifted or turned against each other. Export the series again.',
    );
  return { grid, voxels: resampleSlices(joinRescaled(slices), gridZs), gridZs };
}

export async function readDicomVolume(files: readonly InputFile[]): Promise<LoadedVolume> {
  const images = new Map<string, { name: string; dataset: Dataset }>();
  for (const { name, bytes } of files) {
    const dataset = await withFileName(name, () => parseDicom(bytes));
    if (!hasPixels(dataset) || texts(dataset, 'ImageType').includes('LOCALIZER')) continue;
    images.set(text(dataset, 'SOPInstanceUID') ?? name, { name, dataset });
  }
  const series = new Set([...images.values()].map((i) => text(i.dataset, 'SeriesInstanceUID')));
  if (series.size !== 1) {
    throw new InputError(`The DICOM files hold ${series.size} series of images. Give exactly one.`);
  }
  const warnings = new Set<string>();
  const slices: Slice[] = [];
  for (const { name, dataset } of images.values()) {
    slices.push(...(await withFileName(name, () => slicesOf(dataset, warnings))));
  }
  checkAlike(slices);
  const normal = column(slices[0].pose, 2);
  slices.sort((a, b) => dot(subtract(column(a.pose, 3), column(b.pose, 3)), normal));
  const [{ dataset, frameOfReferenceUid }] = slices;
  const { grid, voxels, gridZs } = stackSlices(slices, warnings);
  return {
    grid,
    voxels,
    warnings: [...warnings],
    identity: identityOf(dataset),
    source: sourceSeriesOf([...new Set(slices.map((slice) => slice.dataset))]),
    slices: slices.map(({ dataset, frameNumber }, at) => ({
      ...sourceSeriesOf([dataset]).instances[0],
      frameNumber,
      ...(gridZs && { gridZ: gridZs[at] }),
    })),
    record: readRecord(dataset),
    frameOfReferenceUid,
    patientPosition: text(dataset, 'PatientPosition'),
    isFlow: holdsOnlyFlow(dataset),
    modality: text(dataset, 'Modality'),
  };
}
