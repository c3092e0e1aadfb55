// Decoding in the browser.
import {
  BufferSource,
  Input,
  MATROSKA,
  MP4,
  MPEG_TS,
  QTFF,
  VideoSampleSink,
  WEBM,
} from 'mediabunny';
import type { VideoSample } from 'mediabunny';
import { InputError, isOutOfMemory } from '../../common/errors';
import { checkSize } from '../common/limits';
import { CONVERT_VIDEO, type DecodedVideoFrame } from './containers';

/** The weights of red and blue in luma. */
const WEIGHTS = { standard: [0.299, 0.114], bt709: [0.2126, 0.0722] };

/** A canvas would also convert between colour spaces, and so change the greys. */
async function fromYuv(sample: VideoSample): Promise<Uint8Array> {
  const { width, height } = sample.visibleRect;
  const data = new Uint8Array(sample.allocationSize());
  const [luma, blue, red = { ...blue, offset: blue.offset + 1 }] = await sample.copyTo(data);
  const [shiftX, shiftY] = [
    sample.format === 'I444' ? 0 : 1,
    /420|NV12/.test(`${sample.format}`) ? 1 : 0,
  ];
  const step = sample.format === 'NV12' ? 2 : 1;
  const [kr, kb] = WEIGHTS[sample.colorSpace.matrix === 'bt709' ? 'bt709' : 'standard'];
  const [black, gain, chromaGain] = sample.colorSpace.fullRange
    ? [0, 1, 2]
    : [16, 255 / 219, 255 / 112];
  const rgb = new Uint8ClampedArray(3 * width * height);
  for (let y = 0, to = 0; y < height; y++) {
    for (let x = 0; x < width; x++, to += 3) {
      const grey = gain * (data[luma.offset + y * luma.stride + x] - black);
      const across = step * (x >> shiftX);
      const r =
        chromaGain * (1 - kr) * (data[red.offset + (y >> shiftY) * red.stride + across] - 128);
      const b =
        chromaGain * (1 - kb) * (data[blue.offset + (y >> shiftY) * blue.stride + across] - 128);
      rgb[to] = grey + r;
      rgb[to + 1] = grey - (kr * r + kb * b) / (1 - kr - kb);
      rgb[to + 2] = grey + b;
    }
  }
  return new Uint8Array(rgb.buffer);
}

/** For any other pixel format, and for a video that is to be shown turned. */
function fromCanvas(sample: VideoSample, width: number, height: number): Uint8Array {
  const context = new OffscreenCanvas(width, height).getContext(
    '2d',
  ) as OffscreenCanvasRenderingContext2D;
  sample.draw(context, 0, 0, width, height);
  const { data } = context.getImageData(0, 0, width, height);
  return new Uint8Array(3 * width * height).map((_, at) => data[at + Math.floor(at / 3)]);
}

async function toPicture(sample: VideoSample): Promise<DecodedVideoFrame> {
  const stored = [sample.visibleRect.width, sample.visibleRect.height];
  const [width, height] = sample.rotation % 180 === 0 ? stored : stored.reverse();
  const isPlain = /^(I420|I422|I444|NV12)$/.test(`${sample.format}`) && sample.rotation === 0;
  const samples = isPlain ? await fromYuv(sample) : fromCanvas(sample, width, height);
  return { width, height, samples, timeS: sample.timestamp };
}

const cannotDecode = (what: string): InputError =>
  new InputError(
    `This browser cannot decode ${what}. Use the command line, or convert it: ${CONVERT_VIDEO}`,
    {
      code: 'NO_CODEC',
    },
  );

export async function* decodeWithWebCodecs(bytes: Uint8Array): AsyncGenerator<DecodedVideoFrame> {
  if (!('VideoDecoder' in globalThis)) {
    throw new InputError(
      'This browser decodes no video here: that needs WebCodecs, and a viewer served over HTTPS. Use the command line, or give the frames as PNG.',
      { code: 'NO_CODEC' },
    );
  }
  const input = new Input({
    source: new BufferSource(bytes),
    formats: [MP4, QTFF, MATROSKA, WEBM, MPEG_TS],
  });
  try {
    if (!(await input.canRead())) throw cannotDecode("this video's container and codec");
    const track = await input.getPrimaryVideoTrack();
    if (!track) throw new InputError('The video has no picture. Export it again.');
    if (!(await track.canDecode()))
      throw cannotDecode(`this video's codec (${(await track.getCodec()) ?? 'unknown'})`);
    const { packetCount } = await track.computePacketStats();
    checkSize(packetCount, (await track.getCodedWidth()) * (await track.getCodedHeight()));
    let count = 0;
    for await (const sample of new VideoSampleSink(track).samples()) {
      try {
        count++;
        // A trimmed file keeps earlier frames only to decode the others by.
        if (sample.timestamp >= 0) yield await toPicture(sample);
      } finally {
        sample.close();
      }
    }
    // A frame that went missing would shift every later pose.
    if (count < packetCount) throw new RangeError('The decoder dropped frames.');
  } catch (cause) {
    if (cause instanceof InputError || isOutOfMemory(cause)) throw cause;
    throw new InputError('The video is cut short or damaged. Copy or export it again.', { cause });
  } finally {
    input.dispose();
  }
}
