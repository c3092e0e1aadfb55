// An Enhanced US Volume may hold each plane several times: as tissue, as flow, as elasticity, and at each time point.
import { InputError } from '../../common/errors';
import { encodeFlow } from '../../sweep/flow';
import { frameGroup, number, numbers, text, type Dataset } from './dataset';
import { frameCountOf } from './pixels';

export interface TissueFrame {
  readonly frame: number;
  /** The frame that holds the same plane's flow: its power, or else its velocity. */
  readonly flowFrame?: number;
}

const TISSUE = 'TISSUE_INTENSITY';
const FLOWS = ['FLOW_POWER', 'FLOW_INTENSITY', 'FLOW_VELOCITY'];

const dataTypeOf = (dataset: Dataset, frame: number): string =>
  text(frameGroup(dataset, frame, 'ImageDataTypeSequence'), 'DataType') ?? TISSUE;

/** The same for the frames of one time point. */
export function timePointOf(dataset: Dataset, frame: number): string {
  const content = frameGroup(dataset, frame, 'FrameContentSequence');
  const isTemporal = text(dataset, 'DimensionOrganizationType') === '3D_TEMPORAL';
  return `${
    number(content, 'TemporalPositionIndex') ??
    number(frameGroup(dataset, frame, 'TemporalPositionSequence'), 'TemporalPositionTimeOffset') ??
    (isTemporal ? number(content, 'DimensionIndexValues') : '')
  }`;
}

/** A volume of flow alone, such as we save beside the grey one. */
export const holdsOnlyFlow = (dataset: Dataset): boolean =>
  Array.from({ length: frameCountOf(dataset) }).every(
    (_, at) => dataTypeOf(dataset, at) === FLOWS[0],
  );

/** The frames that show echo. Any others are named in a warning. */
export function tissueFrames(dataset: Dataset, warnings: Set<string>): TissueFrame[] {
  const frames = Array.from({ length: frameCountOf(dataset) }, (_, frame) => frame);
  const types = frames.map((frame) => dataTypeOf(dataset, frame));
  const others = [...new Set(types)].filter((type) => type !== TISSUE);
  if (others.length === 0) return frames.map((frame) => ({ frame }));
  if (!types.includes(TISSUE)) {
    throw new InputError(
      `It holds ${others.join(' and ')}, but no echo. Export it with its B-mode frames.`,
    );
  }
  warnings.add(`Its frames of ${others.join(' and ')} are kept out of the grey volume.`);
  const positionKey = (frame: number): string =>
    [
      numbers(frameGroup(dataset, frame, 'PlanePositionVolumeSequence'), 'ImagePositionVolume'),
      numbers(frameGroup(dataset, frame, 'PlanePositionSequence'), 'ImagePositionPatient'),
      timePointOf(dataset, frame),
    ].join(' ');
  const flow = FLOWS.find((type) => types.includes(type));
  const flowAt = new Map(
    frames.filter((at) => types[at] === flow).map((at) => [positionKey(at), at]),
  );
  return frames
    .filter((frame) => types[frame] === TISSUE)
    .map((frame) => ({ frame, flowFrame: flowAt.get(positionKey(frame)) }));
}

/** From a flow frame's 8-bit values to its strength, where 0 is none. A velocity counts either way. */
export function flowStrength(dataset: Dataset, frame: number, values: Uint8Array): Uint8Array {
  if (dataTypeOf(dataset, frame) !== 'FLOW_VELOCITY')
    return values.map((value) => value && encodeFlow(value, false));
  const range = 2 ** (number(dataset, 'BitsStored') ?? 8);
  const stated = number(
    frameGroup(dataset, frame, 'ImageDataTypeSequence'),
    'ZeroVelocityPixelValue',
  );
  const zero = Math.floor((256 * (stated ?? range / 2)) / range);
  const gain = 255 / Math.max(zero, 255 - zero);
  return values.map((value) =>
    value === zero ? 0 : encodeFlow(Math.round(gain * Math.abs(value - zero)), value < zero),
  );
}
