import { toRows } from '../../geometry/affine';
import type { Travel } from '../../sweep/cine/motion';
import { hasFlow } from '../../sweep/flow';
import { placedFrames } from '../../sweep/footprint';
import { isTracked, type Frame, type Sweep } from '../../sweep/sweep';
import { joinBytes, type ByteParts } from '../common/bytes';
import { paintFlow } from '../../doppler/flowColours';
import { attributes, type Dataset } from './dataset';
import { formatDateTime } from './dateTime';
import { markedApproximate } from './derivedNames';
import { tagOf } from './dictionary';
import { encodeDicom, encodeDicomParts } from './encode';
import { frameOfReferenceModule, pixelModule, startSeries, type SeriesOptions } from './modules';
import { nearestPlane, type Plane } from './plane';
import {
  CINE_STATUSES,
  DOUBTS_VERSION,
  encodeMask,
  FORMAT_VERSION,
  PAINTED_FLOW_VERSION,
  privateBlock,
} from './privateBlock';
import { SOP_CLASS } from './uids';

export interface SweepOptions extends SeriesOptions {
  /** The voxel size to reconstruct at, if the recording came with one. */
  readonly spacingMm?: number;
  readonly doubts?: readonly string[];
  readonly travel?: Travel;
}

/** Tracked rotations are rounded, so the pixel size wavers a little without having changed. */
const SAME_SPACING_FRACTION = 1e-3;
/** What a Frame Time Vector can hold in Explicit VR. */
const MAX_VECTOR_LENGTH = 65534;

const pixelMeasures = ({ spacingMm }: Plane): Dataset =>
  attributes({ PixelMeasuresSequence: attributes({ PixelSpacing: spacingMm }) });

const rgbModule = (): Dataset =>
  attributes({
    SamplesPerPixel: 3,
    PhotometricInterpretation: 'RGB',
    PlanarConfiguration: 0,
    UltrasoundColorDataPresent: 1,
  });

function tissueRegion({ width, height }: Sweep, { spacingMm }: Plane): Dataset {
  return attributes({
    RegionSpatialFormat: 1,
    RegionDataType: 1,
    RegionFlags: 2,
    RegionLocationMinX0: 0,
    RegionLocationMinY0: 0,
    RegionLocationMaxX1: width - 1,
    RegionLocationMaxY1: height - 1,
    PhysicalUnitsXDirection: 3,
    PhysicalUnitsYDirection: 3,
    PhysicalDeltaX: spacingMm[1] / 10,
    PhysicalDeltaY: spacingMm[0] / 10,
  });
}

function timesOf(frames: readonly Frame[]): number[] | undefined {
  const clock = frames.map(({ timeS }) => (timeS ?? NaN) - (frames[0].timeS ?? NaN));
  return clock.every(Number.isFinite) ? clock : undefined;
}

/** A Frame Time of 0 stands for a recording with no clock. */
function cineModule(timesS: number[] | undefined): Dataset {
  const stepsMs = (timesS ?? [0]).map((time, at, all) =>
    at ? Math.round((time - all[at - 1]) * 1e6) / 1e3 : 0,
  );
  const [keyword, value] =
    timesS && stepsMs.join().length <= MAX_VECTOR_LENGTH
      ? ['FrameTimeVector', stepsMs]
      : ['FrameTime', timesS ? (1000 * timesS[timesS.length - 1]) / (timesS.length - 1) : 0];
  return attributes({ FrameIncrementPointer: tagOf(keyword), [keyword]: value });
}

function frameContent(frame: Frame, index: number, dateTime?: string): Dataset {
  return {
    ...attributes({
      FrameAcquisitionNumber: (index + 1) % 0x10000,
      FrameAcquisitionDateTime: dateTime,
      FrameReferenceDateTime: dateTime,
      FrameAcquisitionDuration: dateTime && 0,
    }),
    ...privateBlock({
      trackingStatus: [isTracked(frame) ? 'OK' : (CINE_STATUSES[frame.skipReason] ?? 'INVALID')],
      imageToReference: frame.imageToReference && toRows(frame.imageToReference),
      imageStatus: ['no image', 'repeated picture', 'other depth'].includes(frame.skipReason ?? '')
        ? ['INVALID']
        : undefined,
    }),
  };
}

