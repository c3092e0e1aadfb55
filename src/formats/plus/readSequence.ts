import { InputError } from '../../common/errors';
import type { ByteSource } from '../../common/fileRange';
import { column, compose, fromRows, type Affine } from '../../geometry/affine';
import { length } from '../../geometry/vector';
import { copyFrame, withPixels } from '../../sweep/pixelSource';
import { parseDecimal, parseNumbers } from '../common/bytes';
import type { FrameImage } from '../../doppler/separate';
import type { ImageSeries, Tracking, Zoom } from '../values/imageSeries';
import type { InputFile } from '../common/inputFile';
import { checkSize } from '../common/limits';
import { readScalars, type Raster } from '../raster/raster';
import { bytesPerValue, type Scalars } from '../raster/scalars';
import { unitFactor } from '../tables/units';
import { metaImagePlacement } from '../volume/metaImageVolume';
import { nrrdPlacement } from '../volume/nrrdVolume';
import { flipToLps } from '../volume/space';
import { flipImage, flipsOf } from './orientation';
import { CROPPED, type Link } from './transformGraph';

/** One frame's header fields, without their `Seq_Frame0000_` prefix. */
type FrameFields = ReadonlyMap<string, string>;

/** A sequence file whose pixels have not been touched yet. */
export interface Sequence {
  readonly name: string;
  readonly raster: Raster;
  readonly frames: readonly FrameFields[];
  /** Of the fields that any frame has. */
  readonly keys: readonly string[];
  /** Without the crop, which is no tracking. */
  readonly tracking: Tracking;
  readonly crop?: Affine;
  /** See `InputFile.frames`. */
  readonly sources?: readonly ByteSource[];
}

const isOk = (status = 'OK'): boolean => status.toUpperCase() === 'OK';

/** 3D Slicer may store the frame's number as the fastest axis, where colour would be. */
const isInterleaved = ({ fields }: Raster): boolean =>
  /^(list|time)\b.*domain$/.test(fields.get('kinds') ?? '');

function frameCountOf(raster: Raster): number {
  const { sizes, channels } = raster;
  const slices = sizes.slice(2, isInterleaved(raster) ? undefined : -1);
  if (slices.some((size) => size > 1)) {
    throw new InputError('Its frames are volumes. Give a recording of 2D frames.');
  }
  const count = isInterleaved(raster) ? channels : (sizes.slice(2).at(-1) ?? 1);
  checkSize(count, 0);
  return count;
}

const slicerAxisOf = (fields: Raster['fields']): number | undefined =>
  [0, 3].find((axis) => fields.has(`axis ${axis} index values`));

/** 3D Slicer's index is a time only if it is labelled so, or not at all. */
function slicerTimes(fields: Raster['fields']): string[] | undefined {
  const axis = slicerAxisOf(fields);
  if (axis === undefined) return undefined;
  const [label, unit] = ['labels', 'units'].map(
    (key) =>
      fields
        .get(key)
        ?.match(/"[^"]*"/g)
        ?.[axis]?.slice(1, -1) ?? '',
  );
  const factor = unit ? unitFactor('time', unit) : 1;
  if (!/^$|time/i.test(label) || !factor) return undefined;
  const values = fields.get(`axis ${axis} index values`)?.split(/\s+/);
  return factor === 1 ? values : values?.map((value) => String(Number(value) * factor));
}

/** 3D Slicer names a transform after its node, as in ProbeToReference-Sequence. */
const SLICER_NODE = /^Sequence[-_ ]|[-_ ]?Sequence([-_ ]\d+)?$/;

function endsOf(key: string): string[] | undefined {
  const name = /^(.+)Transform$/.exec(key)?.[1].replace(SLICER_NODE, '').replace(/_\d+$/, '');
  return name?.split(/To(?![a-z])/);
}

function groupFrameFields({ fields }: Raster, count: number): FrameFields[] {
  const frames = Array.from({ length: count }, () => new Map<string, string>());
  let described = 0;
  fields.forEach((value, key) => {
    const match = /^Seq_Frame(\d+)_(.+)$/.exec(key);
    if (!match) return;
    const index = Number(match[1]);
    described = Math.max(described, index + 1);
    frames[index]?.set(match[2], value);
  });
  if (described > count) {
    throw new InputError(
      `It has ${count} images but describes ${described}. Export it again, or give the poses as a file of their own.`,
    );
  }
  slicerTimes(fields)?.forEach((time, at) => frames[at]?.set('Timestamp', time));
  return frames;
}

