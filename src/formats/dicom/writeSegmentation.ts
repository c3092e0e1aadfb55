import manifest from '../../../package.json';
import { InputError } from '../../common/errors';
import { pasteBox } from '../../geometry/box';
import type { Vec3 } from '../../geometry/vector';
import { boxAround, resampleMask } from '../../image/resample';
import { describeStructure, type Structure } from '../values/structure';
import { attributes, type Dataset } from './dataset';
import {
  code,
  derivationGroup,
  encodeSeries,
  lossModule,
  startDerivedSeries,
  type Derivation,
  type VolumeImages,
  type WrittenSeries,
} from './derived';
import { pixelModule } from './modules';
import { commonReferenceModule } from './references';
import { checkStackable, dimensionModule, positionGroup, sharedPlaneGroups } from './stack';
import { SOP_CLASS } from './uids';

/** From linear sRGB to XYZ, relative to its white point. */
const RGB_TO_XYZ = [
  [0.4339, 0.3762, 0.1899],
  [0.2126, 0.7152, 0.0722],
  [0.0177, 0.1095, 0.8728],
];

/** CIELab, scaled to 16 bits as DICOM stores it. */
function labOf(colour: Vec3): number[] {
  const linear = colour.map((value) => ((value / 255 + 0.055) / 1.055) ** 2.4);
  const [x, y, z] = RGB_TO_XYZ.map((row) =>
    Math.cbrt(row.reduce((sum, value, n) => sum + value * linear[n], 0)),
  );
  const scaled = [(116 * y - 16) / 100, (500 * (x - y) + 128) / 255, (200 * (y - z) + 128) / 255];
  return scaled.map((value) => Math.round(0xffff * Math.max(0, value)));
}

function segmentItem(structure: Structure, index: number): Dataset {
  const tissue = code('85756007', 'SCT', 'Tissue');
  return attributes({
    SegmentNumber: index + 1,
    SegmentLabel: structure.name,
    TrackingID: structure.trackingUid && structure.name,
    TrackingUID: structure.trackingUid,
    SegmentDescription: describeStructure(structure),
    SegmentAlgorithmType: structure.isByHand ? 'MANUAL' : 'SEMIAUTOMATIC',
    SegmentAlgorithmName: structure.isByHand ? undefined : manifest.name,
    SegmentedPropertyCategoryCodeSequence: tissue,
    SegmentedPropertyTypeCodeSequence: tissue,
    RecommendedDisplayCIELabValue: labOf(structure.colour),
  });
}

/** A binary Segmentation on the slices of `volume`, with a frame wherever a structure meets one. */
export function writeSegmentation(
  structures: readonly Structure[],
  volume: VolumeImages,
  derivation: Derivation,
): WrittenSeries {
  const { grid, slices } = volume;
  checkStackable(grid);
  const frames = structures.flatMap(({ name, mask: given }, index) => {
    const mask = resampleMask(given, grid);
    if (!mask) throw new InputError(`${name} lies outside the volume.`);
    const { first, size } = boxAround(mask.grid, grid);
    return Array.from({ length: size[2] }, (_, z) => ({
      segment: index + 1,
      slice: first[2] + z,
      box: { first: [first[0], first[1], 0] as const, size: [size[0], size[1], 1] as const },
      pixels: mask.voxels.subarray(z * size[0] * size[1], (z + 1) * size[0] * size[1]),
    }));
  });
  // Frames follow one another with no padding, the lowest bit first.
  const plane = new Uint8Array(grid.size[0] * grid.size[1]);
  const bits = new Uint8Array(Math.ceil((frames.length * plane.length) / 8));
  frames.forEach(({ box, pixels }, frame) => {
    pasteBox(plane.fill(0), grid.size, box, pixels);
    for (let at = 0, bit = frame * plane.length; at < plane.length; at++, bit++) {
      if (plane[at]) bits[Math.floor(bit / 8)] |= 1 << (bit % 8);
    }
  });

  const lowest = Math.min(...frames.map(({ slice }) => slice));
  const series = startDerivedSeries(SOP_CLASS.segmentation, 'SEG', derivation);
  const dataset = {
    ...series.instance(1),
    ...lossModule([volume]),
    ...commonReferenceModule([volume], derivation.identity.StudyInstanceUID),
    ...pixelModule(grid.size, 'uint8', [bits]),
    ...dimensionModule(series.uid('dimensions'), [
      ['ReferencedSegmentNumber', 'SegmentIdentificationSequence'],
      ['ImagePositionPatient', 'PlanePositionSequence'],
    ]),
    ...attributes({
      ImageType: ['DERIVED', 'PRIMARY'],
      SegmentationType: 'BINARY',
      BitsAllocated: 1,
      BitsStored: 1,
      HighBit: 0,
      NumberOfFrames: frames.length,
      ContentLabel: 'ULTRASOUND',
      ContentDescription: derivation.description,
      ContentCreatorName: '',
      DerivationDescription: derivation.method,
      SegmentSequence: structures.map(segmentItem),
      SharedFunctionalGroupsSequence: sharedPlaneGroups(grid),
      PerFrameFunctionalGroupsSequence: frames.map(({ segment, slice }) => ({
        ...positionGroup(grid, slice),
        ...derivationGroup(
          slices?.filter(({ gridZ }, z) => Math.abs((gridZ ?? z) - slice) < 0.5) ??
            volume.source?.instances ??
            [],
          code('113076', 'DCM', 'Segmentation'),
          // Uneven slices were resampled.
          slices?.every(({ gridZ }) => gridZ === undefined),
        ),
        ...attributes({
          FrameContentSequence: attributes({ DimensionIndexValues: [segment, slice - lowest + 1] }),
          SegmentIdentificationSequence: attributes({ ReferencedSegmentNumber: segment }),
        }),
      })),
    }),
  };
  return encodeSeries([dataset]);
}
