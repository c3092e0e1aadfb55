import { InputError } from '../../common/errors';
import { fromRows, type Affine } from '../../geometry/affine';
import { findNumbers, parseNumbers } from '../bytes';
import type { ImageSeries, Tracking } from '../imageSeries';
import { checkSize } from '../limits';
import { rgbToGrey, toEightBits } from '../raster/grey';
import { readScalars, type Raster } from '../raster/raster';
import { SCALAR_ARRAYS, type Scalars } from '../raster/scalars';
import { flipsOf, mirror } from './orientation';
import { CROPPED } from './route';
import type { Link } from './transformGraph';

/** One frame's header fields, without their `Seq_Frame0000_` prefix. */
type FrameFields = ReadonlyMap<string, string>;

/** A sequence file whose pixels have not been touched yet. */
export interface Sequence {
  readonly raster: Raster;
  readonly frames: readonly FrameFields[];
  /** Without the crop, which is no tracking. */
  readonly tracking: Tracking;
  readonly crop?: Affine;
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

function groupFrameFields({ fields }: Raster, count: number): FrameFields[] {
  const frames = Array.from({ length: count }, () => new Map<string, string>());
  let described = 0;
  for (const [key, value] of fields) {
    const [, index, name] = /^Seq_Frame(\d+)_(.+)$/.exec(key) ?? [];
    if (!name) continue;
    described = Math.max(described, Number(index) + 1);
    frames[Number(index)]?.set(name, value);
  }
  if (described > count) {
    throw new InputError(
      `It has ${count} images but describes ${described}. Export it again, or give the poses as a file of their own.`,
    );
  }
  const times = fields.get('axis 0 index values') ?? fields.get('axis 3 index values');
  times?.split(/\s+/).forEach((time, at) => frames[at]?.set('Timestamp', time));
  return frames;
}

function recordedLinks(frames: readonly FrameFields[]): Link[] {
  const keys = new Set<string>();
  for (const fields of frames) for (const key of fields.keys()) keys.add(key);
  return [...keys].flatMap((key) => {
    const ends = /^(.+)Transform$/.exec(key)?.[1].split(/To(?![a-z])/);
    if (ends?.length !== 2 || !ends.every(Boolean)) return [];
    const at = (index: number): Affine | undefined =>
      frames[index].has(key) && isOk(frames[index].get(`${key}Status`))
        ? fromRows(parseNumbers(frames[index].get(key), 16, `${key} of frame ${index}`))
        : undefined;
    return [{ from: ends[0][0].toUpperCase() + ends[0].slice(1), to: ends[1], at }];
  });
}

function timeOf(fields: FrameFields, index: number): number | undefined {
  const stamp = fields.get('Timestamp');
  return stamp ? parseNumbers(stamp, 1, `Timestamp of frame ${index}`)[0] : undefined;
}

export function openSequence(name: string, raster: Raster): Sequence {
  const count = frameCountOf(raster);
  const frames = groupFrameFields(raster, count);
  const links = recordedLinks(frames);
  const cropLink = links.find(({ from, to }) => from === 'Image' && to === CROPPED);
  const times = frames.map(timeOf);
  const timesS = times.every((time) => time !== undefined) ? times : undefined;
  const crop = frames.reduce<Affine | undefined>(
    (found, _, at) => found ?? cropLink?.at?.(at),
    undefined,
  );
  const isTracked = links.some((link) => link !== cropLink);
  return { raster, frames, crop, tracking: { name, links: isTracked ? links : [], count, timesS } };
}

/** PLUS writes a spacing of 1 whatever the truth, so that states nothing. */
function statedPixelMm({ fields }: Raster): number[] | undefined {
  const steps = fields.get('space directions')?.match(/\([^()]*\)/g);
  const sizes =
    steps?.map((step) => Math.hypot(...(findNumbers(step.slice(1, -1), 3) ?? []))) ??
    fields.get('ElementSpacing')?.split(/\s+/).map(Number);
  const [x, y] = sizes ?? [];
  return x > 0 && y > 0 && (x !== 1 || y !== 1) ? [x, y] : undefined;
}

async function readGreyFrames(
  { raster, frames }: Sequence,
  warnings: Set<string>,
): Promise<Scalars[]> {
  const pixels = raster.sizes[0] * raster.sizes[1];
  const channels = isInterleaved(raster) ? 1 : raster.channels;
  if (![1, 3, 4].includes(channels)) {
    throw new InputError(`Its pixels have ${channels} channels. Save it as grey or RGB.`);
  }
  checkSize(
    frames.length,
    pixels,
    channels * SCALAR_ARRAYS[raster.type ?? 'uint8'].BYTES_PER_ELEMENT,
  );
  const values = await readScalars(raster);
  return frames.map((_, index) => {
    const stored = values.subarray(index * pixels * channels, (index + 1) * pixels * channels);
    if (isInterleaved(raster))
      return stored.map((_value, at) => values[at * frames.length + index]);
    return channels === 1 ? stored : rgbToGrey(stored, [channels, 1], pixels, warnings);
  });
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
  const flips = flipsOf(raster, warnings);
  const greys = toEightBits(await readGreyFrames(sequence, warnings), warnings);
  const frames = sequence.frames.map((fields, at) => ({
    pixels: mirror(greys[at], width, flips),
    timeS: timeOf(fields, at),
    isBlank: !isOk(fields.get('ImageStatus') ?? fields.get('Status')),
  }));
  return {
    name: tracking.name,
    width,
    height,
    frames,
    warnings,
    tracking,
    crop,
    statedPixelMm: statedPixelMm(raster),
  };
}
