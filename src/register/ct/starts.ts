import {
  compose,
  transformPoint,
  transformVector,
  translation,
  type Affine,
} from '../../geometry/affine';
import { scale } from '../../geometry/vector';
import type { Skin } from './skin';
import type { FrameView } from './views';

/** A probe pushes the skin in, so its face lies up to this far under the skin of the CT. */
const DEEPEST_PRESS_MM = 12;
/** Every so many starts stay where they are, for probes that are not on the skin. */
const FREE_EVERY = 4;

/** Slides most starts along the beam until the probe rests on the skin, where that is in reach. */
export function restOnSkin(
  starts: readonly Affine[],
  { faceMm, beam }: FrameView,
  skin: Skin,
  reachMm: number,
): Affine[] {
  return starts.map((pose, n) => {
    if (n % FREE_EVERY === 0) return pose;
    const direction = transformVector(pose, beam);
    const skinMm = skin.distanceAlong(transformPoint(pose, faceMm), direction, reachMm);
    if (skinMm === undefined) return pose;
    const pressMm = (DEEPEST_PRESS_MM * (n % 7)) / 6;
    return compose(translation(scale(direction, skinMm + pressMm)), pose);
  });
}
