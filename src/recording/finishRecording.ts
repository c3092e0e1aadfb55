// The last steps of every reader.
import { InputError } from '../common/errors';
import { acceptedDoubts, type ReadOptions } from '../formats/values/readOptions';
import type { Recording } from '../formats/values/recording';
import type { Affine } from '../geometry/affine';
import type { Doubt } from '../sweep/doubts';
import { findMaskShape } from '../sweep/findMask/findMask';
import { drawMask, keepsAllPixels, type MaskShape } from '../sweep/mask';
import { leapDoubts, pixelDoubts, positionDoubts, skipWildPoses } from '../sweep/poseChecks';
import { findStepBack } from '../sweep/poseStream';
import { skipStaleFrames } from '../sweep/stale/skipStale';
import { isTracked } from '../sweep/sweep';

const LARGEST_ENTRY = 1e12;

/** The limits allow any mistake of unit, which is asked about. */
function isUsablePose(m: Affine): boolean {
  for (let at = 0; at < 16; at++) if (!(Math.abs(m[at]) < LARGEST_ENTRY)) return false;
  const acrossSquared = m[0] * m[0] + m[1] * m[1] + m[2] * m[2];
  const downSquared = m[4] * m[4] + m[5] * m[5] + m[6] * m[6];
  const along = m[0] * m[4] + m[1] * m[5] + m[2] * m[6];
  const area = Math.sqrt(acrossSquared * downSquared - along * along);
  return area > 1e-14 && area > 0.01 * Math.sqrt(acrossSquared * downSquared);
}

/** The same recording if it has all these doubts already. */
function withDoubts(read: Recording, found: readonly Doubt[], options: ReadOptions): Recording {
  const messages = read.isConverted
    ? found.map(({ message }) => message)
    : acceptedDoubts(found, options);
  const added = messages.filter((message) => !read.doubts?.includes(message));
  if (added.length === 0) return read;
  return {
    ...read,
    doubts: [...(read.doubts ?? []), ...added],
    warnings: [...read.warnings, ...added],
  };
}

/** Refuses poses that cannot be used, skips wild ones, and asks about unlikely ones. It needs no pixels. */
export function checkRecording(read: Recording, options: ReadOptions = {}): Recording {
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
  const back = findStepBack(frames.map(({ timeS }) => timeS));
  if (back >= 0) {
    warnings.add(
      `Time runs backwards at frame ${back}. The clock was reset, or recordings were joined; ` +
        'the frames are used in the order stored.',
    );
  }
  const sweep = skipWildPoses(read.sweep, warnings);
  // The unit of other files' positions has been asked about.
  const doubts = [
    ...pixelDoubts(sweep),
    ...(read.source && !options.lengthUnit ? positionDoubts(sweep) : []),
  ];
  return withDoubts({ ...read, sweep, warnings: [...warnings] }, doubts, options);
}

/**
 * What needs the pixels: the mask that is asked for, else its own, else the one that its frames
 * show, and which frames are stale. Gives the same recording if that changes nothing.
 */
export function finishRecording(read: Recording, options: ReadOptions = {}): Recording {
  const { mask } = options;
  const masked = mask || read.maskSource === 'none' ? withMask(read, mask ?? 'auto') : read;
  if (!masked.sweep.mask.includes(1))
    throw new InputError('The clip rectangle, fan or region keeps no pixel. Correct the mask.');
  const warnings = new Set(masked.warnings);
  const sweep =
    masked.isVolume || masked.travel ? masked.sweep : skipStaleFrames(masked.sweep, warnings);
  const fresh = sweep === masked.sweep ? masked : { ...masked, sweep, warnings: [...warnings] };
  return withDoubts(fresh, leapDoubts(sweep), options);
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
