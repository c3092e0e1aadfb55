import { InputError } from '../common/errors';
import { memoize } from '../common/memo';
import { column, invert, withUnitNormal, type Affine } from '../geometry/affine';
import { length, type Vec3 } from '../geometry/vector';
import { isTracked, type Sweep } from './sweep';

/** The first and last column and row that hold data. */
export interface PixelBounds {
  readonly left: number;
  readonly top: number;
  readonly right: number;
  readonly bottom: number;
}

/** A tracked frame, with what most geometry needs of it. */
export interface PlacedFrame {
  /** Its place in the sweep. */
  readonly index: number;
  /** Its third column is the unit normal. */
  readonly imageToReference: Affine;
  /** To column, row and millimetres above the frame. */
  readonly referenceToImage: Affine;
  /** The corners of the mask's bounds: top left, top right, bottom right, bottom left. */
  readonly cornersMm: readonly Vec3[];
}

export const maskBounds = memoize(({ mask, width, height }: Sweep): PixelBounds => {
  const [first, last] = [mask.indexOf(1), mask.lastIndexOf(1)];
  if (first < 0) {
    throw new InputError(
      'The mask leaves no pixel of the frames. Check the clip rectangle and fan.',
    );
  }
  let [left, right] = [width, 0];
  for (let row = 0; row < height; row++) {
    const line = mask.subarray(row * width, (row + 1) * width);
    if (!line.includes(1)) continue;
    left = Math.min(left, line.indexOf(1));
    right = Math.max(right, line.lastIndexOf(1));
  }
  return { left, right, top: Math.floor(first / width), bottom: Math.floor(last / width) };
});

export function centreOf({ left, top, right, bottom }: PixelBounds): Vec3 {
  return [(left + right) / 2, (top + bottom) / 2, 0];
}

/** The middle of the probe's face, which for a curved probe lies below the top of its image. */
export const facePixelOf = memoize((sweep: Sweep): Vec3 => {
  const { left, right, top, bottom } = maskBounds(sweep);
  const x = (left + right) / 2;
  let y = top;
  while (y <= bottom && !sweep.mask[y * sweep.width + Math.floor(x)]) y++;
  return [x, y > bottom ? top : y, 0];
});

const pixelMm = (m: Affine, x: number, y: number): Vec3 => [
  m[0] * x + m[4] * y + m[12],
  m[1] * x + m[5] * y + m[13],
  m[2] * x + m[6] * y + m[14],
];

export function placeFrame(sweep: Sweep, index: number, imageToReference: Affine): PlacedFrame {
  const { left, top, right, bottom } = maskBounds(sweep);
  const pose = withUnitNormal(imageToReference);

  return {
    index,
    imageToReference: pose,
    referenceToImage: invert(pose),
    cornersMm: [
      pixelMm(pose, left, top),
      pixelMm(pose, right, top),
      pixelMm(pose, right, bottom),
      pixelMm(pose, left, bottom),
    ],
  };
}

/** The sweep's tracked frames, in order. */
export const placedFrames = memoize((sweep: Sweep): readonly PlacedFrame[] => {
  const placed: PlacedFrame[] = [];
  sweep.frames.forEach((frame, index) => {
    if (isTracked(frame)) placed.push(placeFrame(sweep, index, frame.imageToReference));
  });
  return placed;
});

/** Along a row, then down a column. The sweep must have a tracked frame. */
export const pixelSizeMm = memoize((sweep: Sweep): readonly [number, number] => {
  const frames = placedFrames(sweep);
  const { imageToReference } = frames[frames.length >> 1];
  return [length(column(imageToReference, 0)), length(column(imageToReference, 1))];
});
