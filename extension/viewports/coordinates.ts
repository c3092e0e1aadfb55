// From a viewport's CSS pixels, and millimetres off its plane, to either image.
import { compose, invert, type Affine } from '../../src/geometry/affine';
import { usToFixedOf } from '../../src/visit/align';
import { ULTRASOUND } from '../../src/visit/visit';
import type { Viewport } from '../host/viewport';
import { BESIDE_VIEWS, FIXED_VIEWS, VIEWS } from '../ids';
import { layoutOf } from '../state/derived';
import type { State } from '../state/state';
import { flatToReference } from './frameSlices';

export const holdsFixed = ({ id }: Viewport): boolean =>
  FIXED_VIEWS.includes(id) || BESIDE_VIEWS.includes(id);

export const showsUltrasound = ({ id }: Viewport, state: State): boolean =>
  !FIXED_VIEWS.includes(id) || layoutOf(state) === 'fused';

/** Undefined where the viewport is not tied to the ultrasound. */
export function screenToUltrasound(viewport: Viewport, state: State): Affine | undefined {
  const { ultrasound } = state;
  if (!ultrasound || !viewport.hasImage) return undefined;
  const usToFixed = layoutOf(state) === 'apart' ? undefined : usToFixedOf(state);
  const worldToUs = holdsFixed(viewport)
    ? usToFixed && invert(usToFixed)
    : viewport.id === VIEWS.frames
      ? flatToReference(ultrasound.sweeps, viewport.frameIndex())
      : invert(ultrasound.referenceToWorld);
  return worldToUs && compose(worldToUs, viewport.screenToWorld());
}

/** In the ultrasound's own viewports, undefined while it is not aligned. */
export function screenToFixed(viewport: Viewport, state: State): Affine | undefined {
  if (holdsFixed(viewport)) return viewport.hasImage ? viewport.screenToWorld() : undefined;
  const [usToFixed, toUs] = [usToFixedOf(state), screenToUltrasound(viewport, state)];
  return usToFixed && toUs && compose(usToFixed, toUs);
}

export const screenToImage = (
  imageId: string,
  viewport: Viewport,
  state: State,
): Affine | undefined =>
  (imageId === ULTRASOUND ? screenToUltrasound : screenToFixed)(viewport, state);
