import { InputError } from '../../common/errors';
import { placedFrames } from '../footprint';
import { withSkipped, type SkipReason, type Sweep } from '../sweep';
import { picturesOf } from './pictureSample';
import { findBlankPictures, findRepeatedPictures } from './stalePictures';
import { findHeldFrames } from './stalePoses';

const MAX_RANGES = 4;

/** As in "frames 3-7, 12 and more". */
export function describeFrameNumbers(numbers: readonly number[]): string {
  const firsts = numbers.filter((number, at) => numbers[at - 1] !== number - 1);
  const lasts = numbers.filter((number, at) => numbers[at + 1] !== number + 1);
  const ranges = firsts
    .slice(0, MAX_RANGES)
    .map((first, at) => (first === lasts[at] ? first : `${first}-${lasts[at]}`));
  return `frame${numbers.length > 1 ? 's' : ''} ${ranges.join(', ')}${firsts.length > MAX_RANGES ? ' and more' : ''}`;
}

/** Skips the frames whose picture or pose is not of that moment. Gives the same sweep if there are none. */
export function skipStaleFrames(sweep: Sweep, warnings: Set<string>): Sweep {
  const [pictures, glance] = [picturesOf(sweep), picturesOf(sweep, 1)];
  const reasons = new Map<number, SkipReason>();
  let placed = placedFrames(sweep);
  function skip(numbers: number[], reason: SkipReason, cause: string): void {
    if (numbers.length === 0) return;
    for (const number of numbers) reasons.set(number, reason);
    placed = placed.filter(({ index }) => !reasons.has(index));
    warnings.add(
      `${numbers.length} of ${sweep.frames.length} frames are skipped (${describeFrameNumbers(numbers)}): ${cause}`,
    );
  }
  skip(
    findBlankPictures(placed, pictures, glance),
    'no image',
    'the picture is blank. The video signal probably dropped out.',
  );
  skip(
    findHeldFrames(
      sweep.frames.map(({ imageToReference }, at) =>
        reasons.has(at) ? undefined : imageToReference,
      ),
      pictures,
    ),
    'held pose',
    'the pose stands still while the probe moves. A marker was probably hidden.',
  );
  const repeated = findRepeatedPictures(placed, pictures, glance);
  if (repeated.length > 0 && repeated.length === placed.length - 1) {
    throw new InputError(
      'All its frames show the same picture, although the probe moves. The scanner was frozen: record again.',
    );
  }
  skip(
    repeated,
    'repeated picture',
    'the picture stands still while the probe moves. The scanner was frozen, or is slower than the recording.',
  );
  return withSkipped(sweep, reasons);
}
