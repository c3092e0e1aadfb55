import { codeOf, InputError } from '../../common/errors';
import { createYielder } from '../../common/yield';
import { createFrameCollector, greyIfColourless } from '../raster/collectFrames';
import type { ImageSeries } from '../values/imageSeries';
import { wholeBytesOf, type InputFile } from '../common/inputFile';
import { checkSize } from '../common/limits';
import { decodeAvi, findPlainAviStream } from './avi';
import { containerOf, type Container, type DecodedVideoFrame } from './containers';
import { decodeWithFfmpeg } from './ffmpeg';

/** `bareCodec` names the codec of a stream that may have no container. */
export async function readVideo(
  file: InputFile,
  signal?: AbortSignal,
  bareCodec?: Container,
): Promise<ImageSeries> {
  const { name } = file;
  const container = containerOf(file.bytes) ?? bareCodec;
  if (!container) throw new InputError('Its video format is not supported. Save it as MP4.');
  const avi = container === 'avi' && findPlainAviStream(await wholeBytesOf(file));
  if (!avi) return collectVideo(name, { file, container }, signal);
  return collectVideo(name, decodeAvi(avi), signal).catch((error) => {
    // Interlaced Motion JPEG, or bitmaps of a rare kind.
    if (codeOf(error) !== 'BAD_INPUT') throw error;
    return collectVideo(name, { file, container }, signal);
  });
}

/** From frames that we decode, or from a file for the platform's decoder. */
async function collectVideo(
  name: string,
  source: AsyncIterable<DecodedVideoFrame> | { file: InputFile; container: Container },
  signal?: AbortSignal,
): Promise<ImageSeries> {
  const warnings = new Set<string>();
  const collector = createFrameCollector(warnings);
  let frameCount = 0;
  let size: [number, number] | undefined;
  function addFrame({ width, height, samples }: Omit<DecodedVideoFrame, 'timeS'>): void {
    size ??= [width, height];
    const count = width * height;
    if (`${size}` !== `${width},${height}` || ![count, 3 * count].includes(samples.length))
      throw new InputError('The size of its frames changes. Give one sweep at a time.');
    checkSize(++frameCount, count);
    collector.add(samples.length > count ? greyIfColourless(samples, count) : samples, count);
  }
  async function addFrames(pictures: AsyncIterable<DecodedVideoFrame>): Promise<number[]> {
    const [timesS, yieldIfDue]: [number[], () => unknown] = [[], createYielder(signal)];
    for await (const picture of pictures) {
      addFrame(picture);
      timesS.push(picture.timeS);
      await yieldIfDue();
    }
    return timesS;
  }

  const timesS = !('file' in source)
    ? await addFrames(source)
    : globalThis.process?.versions?.node
      ? await decodeWithFfmpeg(source.file, source.container, addFrame, signal)
      : await addFrames(
          (await import('./webCodecs')).decodeWithWebCodecs(await wholeBytesOf(source.file)),
        );
  if (!size) throw new InputError('The video has no frames. Export it again.');
  const frames = await collector.finish(size[0], signal);
  const isTimed = timesS.length === frames.length && timesS.every(Number.isFinite);
  return {
    name,
    width: size[0],
    height: size[1],
    frames: frames.map((frame, at) => ({
      ...frame,
      timeS: isTimed ? timesS[at] - timesS[0] : undefined,
    })),
    warnings,
    hasOwnClock: true,
  };
}
