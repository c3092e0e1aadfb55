// Frames and poses as arrays: the HDF5 files of TUS-REC and its like, and NumPy's .npy.
import { InputError } from '../../common/errors';
import { utf8 } from '../common/bytes';
import { isHdf5, readHdf5, type Hdf5File } from './hdf5';
import { createFrameCollector } from '../raster/collectFrames';
import type { ImageSeries } from '../values/imageSeries';
import type { InputFile } from '../common/inputFile';
import { checkRowCount, checkSize, MAX_ROWS } from '../common/limits';
import { readNpy } from './npy';
import type { Scalars } from '../raster/scalars';

const FRAMES = /^(frames|images|imgs|us)$/i;
const POSES = /^(tforms|transforms|poses|tracking)$/i;
const TIMES = /^(times?|timestamps?)$/i;
const MAX_COLUMNS = 20;

/** Converts to text, so that an array's poses get the same checks and options as a table's. */
function toTable(shape: readonly number[], values: Scalars, timesS?: Scalars): Uint8Array {
  const width = values.length / shape[0];
  checkRowCount(shape[0]);
  if (!(width >= 6 && width <= MAX_COLUMNS) || shape.length > 3)
    throw new InputError(`Its poses have the shape ${shape.join(' x ')}. Give N x 4 x 4.`);
  const isMatrix = shape.length === 3;
  const time = (cell: unknown): unknown[] => (timesS?.length === shape[0] ? [cell] : []);
  const header = [...time('time'), ...Array.from({ length: width }, (_, at) => `m${at}`)];
  const rows = Array.from({ length: shape[0] }, (_, row) =>
    [...time(timesS?.[row]), ...values.subarray(row * width, (row + 1) * width)].join(),
  );
  return utf8([...(isMatrix ? [header.join()] : []), ...rows].join('\n'));
}

export async function npyAsTable(bytes: Uint8Array): Promise<Uint8Array> {
  const { shape, values } = await readNpy(bytes);
  return toTable(shape, values);
}

async function toSeries(
  name: string,
  shape: readonly number[],
  frameAt: (at: number) => Scalars,
): Promise<ImageSeries> {
  const [count, height, width, channels = 1] = shape;
  if (![3, 4].includes(shape.length) || ![1, 3, 4].includes(channels) || shape.includes(0))
    throw new InputError(
      `Its frames have the shape ${shape.join(' x ')}. Give frames x rows x columns.`,
    );
  checkSize(count, width * height);
  const warnings = new Set<string>();
  const collector = createFrameCollector(warnings);
  for (let at = 0; at < count; at++) {
    const values = frameAt(at);
    checkSize(count, width * height, values.BYTES_PER_ELEMENT);
    collector.add(values, width * height);
  }
  const frames = await collector.finish(width);
  return { name, width, height, frames, warnings };
}

export interface Arrays {
  readonly series?: ImageSeries;
  /** The poses, as a pose table. */
  readonly table?: Uint8Array;
}

async function readDatasets(name: string, file: Hdf5File): Promise<Arrays> {
  const names = file.list('/');
  const [frames, poses, times] = [FRAMES, POSES, TIMES].map((pattern) =>
    names.find((each) => pattern.test(each) && file.shapeOf(each)),
  );
  if (!frames && !poses) {
    throw new InputError(
      `This HDF5 file holds ${names.slice(0, 6).join(', ') || 'nothing'}. Save the images as "frames" ` +
        '(N x rows x columns) and the poses as "tforms" (N x 4 x 4).',
    );
  }
  const shapeOf = (path: string): number[] => file.shapeOf(path) ?? [];
  const timesS = times ? file.numbers(times, MAX_ROWS) : undefined;
  const series = frames
    ? await toSeries(name, shapeOf(frames), (at) => file.slab(frames, at))
    : undefined;
  const unused = names.filter((each) => ![frames, poses, times].includes(each));
  if (unused.length > 0) series?.warnings.add(`Its ${unused.slice(0, 8).join(', ')} is not used.`);
  const table = poses
    ? toTable(shapeOf(poses), file.numbers(poses, 16 * MAX_ROWS), timesS)
    : undefined;
  if (!series || timesS?.length !== series.frames.length) return { series, table };
  const timed = series.frames.map((frame, at) => ({ ...frame, timeS: timesS[at] }));
  return { series: { ...series, frames: timed }, table };
}

export async function readArrays({ name, bytes }: InputFile): Promise<Arrays> {
  if (isHdf5(bytes)) return readHdf5(bytes, (file) => readDatasets(name, file));
  const { shape, values } = await readNpy(bytes);
  const length = values.length / shape[0];
  return {
    series: await toSeries(name, shape, (at) => values.subarray(at * length, (at + 1) * length)),
  };
}
