// The last steps of every reader.
import { InputError } from '../common/errors';
import type { Affine } from '../geometry/affine';
import { findMaskShape } from '../sweep/findMask/findMask';
import { drawMask, keepsAllPixels, type MaskShape } from '../sweep/mask';
import { checkGeometry } from '../sweep/poseChecks';
import { isTracked } from '../sweep/sweep';
import type { ReadOptions } from '../formats/values/readOptions';
import type { Recording } from '../formats/values/recording';

const LARGEST_ENTRY = 1e12;

/** The limits allow any mistake of unit, which gets a warning of its own. */
function isUsablePose(m: Affine): boolean {
  for (let at = 0; at < 16; at++) if (!(Math.abs(m[at]) < LARGEST_ENTRY)) return false;
  const acrossSquared = m[0] * m[0] + m[1] * m[1] + m[2] * m[2];
  const downSquared = m[4] * m[4] + m[5] * m[5] + m[6] * m[6];
  const along = m[0] * m[4] + m[1] * m[5] + m[2] * m[6];
  const area = Math.sqrt(acrossSquared * downSquared - along * along);
  return area > 1e-14 && area > 0.01 * Math.sqrt(acrossSquared * downSquared);
}

/** Refuses poses that cannot be used, and skips or warns of unlikely ones. It needs no pixels. */
export function checkRecording(read: Recording): Recording {
  const { frames } = read.sweep;
  if (!frames.some(isTracked)) {
    throw new InputError(
      `None of its ${frames.length} frames has both an image and valid tracking. ` +
        ['Record again with the markers in view of the tracker.', ...read.warnings].join(' '),
    );
  }
  const flat = frames.findIndex(({ imageToReference: pose }) => pose && !isUsablePose(pose));
  if (flat >= 0) {
    throw new InputError(
      `The pose of frame ${flat} gives pixels no usable size or place. Check the calibration.`,
    );
  }
  const warnings = new Set(read.warnings);
  const sweep = checkGeometry(read.sweep, warnings);
  return { ...read, sweep, warnings: [...warnings] };
}

/** With the mask that is asked for, else its own, else the one that its frames show. */
export function maskRecording(read: Recording, mask?: ReadOptions['mask']): Recording {
  const recording = mask || read.maskSource === 'none' ? withMask(read, mask ?? 'auto') : read;
  if (recording.sweep.mask.includes(1)) return recording;
  throw new InputError('The clip rectangle, fan or region keeps no pixel. Correct the mask.');
}

/** The recording with another mask: a shape, or `auto` for the one that its frames show. */
export function withMask(recording: Recording, mask: MaskShape | 'auto'): Recording {
  const { sweep } = recording;
  const region = recording.maskSource === 'none' ? recording.maskShape?.rectangle : undefined;
  const found = mask === 'auto' && findMaskShape(sweep, region);
  const isFound = found && !keepsAllPixels(found);
  const maskShape =
    mask !== 'auto' ? mask : isFound ? { rectangle: region, ...found } : { rectangle: region };
  return {
    ...recording,
    sweep: { ...sweep, mask: drawMask(sweep.width, sweep.height, maskShape) },
    maskShape,
    maskSource: mask !== 'auto' ? 'user' : isFound ? 'found' : 'none',
  };
}
