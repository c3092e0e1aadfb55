import { transformPoint } from '../../src/geometry/affine';
import type { Vec3 } from '../../src/geometry/vector';
import { fitPlane, sweptCornersMm, type Plane } from '../../src/sweep/planes';
import type { Sight, VolumeView } from '../host/viewports';
import type { SessionState } from './session';

const MARGIN = 1.08;

/** The plane with all the swept region in view. The host would fit the volume's larger box. */
export function sightOfSweeps(view: VolumeView, inWorld: Plane, state: SessionState): Sight {
  const toWorld = (point: Vec3): Vec3 => transformPoint(state.referenceToWorld, point);
  const { plane, widthMm, heightMm } = fitPlane(inWorld, sweptCornersMm(state.sweeps).map(toWorld));
  const { clientWidth, clientHeight } = view.element;
  return { plane, heightMm: MARGIN * Math.max(heightMm, (widthMm * clientHeight) / clientWidth) };
}
