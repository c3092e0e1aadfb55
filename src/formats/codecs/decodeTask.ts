import { bytesIn, isInFile, type ByteSource } from '../../common/fileRange';
import { freeBuffer } from '../../common/freeBuffer';
import { allocateShared, inSharedMemory } from '../../common/sharedMemory';
import { defineTask } from '../../workers/task';
import { readPaintedFlow } from '../../doppler/flowColours';
import type { ScreenModel } from '../../doppler/screenModel';
import { separateFlow } from '../../doppler/separate';
import type { Scalars } from '../raster/scalars';
import type { Allocate } from './decode';
import { decodeRgb, decodeValues, isColour, type StoredFrame } from './frame';

export interface DecodedFrame {
  readonly pixels: Scalars;
  readonly flow?: Uint8Array;
}

export interface FrameToDecode extends Omit<StoredFrame, 'parts'> {
  readonly parts: readonly ByteSource[];
}

export interface DecodeInput {
  readonly frames: readonly FrameToDecode[];
  /** How to tell flow from tissue: by a scanner's screen, or by our own exact colours. */
  readonly colours?: ScreenModel | 'painted';
}

async function decode(
  frame: StoredFrame,
  colours: DecodeInput['colours'],
  scratch: Allocate,
): Promise<DecodedFrame> {
  if (colours && isColour(frame.format)) {
    const rgb = await decodeRgb(frame, scratch);
    return colours === 'painted' ? readPaintedFlow(rgb) : separateFlow(rgb, colours);
  }
  const values = await decodeValues(frame, allocateShared);
  return { pixels: values instanceof Uint8Array ? inSharedMemory(values) : values };
}

export const decodeTask = defineTask(
  'codecs/decodeFrames',
  async ({ frames, colours }: DecodeInput): Promise<DecodedFrame[]> => {
    let rgb = new Uint8Array();
    const scratch: Allocate = (length) =>
      rgb.length === length ? rgb : (rgb = new Uint8Array(length));
    const decoded = [];
    for (const { parts: sources, format } of frames) {
      const parts = sources.map(bytesIn);
      decoded.push(await decode({ parts, format }, colours, scratch));
      parts.forEach((part, at) => isInFile(sources[at]) && freeBuffer(part.buffer as ArrayBuffer));
    }
    return decoded;
  },
);
