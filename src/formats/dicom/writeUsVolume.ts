import { column, fromColumns, IDENTITY, toRows } from '../../geometry/affine';
import { spacingMmOf, type Volume } from '../../geometry/grid';
import { normalize } from '../../geometry/vector';
import { bytesOf } from '../common/bytes';
import { attributes, type Dataset } from './dataset';
import { formatDateTime } from './dateTime';
import {
  code,
  derivationGroup,
  encodeSeries,
  lossModule,
  sourceImages,
  startDerivedSeries,
  type Derivation,
  type WrittenSeries,
} from './derived';
import { pixelModule } from './modules';
import { commonReferenceModule } from './references';
import { instancesOf, type RegisteredImages } from './registration';
import {
  dimensionModule,
  imagePlaneModule,
  pixelsOf,
  positionGroup,
  sharedPlaneGroups,
  alongNormal,
} from './stack';
import { SOP_CLASS } from './uids';

export interface VolumeDerivation extends Derivation {
  /** The recordings that it was reconstructed from. */
  readonly sources: RegisteredImages['series'];
  /** The brightest value, for a mask. By default 255. */
  readonly white?: number;
  /** The volume holds the strength of Doppler flow, not echo. */
  readonly isFlow?: boolean;
  /** For slices in a CT's frame: how the patient lay in it. By default head first and supine. */
  readonly patientPosition?: string;
}

const unknown = (): Dataset => code('261665006', 'SCT', 'Unknown');

/** The standard demands these of every volume, and a tracked recording states none of them. */
const probePlaceholders = (): Dataset =>
  attributes({
    ViewCodeSequence: unknown(),
    AnatomicRegionSequence: unknown(),
    TransducerScanPatternCodeSequence: code('125241', 'DCM', 'Plane scan pattern'),
    TransducerGeometryCodeSequence: unknown(),
    TransducerBeamSteeringCodeSequence: unknown(),
    TransducerApplicationCodeSequence: unknown(),
    MechanicalIndex: 0,
    BoneThermalIndex: 0,
    CranialThermalIndex: 0,
    SoftTissueThermalIndex: 0,
    DepthsOfFocus: 0,
    DepthOfScanField: 0,
    AcquisitionDuration: 0,
    ImageComments: 'Acoustic indices, depths and durations are not known, and are given as 0.',
  });

const windowOf = ({ white = 255 }: VolumeDerivation): Dataset =>
  attributes({ WindowCenter: (white + 1) / 2, WindowWidth: white + 1 });

function derivedImageModules({ sources, method, identity }: VolumeDerivation): Dataset {
  return {
    ...lossModule(sources),
    ...commonReferenceModule(sources, identity.StudyInstanceUID),
    ...attributes({
      DerivationDescription: method,
      SourceImageSequence: sourceImages(instancesOf({ series: sources })),
      BurnedInAnnotation: 'NO',
      Laterality: '',
    }),
  };
}

