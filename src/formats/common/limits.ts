import { TooLargeError } from '../../common/errors';

const MAX_FRAMES = 100_000;
/** The largest array that Node 20 can make, and about the largest that Chromium can. */
export const MAX_BYTES = globalThis.process?.versions?.node ? 2 ** 32 - 1 : 2 ** 31 - 2 ** 21;
export const MAX_BYTES_IN_WORDS = `${Math.round(MAX_BYTES / 2 ** 30)} GiB`;
const MAX_PIXELS_PER_FRAME = 8192 ** 2;

/** Call with what a header promises, before allocating any of it. */
export function checkSize(frames: number, pixelsPerFrame: number, bytesPerPixel = 1): void {
  const remedy = 'Split the recording into several files.';
  if (frames > MAX_FRAMES) {
    throw new TooLargeError(`It has ${frames} frames, and the limit is ${MAX_FRAMES}. ${remedy}`);
  }
  if (pixelsPerFrame > MAX_PIXELS_PER_FRAME) {
    throw new TooLargeError('Its frames are larger than 8192 x 8192 pixels. Crop or shrink them.');
  }
  const bytes = frames * pixelsPerFrame * bytesPerPixel;
  if (bytes > MAX_BYTES) {
    throw new TooLargeError(
      `Its pixels take ${(bytes / 2 ** 30).toFixed(1)} GiB, and the limit here is ` +
        `${MAX_BYTES_IN_WORDS}. ${remedy}`,
    );
  }
}

const MAX_VOXELS = 2 ** 31 - 1;

/** Call with a volume's size, before unpacking it. */
export function checkVolumeSize(sizes: readonly number[]): void {
  if (sizes.reduce((product, size) => product * size, 1) <= MAX_VOXELS) return;
  throw new TooLargeError(
    `It has ${sizes.join(' x ')} voxels, and the limit is 2^31. Crop it, or give it a coarser spacing.`,
  );
}

export const MAX_TEXT_BYTES = 2 ** 25;

export const tooMuchText = (): TooLargeError =>
  new TooLargeError(
    'It is over the limit of 32 MiB of text. Keep only the rows of this recording.',
  );

/** Over an hour of one tool at 60 poses a second. */
export const MAX_ROWS = 250_000;

export function checkRowCount(count: number): void {
  if (count <= MAX_ROWS) return;
  throw new TooLargeError(
    `It has over ${MAX_ROWS} rows, which is the limit. Keep only the rows of this recording.`,
  );
}

export function checkByteCount(length: number): void {
  if (length <= MAX_BYTES) return;
  throw new TooLargeError(
    `Its pixels take more than the limit of ${MAX_BYTES_IN_WORDS}. Crop or split it.`,
  );
}
