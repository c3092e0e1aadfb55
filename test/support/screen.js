import { seededRandom } from '../../src/common/random';
import { sequenceFile } from './plus';
import { range } from './sweeps';

export const SCREEN = { width: 200, height: 150 };
export const BRIGHTEST_ECHO = 140;

export function isInFan(x, y) {
  const radius = Math.hypot(x - 100, y + 20);
  return radius > 35 && radius < 155 && Math.abs(Math.atan2(x - 100, y + 20)) < 0.5;
}

/** Rows of white strokes at the top left, and one at (96, 120) within the image. */
const isText = (x, y) =>
  ((x > 3 && x < 30 && y > 4 && y < 40 && y % 9 < 6) ||
    (x > 95 && x < 108 && y > 119 && y < 126)) &&
  (x % 4 < 2 || y % 9 === 3);

/** A sequence as a frame grabber takes it: speckle where `isImage` holds, text, and a dark surround. */
export function screenCapture(isImage, black = 0, textAt = (x, y) => isText(x, y) && 255) {
  const { width, height } = SCREEN;
  const random = seededRandom(1);
  const pixels = new Uint8Array(12 * width * height).map((_, at) => {
    const [x, y] = [at % width, Math.floor(at / width) % height];
    const isBesideText = x > 92 && x < 111 && y > 116 && y < 129;
    const text = textAt(x, y, Math.floor(at / (width * height)));
    if (text) return text;
    return isImage(x, y) && !isBesideText ? BRIGHTEST_ECHO - 100 * random() : black;
  });
  const frames = range(12, (z) => ({
    ImageToReferenceTransform: `0.25 0 0 0 0 0.25 0 0 0 0 1 ${z} 0 0 0 1`,
  }));
  return sequenceFile({ size: [width, height], frames, pixels });
}