/** What recorders write for a pose that they do not have. The last is NDI's. */
const NO_POSE = /nan|#IND|-3\.697\d*e\+?0?28/i;

function keysOf(frames: readonly FrameFields[]): string[] {
  const keys = new Set<string>();
  for (const fields of frames) fields.forEach((_, key) => keys.add(key));
  return [...keys];
}

function recordedLinks(frames: readonly FrameFields[], keys: readonly string[]): Link[] {
  const hasEnds = keys.some((key) => endsOf(key)?.length === 2);
  return keys.flatMap((key) => {
    // A lone name is a tool's.
    const ends = endsOf(key)?.concat(hasEnds ? [] : 'Tracker');
    if (ends?.length !== 2 || !ends.every(Boolean)) return [];
    const at = (index: number): Affine | undefined => {
      const text = frames[index].get(key);
      if (text === undefined || NO_POSE.test(text) || !isOk(frames[index].get(`${key}Status`)))
        return undefined;
      const rows = parseNumbers(text, 16, `${key} of frame ${index}`);
      return rows.some((value, n) => value !== 0 && n < 12) ? fromRows(rows) : undefined;
    };
    return [{ from: ends[0][0].toUpperCase() + ends[0].slice(1), to: ends[1], at }];
  });
}

const PIXEL_FIELD =
  /^(?:(microns?|[um]m)PerPixel|(?:Element|Pixel|Image)?Spacing|PixelSize)(?:Mm)?([XY])?$/i;
const DEPTH_FIELD = /^(Image|Imaging|Scan|Ultrasound|US)?(Depth|Zoom)(Mm|Cm|Factor|Setting)?$/i;

/** Scanners' drivers add fields of their own to each frame. */
function zoomsOf({ frames, keys }: Sequence): Zoom[] | undefined {
  const [pixelKeys, depthKeys] = [PIXEL_FIELD, DEPTH_FIELD].map((pattern) =>
    keys.filter((key) => pattern.test(key)),
  );
  if (pixelKeys.length + depthKeys.length === 0) return undefined;
  return frames.map((fields) => {
    const numbersOf = (key: string): number[] =>
      (fields.get(key)?.match(/[^\s\\;]+/g) ?? []).map((word) => parseDecimal(word, ','));
    const sizesMm = pixelKeys
      .toSorted()
      .flatMap((key) =>
        numbersOf(key).map((size) => (/^(micron|um)/i.test(key) ? size / 1000 : size)),
      );
    const [x, y = x] = sizesMm;
    // PLUS writes a spacing of 1 whatever the truth.
    const isStated = x > 0 && y > 0 && (x !== 1 || y !== 1);
    const depth = depthKeys.flatMap(numbersOf).filter((value) => value > 0);
    return {
      pixelMm: isStated ? [x, y] : undefined,
      depth: depth.length > 0 ? depth.reduce((a, b) => a * b) : undefined,
    };
  });
}

function timeOf(fields: FrameFields, index: number): number | undefined {
  const stamp = fields.get('Timestamp');
  return stamp ? parseNumbers(stamp, 1, `Timestamp of frame ${index}`)[0] : undefined;
}

export function openSequence({ name, frames: sources }: InputFile, raster: Raster): Sequence {
  const count = frameCountOf(raster);
  const frames = groupFrameFields(raster, count);
  const keys = keysOf(frames);
  const links = recordedLinks(frames, keys);
  const cropLink = links.find(({ from, to }) => from === 'Image' && to === CROPPED);
  const times = frames.map(timeOf);
  const timesS = times.every((time) => time !== undefined) ? times : undefined;
  const crop = frames.reduce<Affine | undefined>(
    (found, _, at) => found ?? cropLink?.at?.(at),
    undefined,
  );
  const isFromSlicer = keys.some(
    (key) => key.endsWith('Transform') && SLICER_NODE.test(key.slice(0, -'Transform'.length)),
  );
  const isTracked = links.some((link) => link !== cropLink);
  return {
    name,
    raster,
    frames,
    keys,
    crop,
    sources,
    tracking: { name, links: isTracked ? links : [], count, timesS, isFromSlicer },
  };
}

const THIRD_AXIS: Record<string, string> = {
  'space directions': '(0,0,1)',
  spacings: '1',
  'space origin': '',
};

