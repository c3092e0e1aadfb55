// A folder of PNG, JPEG or BMP frames.
import { InputError } from '../../common/errors';
import { postable } from '../../common/sharedMemory';
import { mapTask, type Runner } from '../../workers/runner';
import { withFileName, type InputFile } from '../common/inputFile';
import { checkSize } from '../common/limits';
import { createFrameCollector } from '../raster/collectFrames';
import { epochFactor } from '../tables/units';
import type { ImageSeries } from '../values/imageSeries';
import { decodePictureTask, sizeOf } from './decodePicture';

/** Colour is reduced after each round, so that few frames are held as RGB. */
const FRAMES_A_ROUND = 64;

/** In the order of the numbers in their names: 2.png comes before 10.png, and 0.25.png before 0.5.png. */
function inOrder(files: readonly InputFile[]): InputFile[] {
  const { compare } = new Intl.Collator('en', { numeric: true });
  const keyOf = (name: string): string =>
    name.replace(/(?<=\d\.)\d+(?=\.[a-z]+$)/i, (decimals) => decimals.padEnd(9, '0'));
  return [...files].sort((a, b) => compare(keyOf(a.name), keyOf(b.name)));
}

/** A name gives a time if it ends in decimals (frame_12.040.png), or in ms, µs or ns since 1970. */
function timeIn(name: string): number | undefined {
  const [, seconds, count] =
    /(?:^|[^\d.:-]|\D-)(?:(\d+\.\d+)|(1\d{12}(?:\d{3}){0,2}))\.[a-z]+$/i.exec(name) ?? [];
  if (seconds) return Number(seconds);
  return count ? Number(count) * epochFactor(Number(count)) : undefined;
}

export async function readPictures(
  given: readonly InputFile[],
  runner: Runner = {},
): Promise<ImageSeries> {
  const files = inOrder(given);
  const [first] = files;
  const [width, height] = await withFileName(first.name, () => sizeOf(first.bytes));
  await withFileName(first.name, () => checkSize(files.length, width * height));
  for (const { name, bytes } of files) {
    await withFileName(name, () => {
      if (`${sizeOf(bytes)}` === `${width},${height}`) return;
      throw new InputError(
        `Its size differs from that of ${first.name}. Give the frames of one sweep only.`,
      );
    });
  }
  const warnings = new Set<string>();
  const collector = createFrameCollector(warnings);
  const toPost = ({ name, bytes }: InputFile): InputFile => ({ name, bytes: postable(bytes) });
  for (let at = 0; at < files.length; at += FRAMES_A_ROUND) {
    const round = files.slice(at, at + FRAMES_A_ROUND);
    for (const samples of await mapTask(decodePictureTask, round, toPost, runner))
      collector.add(samples, width * height);
  }
  const frames = (await collector.finish(width, runner.signal)).map((image, at) => ({
    ...image,
    timeS: timeIn(files[at].name),
    fileName: files[at].name,
  }));
  return { name: first.name, width, height, frames, warnings };
}