/** An Ultrasound Multi-frame Image with a pose for each frame, as a Part 10 file that shares the frames' pixels. */
export function sweepDicomParts(sweep: Sweep, options: SweepOptions): ByteParts {
  const { width, height, frames } = sweep;
  const { travel } = options;
  const description = travel ? markedApproximate(options.description) : options.description;
  const series = startSeries(SOP_CLASS.ultrasoundMultiframe, 'US', { ...options, description });
  const planes = frames.map(({ imageToReference: at }) => at && nearestPlane(at, width, height));
  const first = planes.find(Boolean);
  if (!first) throw new Error('A sweep needs a tracked frame.');
  const zoomChanges = planes.some((plane) =>
    plane?.spacingMm.some(
      (mm, at) => Math.abs(mm / first.spacingMm[at] - 1) > SAME_SPACING_FRACTION,
    ),
  );
  const timesS = timesOf(frames);
  const perFrame = frames.map((frame, index) => {
    const pose = frame.imageToReference;
    const plane = pose && nearestPlane(pose, width, height, zoomChanges ? undefined : first);
    const dateTime = timesS && formatDateTime(series.date, timesS[index]);
    return {
      ...attributes({
        FrameContentSequence: frameContent(frame, index, dateTime),
        PlanePositionSequence: attributes({ ImagePositionPatient: plane?.position }),
        PlaneOrientationSequence: attributes({ ImageOrientationPatient: plane?.cosines }),
      }),
      ...(zoomChanges && pixelMeasures(plane ?? first)),
    };
  });
  const doubts = options.doubts?.map((doubt) => doubt.replace(/\s+/g, ' ')).join('\n') || undefined;
  const inColour = hasFlow(sweep);
  const pixels = frames.map((frame) => (inColour ? paintFlow(frame) : frame.pixels));
  return encodeDicomParts({
    ...series.instance(1),
    ...frameOfReferenceModule(sweep.frameOfReferenceUid ?? series.uid('frame of reference')),
    ...pixelModule([width, height], 'uint8', pixels),
    ...(inColour && rgbModule()),
    ...cineModule(timesS),
    ...attributes({
      // 0401 marks 2D imaging with spatially related frames.
      ImageType: [travel ? 'DERIVED' : 'ORIGINAL', 'PRIMARY', '', '0401'],
      AcquisitionDateTime: formatDateTime(series.date),
      ImageComments: doubts,
      Laterality: '',
      PatientOrientation: '',
      NumberOfFrames: frames.length,
      SequenceOfUltrasoundRegions: zoomChanges ? undefined : tissueRegion(sweep, first),
      SharedFunctionalGroupsSequence: zoomChanges ? {} : pixelMeasures(first),
      PerFrameFunctionalGroupsSequence: perFrame,
    }),
    ...privateBlock({
      formatVersion: [doubts ? DOUBTS_VERSION : inColour ? PAINTED_FLOW_VERSION : FORMAT_VERSION],
      doubts: doubts ? [doubts] : undefined,
      slideMm: travel?.lengthMm ? [travel.lengthMm] : undefined,
      fanDeg: travel?.angleDeg ? [travel.angleDeg] : undefined,
      maskRuns: encodeMask(sweep.mask),
      spacingMm: options.spacingMm ? [options.spacingMm] : undefined,
    }),
  });
}

/** A tracked sweep in grey as a scanner would store it: with its pixel size, and no poses. */
export function writePlainCine(sweep: Sweep, options: SeriesOptions): Uint8Array {
  const { width, height, frames } = sweep;
  const plane = nearestPlane(placedFrames(sweep)[0].imageToReference, width, height);
  return encodeDicom({
    ...startSeries(SOP_CLASS.ultrasoundMultiframe, 'US', options).instance(1),
    ...pixelModule(
      [width, height],
      'uint8',
      frames.map(({ pixels }) => pixels),
    ),
    ...cineModule(timesOf(frames)),
    ...attributes({
      ImageType: ['ORIGINAL', 'PRIMARY', '', '0001'],
      Laterality: '',
      PatientOrientation: '',
      NumberOfFrames: frames.length,
      SequenceOfUltrasoundRegions: tissueRegion(sweep, plane),
    }),
  });
}

export const writeSweepDicom = (sweep: Sweep, options: SweepOptions): Uint8Array<ArrayBuffer> =>
  joinBytes(sweepDicomParts(sweep, options));
