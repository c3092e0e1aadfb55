// Whether a saved calibration holds for a recording.
import type { NamedCalibration } from '../../formats/transforms/calibrationFile';

/** What is known of a recording that needs a calibration. */
export interface RecordingFacts {
  readonly width: number;
  readonly height: number;
  readonly probe?: string;
  readonly depthMm?: number;
  /** The pixel size that its file states, which changes with the depth setting. */
  readonly pixelMm?: number;
}

/**
 * Sound is slower in water than in tissue, so a correct pixel size may differ this much from the
 * scanner's.
 */
export const PIXEL_TOLERANCE = 0.08;

/** Reasons why a calibration may not hold for a recording. */
export function calibrationWarnings(
  calibration: NamedCalibration,
  recording: RecordingFacts,
): string[] {
  const { name, imageSize, imageToProbe: m, depthMm, probe } = calibration;
  const pixelMm = Math.hypot(m[1], m[5], m[9]);
  const sameText = (a: string, b: string): boolean =>
    a.trim().toLowerCase() === b.trim().toLowerCase();
  const differences = [
    (imageSize[0] !== recording.width || imageSize[1] !== recording.height) &&
      `frames of ${imageSize.join(' x ')} pixels, but these have ${recording.width} x ${recording.height}`,
    depthMm &&
      recording.depthMm &&
      Math.abs(depthMm - recording.depthMm) > 0.5 &&
      `a depth of ${depthMm} mm, but this recording has ${recording.depthMm} mm`,
    recording.pixelMm &&
      Math.abs(pixelMm / recording.pixelMm - 1) > PIXEL_TOLERANCE &&
      `pixels of ${pixelMm.toPrecision(3)} mm, but this recording states ${recording.pixelMm.toPrecision(3)} mm, so its depth setting differs`,
    probe &&
      recording.probe &&
      !sameText(probe, recording.probe) &&
      `the probe ${probe}, but this is ${recording.probe}`,
  ];
  return [
    ...differences.flatMap((what) =>
      what
        ? `The calibration "${name}" was made for ${what}. Use one that was made with the same probe and settings.`
        : [],
    ),
    ...(calibration.trusted
      ? []
      : [`The calibration "${name}" failed its checks. Calibrate again.`]),
  ];
}

/** The calibrations to offer for a recording: those with no warning first, and the newest of them first. */
export function matchCalibrations(
  saved: readonly NamedCalibration[],
  recording: RecordingFacts,
): { calibration: NamedCalibration; warnings: string[] }[] {
  return saved
    .map((calibration) => ({ calibration, warnings: calibrationWarnings(calibration, recording) }))
    .sort(
      (a, b) =>
        a.warnings.length - b.warnings.length ||
        b.calibration.date.localeCompare(a.calibration.date),
    );
}
