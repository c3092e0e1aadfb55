import { compose, IDENTITY, type Affine } from '../geometry/affine';
import { copyFrame, type FrameData } from './pixelSource';

export type SkipReason =
  | 'tracking lost'
  | 'no image'
  | 'wild pose'
  | 'held pose'
  | 'repeated picture'
  | 'other depth'
  | 'at rest'
  | 'trimmed';

export interface TrackedFrame extends FrameData {
  /**
   * From (column, row, 0), where integers are pixel centres, to millimetres in the tracker's
   * reference. It holds the pixel size and any shear. Its third column means nothing.
   */
  readonly imageToReference: Affine;
  readonly skipReason?: undefined;
}

/** Keeps its place in the sweep, so that frame numbers stay valid and the gap is known. */
interface SkippedFrame extends FrameData {
  readonly imageToReference?: undefined;
  readonly skipReason: SkipReason;
}

export type Frame = TrackedFrame | SkippedFrame;

/** Frames of one size, in the order recorded. */
export interface Sweep {
  readonly width: number;
  readonly height: number;
  readonly frames: readonly Frame[];
  /** One byte a pixel: 1 for ultrasound data, 0 for the surround and burned-in text. */
  readonly mask: Uint8Array;
  /** Sweeps that differ here lie in unrelated coordinates. Files other than DICOM have none. */
  readonly frameOfReferenceUid?: string;
}

export function isTracked(frame: Frame): frame is TrackedFrame {
  return frame.imageToReference !== undefined;
}

export function countFrames(sweeps: readonly Sweep[]): { used: number; skipped: number } {
  const used = sweeps.reduce((sum, { frames }) => sum + frames.filter(isTracked).length, 0);
  return { used, skipped: sweeps.reduce((sum, { frames }) => sum + frames.length, 0) - used };
}

/** Applies the correction on the left of every pose. The pixels are not resampled. */
export function moveSweep(sweep: Sweep, correction: Affine): Sweep {
  if (correction === IDENTITY) return sweep;
  const frames = sweep.frames.map((frame) =>
    isTracked(frame)
      ? copyFrame(frame, { imageToReference: compose(correction, frame.imageToReference) })
      : frame,
  );
  return { ...sweep, frames };
}

/** The same sweep if `reasons`, by frame number, is empty. */
export function withSkipped(sweep: Sweep, reasons: ReadonlyMap<number, SkipReason>): Sweep {
  if (reasons.size === 0) return sweep;
  const frames = sweep.frames.map((frame, at): Frame => {
    const skipReason = reasons.get(at);
    return skipReason ? copyFrame(frame, { skipReason }) : frame;
  });
  return { ...sweep, frames };
}
