import { InputError } from '../../common/errors';

const MAX_FRAMES = 100_000;
/** The largest array that Node 20 can make, and about the largest that Chromium can. */
export const MAX_BYTES = globalThis.process?.versions?.node ? 2 ** 32 - 1 : 2 ** 31 - 2 ** 21;
export const MAX_BYTES_IN_WORDS = `${Math.round(MAX_BYTES / 2 ** 30)} GiB`;
const MAX_PIXELS_PER_FRAME = 8192 ** 2;

/** Call with what a header promises, before allocating any of it. */
export function checkSize(frames: number, pixelsPerFrame: number, bytesPerPixel = 1): void {
  const remedy = 'Split the recording into several files.';
  if (frames > MAX_FRAMES) {
    throw new InputError(`It has ${frames} frames, and the limit is ${MAX_FRAMES}. ${remedy}`);
  }
  if (pixelsPerFrame > MAX_PIXELS_PER_FRAME) {
    throw new InputError('Its frames are larger than 8192 x 8192 pixels. Crop or shrink them.');
  }
  const bytes = frames * pixelsPerFrame * bytesPerPixel;
  if (bytes > MAX_BYTES) {
    throw new InputError(
      `Its pixels take ${(bytes / 2 ** 30).toFixed(1)} GiB, and the limit here is ` +
        `${MAX_BYTES_IN_WORDS}. ${remedy}`,
    );
  }
}
