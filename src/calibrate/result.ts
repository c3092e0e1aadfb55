import { CALIBRATION_VERSION, type NamedCalibration } from '../formats/transforms/calibrationFile';
import type { RecordingFacts } from '../recording/poses/matchCalibration';
import { column, fromColumns, toRows, type Affine } from '../geometry/affine';
import { cross, length, normalize, scale, type Vec3 } from '../geometry/vector';
import type { PixelBounds } from '../sweep/footprint';

export interface Reason {
  readonly code: 'frames' | 'error' | 'undetermined' | 'ambiguous' | 'implausible' | 'unsettled';
  readonly message: string;
  readonly whatToTry: string;
}

export interface CalibrationResult {
  readonly method: NamedCalibration['method'];
  /** From pixels to millimetres. */
  readonly imageToProbe: Affine;
  readonly imageSize: readonly [number, number];
  /** The mean distance between what should coincide. */
  readonly errorMm: number;
  /** The largest uncertainty of the image's position. */
  readonly uncertaintyMm: number;
  readonly framesUsed: number;
  readonly lagMs?: number;
  readonly trusted: boolean;
  /** Why it is not trusted. */
  readonly reasons: readonly Reason[];
  readonly warnings: readonly string[];
}

/** What is needed to choose a calibration for some files, and to give it to them. */
export interface ImportInfo extends RecordingFacts {
  /** The name of the calibration or config among the files, and its content if it is a PLUS config. */
  readonly calibrationName?: string;
  readonly config?: Uint8Array;
}

export const pixelMmOf = (imageToProbe: Affine): number[] =>
  [0, 1].map((axis) => length(column(imageToProbe, axis)));

/** With the third column that PLUS gives an image: its normal, as long as a pixel. */
export function withPixelNormal(imageToProbe: Affine): Affine {
  const [right, down] = [column(imageToProbe, 0), column(imageToProbe, 1)];
  const normal = scale(normalize(cross(right, down)), (length(right) + length(down)) / 2);
  return fromColumns(right, down, normal, column(imageToProbe, 3));
}

/** The pixels at which a calibration is judged: toward the corners of the data. */
export const checkPixels = ({ left, top, right, bottom }: PixelBounds): Vec3[] =>
  [0.2, 0.8].flatMap((x) =>
    [0.2, 0.8].map((y): Vec3 => [left + x * (right - left), top + y * (bottom - top), 0]),
  );

export function nameCalibration(
  result: CalibrationResult,
  facts: Pick<NamedCalibration, 'name' | 'probe' | 'depthMm'>,
  date = new Date(),
): NamedCalibration {
  return {
    version: CALIBRATION_VERSION,
    ...facts,
    date: date.toISOString().replace(/\.\d+/, ''),
    imageSize: [...result.imageSize],
    imageToProbe: toRows(result.imageToProbe).map((value) => Number(value.toPrecision(8))),
    method: result.method,
    errorMm: Number(result.errorMm.toFixed(3)),
    trusted: result.trusted,
    lagMs: result.lagMs,
  };
}
