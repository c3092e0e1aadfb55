import type { PixelBounds } from './footprint';
import type { Sweep } from './sweep';

/** A ring sector in pixels. Angles run from straight down, positive toward the right. */
export interface Fan {
  readonly apex: readonly [number, number];
  readonly anglesDeg: readonly [number, number];
  readonly radii: readonly [number, number];
}

/** Keeps the pixels inside both the rectangle and the fan: all of them, if there is neither. */
export interface MaskShape {
  readonly rectangle?: PixelBounds;
  readonly fan?: Fan;
  /** Boxes of burned-in text to leave out. */
  readonly cutOuts?: readonly PixelBounds[];
}

/** Where a mask comes from, in words for the user. */
export const MASK_SOURCES = {
  user: 'set by you',
  config: 'from the config',
  stored: 'stored with the sweep',
  found: 'found in the frames',
  none: 'no fan or text found',
};

export const keepsAllPixels = ({ rectangle, fan, cutOuts }: MaskShape): boolean =>
  !rectangle && !fan && !cutOuts?.length;

function isInFan({ apex, anglesDeg, radii }: Fan, column: number, row: number): boolean {
  const x = column - apex[0];
  const y = row - apex[1];
  const radius = Math.sqrt(x * x + y * y);
  if (radius < radii[0] || radius > radii[1]) return false;
  const angleDeg = (Math.atan2(x, y) * 180) / Math.PI;
  return (angleDeg - anglesDeg[0]) * (angleDeg - anglesDeg[1]) <= 0;
}

/** Ignores the cut-outs. */
export function isInside({ rectangle: box, fan }: MaskShape, column: number, row: number): boolean {
  if (box && (column < box.left || column > box.right || row < box.top || row > box.bottom))
    return false;
  return !fan || isInFan(fan, column, row);
}

export function drawMask(width: number, height: number, shape: MaskShape = {}): Uint8Array {
  const mask = new Uint8Array(width * height);
  const fill = ({ left, top, right, bottom }: PixelBounds, value: number): void => {
    const [first, end] = [Math.max(0, Math.ceil(left)), Math.min(width, Math.floor(right) + 1)];
    for (
      let row = Math.max(0, Math.ceil(top));
      row <= Math.min(height - 1, bottom) && first < end;
      row++
    ) {
      mask.fill(value, row * width + first, row * width + end);
    }
  };
  fill(shape.rectangle ?? { left: 0, top: 0, right: width, bottom: height }, 1);
  for (const cutOut of shape.cutOuts ?? []) fill(cutOut, 0);
  const { fan } = shape;
  for (let row = 0, at = 0; fan && row < height; row++) {
    for (let column = 0; column < width; column++, at++) {
      if (mask[at] && !isInFan(fan, column, row)) mask[at] = 0;
    }
  }
  return mask;
}

const PREVIEW_FRAMES = 32;

/** A grey picture to judge the mask by: the brightest of some frames, hatched where it is left out. */
export function previewMask({ width, frames, mask }: Sweep): Uint8Array {
  const picture = new Uint8Array(mask.length);
  const stride = Math.ceil(frames.length / PREVIEW_FRAMES);
  for (const { pixels } of frames.filter((_, at) => at % stride === 0)) {
    for (let at = 0; at < picture.length; at++) picture[at] = Math.max(picture[at], pixels[at]);
  }
  // Wide enough to survive being shown small.
  const period = Math.max(8, Math.round(width / 30));
  const isHatch = (at: number): boolean =>
    ((at % width) + Math.floor(at / width)) % period < period / 5;
  return picture.map((grey, at) => (mask[at] ? grey : isHatch(at) ? 110 : grey / 3));
}