/** From pixels to millimetres, as the header says. 3D Slicer's transforms act in RAS. */
function placementOf(raster: Raster, isFromSlicer: boolean): Affine | undefined {
  if (raster.fields.has('DimSize')) return metaImagePlacement(raster);
  const fields = new Map(raster.fields);
  // PLUS gives the axis of frames no direction or spacing, and its space two dimensions.
  for (const key of isFromSlicer || raster.sizes.length > 3 ? [] : Object.keys(THIRD_AXIS)) {
    const text = fields.get(key)?.replace(/(none|nan)$/i, THIRD_AXIS[key]);
    if (text) fields.set(key, text.replace(/(\([^,()]+,[^,()]+)\)/g, '$1,0)'));
  }
  const toLps = nrrdPlacement({ ...raster, fields });
  return toLps && isFromSlicer && fields.has('space') ? compose(flipToLps('RAS'), toLps) : toLps;
}

function statedGeometry(
  raster: Raster,
  isFromSlicer: boolean,
  warnings: Set<string>,
): Pick<ImageSeries, 'statedPixelMm' | 'ownAxes'> {
  let pixelToMm;
  try {
    pixelToMm = placementOf(raster, isFromSlicer);
  } catch (error) {
    if (isFromSlicer || !(error instanceof InputError)) throw error;
    warnings.add(`The images' own spacing, axes and origin are not used. ${error.message}`);
  }
  if (!pixelToMm) return {};
  const [across, down, origin] = [0, 1, 3].map((axis) => column(pixelToMm, axis));
  const [x, y] = [across, down].map(length);
  const isPlain = across[0] > 0.9999 * x && down[1] > 0.9999 * y && length(origin) < 1e-6;
  if (!(x > 0 && y > 0)) return {};
  return {
    // PLUS writes a spacing of 1 whatever the truth, so that states nothing.
    statedPixelMm: x !== 1 || y !== 1 ? [x, y] : undefined,
    ownAxes: isPlain ? undefined : pixelToMm,
  };
}

/** Each frame's samples, with any colour channels interleaved. */
export async function readFrameSamples({ raster, frames }: Sequence): Promise<Scalars[]> {
  const pixels = raster.sizes[0] * raster.sizes[1];
  const channels = isInterleaved(raster) ? 1 : raster.channels;
  if (![1, 3, 4].includes(channels)) {
    throw new InputError(`Its pixels have ${channels} channels. Save it as grey or RGB.`);
  }
  checkSize(frames.length, pixels, channels * bytesPerValue(raster.type ?? 'uint8'));
  const values = await readScalars(raster, true);
  return frames.map((_, index) => {
    const stored = values.subarray(index * pixels * channels, (index + 1) * pixels * channels);
    if (isInterleaved(raster))
      return stored.map((_value, at) => values[at * frames.length + index]);
    return stored;
  });
}

async function readImages(sequence: Sequence, warnings: Set<string>): Promise<FrameImage[]> {
  if (sequence.sources) return sequence.sources.map((source) => withPixels({}, source));
  const [width, height] = sequence.raster.sizes;
  const collector = (await import('../raster/collectFrames')).createFrameCollector(warnings);
  for (const samples of await readFrameSamples(sequence)) collector.add(samples, width * height);
  return collector.finish(width);
}

export async function readImageSeries(sequence: Sequence): Promise<ImageSeries> {
  const { raster, tracking, crop } = sequence;
  const [width, height] = raster.sizes;
  const type =
    raster.fields.get('UltrasoundImageType') ?? raster.fields.get('ultrasound image type');
  if (type?.startsWith('RF')) {
    throw new InputError(`It holds raw echoes (${type}), not images. Convert it to B-mode first.`);
  }
  const warnings = new Set<string>();
  const isFromSlicer = slicerAxisOf(raster.fields) !== undefined;
  const flips = flipsOf(raster, isFromSlicer ? new Set() : warnings);
  const images = await readImages(sequence, warnings);
  const frames = sequence.frames.map((fields, at) =>
    copyFrame(flipImage(images[at], width, flips), {
      timeS: timeOf(fields, at),
      isBlank: !isOk(fields.get('ImageStatus') ?? fields.get('Status')),
    }),
  );
  return {
    name: tracking.name,
    width,
    height,
    frames,
    warnings,
    tracking,
    crop,
    isFromSlicer,
    zooms: zoomsOf(sequence),
    ...statedGeometry(raster, isFromSlicer, warnings),
  };
}
