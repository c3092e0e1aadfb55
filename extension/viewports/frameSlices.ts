import { column, fromColumns, type Affine } from '../../src/geometry/affine';
import { add, cross, dot, length, normalize, scale, type Vec3 } from '../../src/geometry/vector';
import { isTracked, type Frame, type Sweep, type TrackedFrame } from '../../src/sweep/sweep';
import type { Slice } from '../host/computedImages';

/** Slides each row right by `shiftAt(row)` pixels. */
function shearRows(
  pixels: Uint8Array,
  width: number,
  newWidth: number,
  shiftAt: (row: number) => number,
): Uint8Array {
  const height = pixels.length / width;
  const sheared = new Uint8Array(newWidth * height);
  for (let y = 0; y < height; y++) {
    const whole = Math.floor(shiftAt(y));
    const part = shiftAt(y) - whole;
    for (let x = 0, before = 0; x < width; x++) {
      const value = pixels[y * width + x];
      sheared[y * newWidth + whole + x] = value + part * (before - value) + 0.5;
      before = value;
    }
  }
  return sheared;
}

/**
 * The host measures as if pixels were rectangles, so a calibration's shear is resampled into the
 * image. The frames are stacked flat, because at their true poses the camera would jump at each
 * one.
 */
function frameSlice(sweep: Sweep, frame: Frame, [right, down]: Vec3[], index: number): Slice {
  const { width, height } = sweep;
  const widthMm = length(right);
  const heightMm = length(cross(right, down)) / widthMm;
  const shiftPerRow = dot(right, down) / widthMm ** 2;
  const totalShift = shiftPerRow * (height - 1);
  const isSheared = Math.abs(totalShift) > 0.5;
  const newWidth = isSheared ? width + Math.ceil(Math.abs(totalShift)) : width;
  const shiftAt = (row: number): number => shiftPerRow * row - Math.min(0, totalShift);
  return {
    width: newWidth,
    height,
    pixels: () => (isSheared ? shearRows(frame.pixels, width, newWidth, shiftAt) : frame.pixels),
    imageToWorld: fromColumns([widthMm, 0, 0], [0, heightMm, 0], [0, 0, 1], [0, 0, index]),
  };
}

/** Every recorded frame. One with no pose borrows the pixel size of the last that had one. */
export function frameSlices(sweeps: readonly Sweep[]): Slice[] {
  let index = 0;
  return sweeps.flatMap((sweep) => {
    let pose = sweep.frames.find(isTracked)?.imageToReference;
    return sweep.frames.flatMap((frame) => {
      const known = (pose = frame.imageToReference ?? pose);
      if (!known) return [];
      return frameSlice(sweep, frame, [column(known, 0), column(known, 1)], index++);
    });
  });
}

/** The frame at a position in `frameSlices`, unless it was skipped. */
export function frameAt(
  [sweep, ...later]: readonly Sweep[],
  index: number,
): { sweep: Sweep; index: number; frame: TrackedFrame } | undefined {
  if (!sweep) return undefined;
  if (index >= sweep.frames.length) return frameAt(later, index - sweep.frames.length);
  const frame = sweep.frames[index];
  return isTracked(frame) ? { sweep, index, frame } : undefined;
}

/** From a frame as it lies in `frameSlices` to where it was recorded. Undefined if it was skipped. */
export function flatToReference(sweeps: readonly Sweep[], position: number): Affine | undefined {
  const at = frameAt(sweeps, position);
  if (!at) return undefined;
  const [{ height }, { imageToReference }] = [at.sweep, at.frame];
  const [right, down, , origin] = [0, 1, 2, 3].map((n) => column(imageToReference, n));
  const x = normalize(right);
  const y = normalize(cross(cross(right, down), right));
  const leftmostMm = Math.min(0, dot(x, down) * (height - 1));
  const normal = cross(x, y);
  return fromColumns(
    x,
    y,
    normal,
    add(origin, add(scale(x, leftmostMm), scale(normal, -position))),
  );
}
