import { InputError } from '../../common/errors';
import { isInFile } from '../../common/fileRange';
import { inRuns } from '../../common/groupBy';
import { postable } from '../../common/sharedMemory';
import { createYielder } from '../../common/yield';
import { mapTask, type Runner } from '../../workers/runner';
import { decodeError } from '../codecs/decode';
import {
  decodeTask,
  type DecodedFrame,
  type DecodeInput,
  type FrameToDecode,
} from '../codecs/decodeTask';
import {
  decodeRgb,
  decodeValues,
  isColour,
  type PixelFormat,
  type StoredFrame,
} from '../codecs/frame';
import { findScreenModel } from '../../doppler/screenModel';
import type { FrameImage } from '../../doppler/separate';
import { checkSize } from '../common/limits';
import { toEightBits } from '../raster/grey';
import type { Scalars } from '../raster/scalars';
import { element, number, text, type Dataset } from './dataset';
import { readPalette } from './palette';
import { frameCountOf, imageSizeOf, storedFrames } from './pixels';
import { PAINTED_FLOW_VERSION, privateValues } from './privateBlock';

/** Large enough to outweigh a message, and small enough that the workers finish together. */
const PIXELS_PER_TASK = 2 ** 20;

/** By the end of the transfer syntax's UID. */
const COMPRESSIONS: [RegExp, string, 'refused'?][] = [
  [/\.2\.5$/, 'RLE'],
  [/\.4\.(5[0157]|70)$/, 'JPEG'],
  [/\.4\.8[01]$/, 'JPEG-LS'],
  [/\.4\.(9[01]|20[1-3])$/, 'JPEG 2000'],
  [/\.4\.10[01](\.1)?$/, 'MPEG-2 video', 'refused'],
  [/\.4\.10[2-6](\.1)?$/, 'MPEG-4 H.264 video', 'refused'],
  [/\.4\.10[78]$/, 'HEVC H.265 video', 'refused'],
  [/\.4\.11[0-2]$/, 'JPEG XL', 'refused'],
];

function compressionOf(dataset: Dataset): string {
  const syntax = text(dataset, 'TransferSyntaxUID') ?? '';
  const [, name, refused] = COMPRESSIONS.find(([pattern]) => pattern.test(syntax)) ?? [];
  if (name && !refused) return name;
  throw new InputError(
    `Its compression (${name ?? syntax}) is not supported. Export it uncompressed, or as JPEG or RLE.`,
  );
}

/** `isCompressed` must be given for a dataset that was read without its pixels. */
export function formatOf(
  dataset: Dataset,
  isCompressed = !!element(dataset, 'PixelData')?.frameOffsets,
): PixelFormat {
  const compression = isCompressed ? compressionOf(dataset) : undefined;
  const [width, height] = imageSizeOf(dataset);
  const photometric = text(dataset, 'PhotometricInterpretation') ?? '';
  const channels = number(dataset, 'SamplesPerPixel') ?? 1;
  const bits = number(dataset, 'BitsAllocated') ?? 0;
  const isKnown =
    channels === 1
      ? /^(MONOCHROME[12]|PALETTE COLOR)$/.test(photometric) && [8, 16, 32].includes(bits)
      : /^(RGB|YBR_(FULL|FULL_422|RCT|ICT))$/.test(photometric) && channels === 3 && bits === 8;
  if (isKnown) {
    return {
      width,
      height,
      channels,
      bits,
      photometric,
      compression,
      bitsStored: number(dataset, 'BitsStored'),
      isSigned: number(dataset, 'PixelRepresentation') === 1,
      planar: number(dataset, 'PlanarConfiguration') === 1,
      palette: photometric === 'PALETTE COLOR' ? readPalette(dataset) : undefined,
    };
  }
  throw new InputError(
    `Its pixels (${photometric}, ${channels} x ${bits} bits) are not supported. Export it as grey or RGB.`,
  );
}

function framesOf(dataset: Dataset): StoredFrame[] {
  const format = formatOf(dataset);
  const [count, pixels] = [frameCountOf(dataset), format.width * format.height];
  checkSize(count, pixels, format.bits / 8);
  const stored = storedFrames(dataset);
  if (format.compression && (stored.length !== count || pixels === 0)) {
    throw decodeError(format.compression);
  }
  return stored.map((parts) => ({ parts, format }));
}

async function valuesOf(frames: readonly StoredFrame[], signal?: AbortSignal): Promise<Scalars[]> {
  const yieldIfDue = createYielder(signal);
  const values = [];
  for (const frame of frames) {
    values.push(await decodeValues(frame));
    await yieldIfDue();
  }
  return values;
}

/** Each frame's stored values, or its brightness if it is in colour. Plain grey is not copied. */
export async function decodeFrames(
  dataset: Dataset,
  warnings?: Set<string>,
  signal?: AbortSignal,
): Promise<Scalars[]> {
  const frames = framesOf(dataset);
  if (isColour(frames[0].format)) warnings?.add('Its colours are turned to grey.');
  return valuesOf(frames, signal);
}

/**
 * False after lossy compression, as by an archive: the colours are then treated like a scanner's.
 */
const hasPaintedFlow = (dataset: Dataset): boolean =>
  Number(privateValues(dataset, 'formatVersion')[0]) >= PAINTED_FLOW_VERSION &&
  text(dataset, 'LossyImageCompression') !== '01' &&
  !/\.4\.(5[01]|81|91|203)$/.test(text(dataset, 'TransferSyntaxUID') ?? '');

/** On all workers, where the runner has them. */
export async function decodeInBatches(
  frames: readonly FrameToDecode[],
  colours: DecodeInput['colours'],
  runner: Runner,
): Promise<DecodedFrame[]> {
  if (frames.length === 0) return [];
  const { width, height } = frames[0].format;
  const batches = inRuns(frames, Math.ceil(PIXELS_PER_TASK / (width * height)));
  const toPost = ({ parts, format }: FrameToDecode): FrameToDecode => ({
    parts: parts.map((part) => (isInFile(part) ? part : postable(part))),
    format,
  });
  return (
    await mapTask(decodeTask, batches, (batch) => ({ frames: batch.map(toPost), colours }), runner)
  ).flat();
}

async function decodeAll(
  datasets: readonly Dataset[],
  frames: readonly StoredFrame[],
  runner: Runner,
): Promise<DecodedFrame[]> {
  const coloured = frames.filter(({ format }) => isColour(format));
  if (coloured.length > 0) {
    const { width } = frames[0].format;
    const colours = datasets.every(hasPaintedFlow)
      ? 'painted'
      : await findScreenModel(coloured.length, width, (at) => decodeRgb(coloured[at]));
    return decodeInBatches(frames, colours, runner);
  }
  if (!frames.some(({ format }) => format.compression))
    return (await valuesOf(frames, runner.signal)).map((pixels) => ({ pixels }));
  return decodeInBatches(frames, undefined, runner);
}

/**
 * The frames of a recording's instances, which must be of one size, as 8-bit grey with any Doppler
 * flow set apart.
 */
export async function decodeSweepFrames(
  datasets: readonly Dataset[],
  warnings: Set<string>,
  runner: Runner = {},
): Promise<FrameImage[]> {
  const frames = datasets.flatMap(framesOf);
  const decoded = await decodeAll(datasets, frames, runner);
  const isInverted = frames[0].format.photometric === 'MONOCHROME1';
  return toEightBits(
    decoded.map(({ pixels }) => pixels),
    warnings,
  ).map((pixels, at) => ({
    ...decoded[at],
    pixels: isInverted ? pixels.map((grey) => 255 - grey) : pixels,
  }));
}
