import { InputError } from '../../common/errors';
import { compose, fromRows, type Affine } from '../../geometry/affine';
import type { PixelBounds } from '../../sweep/footprint';
import { element, frameGroup, items, number, numbers, text, type Dataset } from './dataset';
import { frameCountOf } from './pixels';
import { planeToAffine } from './plane';

/** Each frame's pose from the standard attributes; nothing for a frame that has none. */
export interface FramePlanes {
  readonly poses: readonly (Affine | undefined)[];
  readonly source: string;
  readonly frameOfReferenceUid?: string;
  /** The source can hold shear, as the standard attributes cannot. */
  readonly isExact?: boolean;
}

const CENTIMETRES = 3;
const SPACING_TOLERANCE = 0.01;

/** In order of precedence. One encoding holds for a whole instance: the others may be invented. */
const ENCODINGS = [
  { space: 'Patient', groups: ['PlanePositionSequence', 'PlaneOrientationSequence'] },
  { space: 'Volume', groups: ['PlanePositionVolumeSequence', 'PlaneOrientationVolumeSequence'] },
  { space: 'Patient', groups: [] },
];

const differ = (a: number[], b: number[]): boolean =>
  a.some((value, at) => Math.abs(value / b[at] - 1) > SPACING_TOLERANCE);

const [TISSUE, COLOUR_FLOW] = [1, 2];

function regionsOfType(dataset: Dataset, dataType: number): Dataset[] {
  return items(dataset, 'SequenceOfUltrasoundRegions').filter(
    (region) =>
      number(region, 'RegionSpatialFormat') === 1 &&
      number(region, 'RegionDataType') === dataType &&
      number(region, 'PhysicalUnitsXDirection') === CENTIMETRES &&
      number(region, 'PhysicalUnitsYDirection') === CENTIMETRES,
  );
}

/** With Doppler on, some scanners type the whole image as colour flow. */
function imageRegions(dataset: Dataset): Dataset[] {
  const tissue = regionsOfType(dataset, TISSUE);
  return tissue.length > 0 ? tissue : regionsOfType(dataset, COLOUR_FLOW);
}

export function tissueRectangle(dataset: Dataset): PixelBounds | undefined {
  if (imageRegions(dataset).length > 1) {
    throw new InputError('It shows several images side by side. Record with a single image.');
  }
  // A region of colour flow may be only the colour box.
  const [region] = regionsOfType(dataset, TISSUE);
  const [left, top, right, bottom] = ['MinX0', 'MinY0', 'MaxX1', 'MaxY1'].map(
    (corner) => number(region, `RegionLocation${corner}`) ?? NaN,
  );
  return left <= right && top <= bottom ? { left, top, right, bottom } : undefined;
}

/** In DICOM's order: between rows, then between columns. */
export function pixelSpacingOf(
  dataset: Dataset,
  frame: number,
  warnings: Set<string>,
): number[] | undefined {
  const candidates = [
    numbers(frameGroup(dataset, frame, 'PixelMeasuresSequence'), 'PixelSpacing'),
    numbers(dataset, 'PixelSpacing'),
    ...imageRegions(dataset).map((region) =>
      ['Y', 'X'].map((axis) => 10 * Math.abs(number(region, `PhysicalDelta${axis}`) ?? 0)),
    ),
  ].filter((pair) => pair.length === 2 && pair.every((mm) => mm > 0));
  const [used] = candidates;
  const other = candidates.find((pair) => differ(pair, used));
  if (other) {
    const [a, b] = [used, other].map((pair) => pair.map((mm) => mm.toPrecision(3)).join(' x '));
    warnings.add(`The pixel size is given as both ${a} and ${b} mm; the first is used.`);
  }
  return used;
}

export function readFramePlanes(dataset: Dataset, warnings: Set<string>): FramePlanes | undefined {
  const described = element(dataset, 'PerFrameFunctionalGroupsSequence')?.values.length;
  const count = frameCountOf(dataset);
  if (described && described !== count) {
    throw new InputError(`It has ${count} frames but describes ${described}. Export it again.`);
  }
  // One position for a whole cine is no tracking.
  if (!described && count !== 1) return undefined;
  for (const { space, groups } of ENCODINGS) {
    if (groups.length === 0 && count !== 1) continue;
    const poses = Array.from({ length: count }, (_, frame) => {
      const [position, cosines] = ['Position', 'Orientation'].map((what, at) => {
        const holder = groups[at] ? frameGroup(dataset, frame, groups[at]) : dataset;
        return numbers(holder, `Image${what}${space}`);
      });
      if (position.length === 0 || cosines.length === 0) return undefined;
      const spacingMm = pixelSpacingOf(dataset, frame, warnings);
      if (spacingMm) return planeToAffine({ position, cosines, spacingMm });
      throw new InputError('It states no pixel size. Export it with its calibration.');
    });
    if (!poses.some(Boolean)) continue;
    const source = `Image Position and Orientation (${space})`;
    if (space === 'Volume') return { source, ...fromVolumeFrame(dataset, poses) };
    return { source, poses, frameOfReferenceUid: text(dataset, 'FrameOfReferenceUID') };
  }
  return undefined;
}

function fromVolumeFrame(
  dataset: Dataset,
  poses: FramePlanes['poses'],
): Omit<FramePlanes, 'source'> {
  const volumeToTable = numbers(dataset, 'VolumeToTableMappingMatrix');
  if (volumeToTable.length !== 16) {
    return { poses, frameOfReferenceUid: text(dataset, 'VolumeFrameOfReferenceUID') };
  }
  return {
    poses: poses.map((pose) => pose && compose(fromRows(volumeToTable), pose)),
    frameOfReferenceUid: text(dataset, 'TableFrameOfReferenceUID'),
  };
}
