import { InputError } from '../../common/errors';
import {
  column,
  compose,
  fromColumns,
  invert,
  transformPoint,
  translation,
} from '../../geometry/affine';
import { allocateVoxels, type Volume } from '../../geometry/grid';
import { scale } from '../../geometry/vector';
import { trim } from '../../image/crop';
import { colourOf, readDescription, type Structure } from '../values/structure';
import { maskOfAxialContours, pointsOf } from './contourMask';
import { element, frameGroup, items, number, numbers, text, type Dataset } from './dataset';
import { readFramePlanes } from './framePlanes';
import { imageSizeOf } from './pixels';
import { SOP_CLASS } from './uids';

/** A Segmentation's frames within this fraction of a slice count as on the lattice. */
const LATTICE_TOLERANCE = 0.1;

function segmentMask(dataset: Dataset, segment: number | undefined): Volume | undefined {
  const [width, height] = imageSizeOf(dataset);
  const { parts, frameOffsets } = element(dataset, 'PixelData') ?? {};
  const poses = readFramePlanes(dataset, new Set())?.poses ?? [];
  const measures = frameGroup(dataset, 0, 'PixelMeasuresSequence');
  const stepMm = number(measures, 'SpacingBetweenSlices') ?? number(measures, 'SliceThickness');
  const [pose, bits] = [poses[0], parts?.[0]];
  const isPlain = number(dataset, 'BitsAllocated') === 1 && !frameOffsets;
  if (!pose || !stepMm || !isPlain || !bits || 8 * bits.length < poses.length * width * height) {
    throw new InputError('Only a binary, uncompressed segmentation with positions can be opened.');
  }
  const lattice = fromColumns(
    column(pose, 0),
    column(pose, 1),
    scale(column(pose, 2), stepMm),
    column(pose, 3),
  );
  const frames = poses.flatMap((own, frame) => {
    const identification = frameGroup(dataset, frame, 'SegmentIdentificationSequence');
    if (!own || number(identification, 'ReferencedSegmentNumber') !== segment) return [];
    const [x, y, z] = transformPoint(invert(lattice), column(own, 3));
    if (Math.hypot(x, y, z - Math.round(z)) < LATTICE_TOLERANCE)
      return { frame, slice: Math.round(z) };
    throw new InputError(
      "The segmentation's slices are not evenly spaced, so it cannot be opened.",
    );
  });
  if (frames.length === 0) return undefined;
  const slices = frames.map(({ slice }) => slice);
  const lowest = Math.min(...slices);
  const size = [width, height, Math.max(...slices) - lowest + 1] as const;
  const grid = { size, indexToWorld: compose(lattice, translation([0, 0, lowest])) };
  const voxels = allocateVoxels(grid);
  const plane = width * height;
  for (const { frame, slice } of frames) {
    for (let at = 0, bit = frame * plane; at < plane; at++, bit++) {
      voxels[(slice - lowest) * plane + at] = (bits[Math.floor(bit / 8)] >> (bit % 8)) & 1;
    }
  }
  return trim({ grid, voxels });
}

const itemFor = (dataset: Dataset, list: string, region: number | undefined): Dataset | undefined =>
  items(dataset, list).find((item) => number(item, 'ReferencedROINumber') === region);

const contoursOf = (dataset: Dataset, region: number | undefined): Dataset | undefined =>
  itemFor(dataset, 'ROIContourSequence', region);

function regionMask(dataset: Dataset, region: number | undefined): Volume | undefined {
  const closed = items(contoursOf(dataset, region), 'ContourSequence').filter((contour) =>
    text(contour, 'ContourGeometricType')?.startsWith('CLOSED'),
  );
  return maskOfAxialContours(closed.map((contour) => pointsOf(numbers(contour, 'ContourData'))));
}

const KINDS = {
  [SOP_CLASS.segmentation]: {
    keywords: [
      'SegmentSequence',
      'SegmentNumber',
      'SegmentLabel',
      'SegmentDescription',
      'SegmentAlgorithmType',
    ],
    maskOf: segmentMask,
  },
  [SOP_CLASS.structureSet]: {
    keywords: [
      'StructureSetROISequence',
      'ROINumber',
      'ROIName',
      'ROIDescription',
      'ROIGenerationAlgorithm',
    ],
    maskOf: regionMask,
  },
};

export const holdsStructures = (dataset: Dataset): boolean =>
  (text(dataset, 'SOPClassUID') ?? '') in KINDS;

/** The structures of a Segmentation or an RT Structure Set, in its frame of reference. Those of a set keep its `file`. */
export function readStructures(dataset: Dataset, file?: Uint8Array): Structure[] {
  const isSet = text(dataset, 'SOPClassUID') === SOP_CLASS.structureSet;
  const fromSet = isSet && file ? { uid: text(dataset, 'SOPInstanceUID') ?? '', file } : undefined;
  const { keywords, maskOf } = KINDS[text(dataset, 'SOPClassUID') ?? ''];
  const [list, id, name, description, algorithm] = keywords;
  return items(dataset, list).flatMap((item, index) => {
    const mask = maskOf(dataset, number(item, id));
    if (!mask) return [];
    const [red, green, blue] = numbers(contoursOf(dataset, number(item, id)), 'ROIDisplayColor');
    return {
      name: text(item, name) ?? `Structure ${index + 1}`,
      mask,
      colour: blue === undefined ? colourOf(index) : [red, green, blue],
      isByHand: text(item, algorithm) === 'MANUAL',
      ...readDescription(text(item, description)),
      trackingUid: text(item, 'TrackingUID'),
      roiType: text(
        itemFor(dataset, 'RTROIObservationsSequence', number(item, id)),
        'RTROIInterpretedType',
      ),
      fromSet,
    };
  });
}
