// A cine whose pixel data is one video stream.
import { InputError } from '../../common/errors';
import { joinBytes } from '../common/bytes';
import type { SeriesFrame } from '../values/imageSeries';
import type { Container } from '../video/containers';
import { readVideo } from '../video/readVideo';
import { element, text, type Dataset } from './dataset';
import { frameCountOf, imageSizeOf } from './pixels';

/** By the end of the transfer syntax's UID. */
const CODECS: readonly (readonly [RegExp, Container])[] = [
  [/\.4\.10[01](\.1)?$/, 'mpegvideo'],
  [/\.4\.10[2-6](\.1)?$/, 'h264'],
  [/\.4\.10[78]$/, 'hevc'],
];

export const videoCodecOf = (dataset: Dataset): Container | undefined =>
  CODECS.find(([pattern]) => pattern.test(text(dataset, 'TransferSyntaxUID') ?? ''))?.[1];

export async function decodeCineVideo(
  dataset: Dataset,
  warnings: Set<string>,
  signal?: AbortSignal,
): Promise<readonly SeriesFrame[]> {
  const bytes = joinBytes(element(dataset, 'PixelData')?.parts ?? []);
  const video = await readVideo({ name: '', bytes }, signal, videoCodecOf(dataset));
  const [found, stated] = [
    [video.frames.length, video.width, video.height],
    [frameCountOf(dataset), ...imageSizeOf(dataset)],
  ].map(([count, width, height]) => `${count} frames of ${width} x ${height}`);
  if (found !== stated)
    throw new InputError(
      `Its video holds ${found}, but its header says ${stated}. Export it again.`,
    );
  for (const warning of video.warnings) warnings.add(warning);
  return video.frames;
}
