// A folder of PNG, JPEG or BMP frames.
import { inRuns } from '../../common/groupBy';
import { postable } from '../../common/sharedMemory';
import { mapTask, type Runner } from '../../workers/runner';
import { wholeBytesOf, withFileName, type InputFile } from '../common/inputFile';
import { checkSize } from '../common/limits';
import { createFrameCollector } from '../raster/collectFrames';
import { epochFactor } from '../tables/units';
import type { ImageSeries } from '../values/imageSeries';
import { decodePicturesTask, sizeOf } from './decodePicture';

const FRAMES_A_TASK = 4;
/** Colour is reduced after each round, so that few frames are held as RGB. */
const TASKS_A_ROUND = 32;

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
  const [width, height] = await withFileName(first.name, async () =>
    sizeOf(await wholeBytesOf(first)),
  );
  await withFileName(first.name, () => checkSize(files.length, width * height));
  const warnings = new Set<string>();
  const collector = createFrameCollector(warnings);
  const toPost = (some: InputFile[]): Parameters<typeof decodePicturesTask.perform>[0] => ({
    files: some.map((file) => ({ ...file, bytes: postable(file.bytes) })),
    first: { name: first.name, size: [width, height] },
  });
  for (const round of inRuns(inRuns(files, FRAMES_A_TASK), TASKS_A_ROUND)) {
    for (const samples of (await mapTask(decodePicturesTask, round, toPost, runner)).flat())
      collector.add(samples, width * height);
  }
  const frames = (await collector.finish(width, runner.signal)).map((image, at) => ({
    ...image,
    timeS: timeIn(files[at].name),
    fileName: files[at].name,
  }));
  return { name: first.name, width, height, frames, warnings };
}
