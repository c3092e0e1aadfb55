import { findMaskShape } from '../sweep/findMask/findMask';
import { drawMask, keepsAllPixels, type MaskShape } from '../sweep/mask';
import type { Recording } from './recordingType';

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