/** One Enhanced US Volume instance. The grid may lie at any angle. */
export function writeEnhancedVolume(given: Volume, derivation: VolumeDerivation): WrittenSeries {
  const { grid, voxels } = alongNormal(given);
  const series = startDerivedSeries(SOP_CLASS.enhancedUsVolume, 'US', derivation);
  const sources = instancesOf({ series: derivation.sources });
  // A derived volume must name its source images, which a PLUS sequence is not.
  const imageType = [sources.length > 0 ? 'DERIVED' : 'ORIGINAL', 'PRIMARY', 'VOLUME', 'NONE'];
  const [x, y, z] = [0, 1, 2].map((axis) => normalize(column(grid.indexToWorld, axis)));
  const dateTime = formatDateTime(series.date);
  const perFrame = Array.from({ length: grid.size[2] }, (_, slice) => ({
    ...positionGroup(grid, slice),
    ...attributes({
      FrameContentSequence: attributes({
        DimensionIndexValues: [1, slice + 1, 1],
        FrameAcquisitionDateTime: dateTime,
        FrameReferenceDateTime: dateTime,
        FrameAcquisitionDuration: 0,
      }),
      PlanePositionVolumeSequence: attributes({
        ImagePositionVolume: [0, 0, slice * spacingMmOf(grid)[2]],
      }),
    }),
  }));
  const shared = {
    ...sharedPlaneGroups(grid),
    ...derivationGroup(sources, code('113085', 'DCM', 'Spatial resampling')),
    ...attributes({
      PlaneOrientationVolumeSequence: attributes({ ImageOrientationVolume: [1, 0, 0, 0, 1, 0] }),
      FrameVOILUTSequence: windowOf(derivation),
      TemporalPositionSequence: attributes({ TemporalPositionTimeOffset: 0 }),
      ImageDataTypeSequence: attributes({
        DataType: derivation.isFlow ? 'FLOW_POWER' : 'TISSUE_INTENSITY',
        AliasedDataType: 'NO',
      }),
      USImageDescriptionSequence: attributes({
        FrameType: imageType,
        VolumetricProperties: 'VOLUME',
        VolumeBasedCalculationTechnique: 'NONE',
      }),
    }),
  };
  const dataset = {
    ...series.instance(1),
    ...derivedImageModules(derivation),
    ...probePlaceholders(),
    ...pixelModule(grid.size, 'uint8', [voxels]),
    ...dimensionModule(series.uid('dimensions'), [
      ['TemporalPositionTimeOffset', 'TemporalPositionSequence'],
      ['ImagePositionVolume', 'PlanePositionVolumeSequence'],
      ['DataType', 'ImageDataTypeSequence'],
    ]),
    ...attributes({
      ImageType: imageType,
      NumberOfFrames: grid.size[2],
      AcquisitionDateTime: dateTime,
      AcquisitionContextSequence: [],
      PatientOrientation: '',
      DimensionOrganizationType: '3D',
      PositionMeasuringDeviceUsed: 'TRACKED',
      PresentationLUTShape: 'IDENTITY',
      RescaleIntercept: 0,
      RescaleSlope: 1,
      VolumeFrameOfReferenceUID: series.uid('volume frame'),
      UltrasoundAcquisitionGeometry: 'PATIENT',
      VolumeToTransducerRelationship: 'VARIABLE',
      VolumeToTransducerMappingMatrix: toRows(IDENTITY),
      PatientFrameOfReferenceSource: 'TABLE',
      TableFrameOfReferenceUID: series.frameOfReferenceUid,
      VolumeToTableMappingMatrix: toRows(fromColumns(x, y, z, column(grid.indexToWorld, 3))),
      SynchronizationFrameOfReferenceUID: series.uid('clock'),
      SynchronizationTrigger: 'NO TRIGGER',
      AcquisitionTimeSynchronized: 'N',
      SharedFunctionalGroupsSequence: shared,
      PerFrameFunctionalGroupsSequence: perFrame,
    }),
  };
  return encodeSeries([dataset]);
}

/** One MR Image for each slice: planning systems import CT, MR and PET, and MR is never taken for density. */
export function writeVolumeSlices(given: Volume, derivation: VolumeDerivation): WrittenSeries {
  const volume = alongNormal(given);
  const { grid } = volume;
  const series = startDerivedSeries(SOP_CLASS.mr, 'MR', derivation);
  const common = {
    ...derivedImageModules({
      ...derivation,
      method: `Derived ultrasound, not MR. ${derivation.method}`,
    }),
    ...windowOf(derivation),
    ...attributes({
      ImageType: ['DERIVED', 'SECONDARY', 'OTHER'],
      PatientPosition: derivation.patientPosition ?? 'HFS',
      ScanningSequence: 'RM',
      SequenceVariant: 'NONE',
      ScanOptions: '',
      MRAcquisitionType: '3D',
      RepetitionTime: '',
      EchoTime: '',
      EchoTrainLength: '',
    }),
  };
  return encodeSeries(
    Array.from({ length: grid.size[2] }, (_, slice) => ({
      ...series.instance(slice + 1),
      ...common,
      ...imagePlaneModule(grid, slice),
      ...pixelModule(grid.size, 'uint16', [bytesOf(new Uint16Array(pixelsOf(volume, slice)))]),
    })),
  );
}
