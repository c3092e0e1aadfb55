// What each view shows, in terms that one painter can use for all of them.
import {
  compose,
  fromColumns,
  invert,
  withUnitNormal,
  type Affine,
} from '../../src/geometry/affine';
import type { Volume } from '../../src/geometry/grid';
import { subtract } from '../../src/geometry/vector';
import type { StackView, VolumeView } from '../host/viewports';
import { VIEWS } from '../ids';
import type { SessionState } from '../session/session';
import { flatToReference, frameAt } from './frameSlices';

export type View = VolumeView | StackView;

export interface Scene {
  readonly ultrasound: Volume;
  /** From CSS pixels within the view. */
  readonly screenToReference: Affine;
}

export function screenToWorld(view: View): Affine {
  const origin = view.canvasToWorld([0, 0]);
  // Over a long way, as the host works in single precision.
  const [right, down] = [view.canvasToWorld([1000, 0]), view.canvasToWorld([0, 1000])].map(
    (point) => subtract(point, origin).map((mm) => mm / 1000) as [number, number, number],
  );
  return withUnitNormal(fromColumns(right, down, [0, 0, 0], [origin[0], origin[1], origin[2]]));
}

function frameScene(view: View, { sweeps }: SessionState): Scene | undefined {
  const at = frameAt(sweeps, view.getCurrentImageIdIndex());
  if (!at) return undefined;
  const { sweep, frame } = at;
  const voxels = new Uint8Array(frame.pixels.length);
  for (let n = 0; n < voxels.length; n++) voxels[n] = sweep.mask[n] && (frame.pixels[n] || 1);
  return {
    ultrasound: {
      voxels,
      grid: {
        size: [sweep.width, sweep.height, 1],
        indexToWorld: withUnitNormal(frame.imageToReference),
      },
    },
    screenToReference: compose(flatToReference(sweep, frame), screenToWorld(view)),
  };
}

/** By the picture's own plane, which lags behind the camera during a drag. */
function resliceScene(
  { element }: View,
  { reslicePicture: picture }: SessionState,
): Scene | undefined {
  if (!picture) return undefined;
  const [width, height] = picture.grid.size;
  const step = height / element.clientHeight;
  const left = (width - 1 - step * element.clientWidth) / 2;
  const screenToIndex = fromColumns([step, 0, 0], [0, step, 0], [0, 0, 1], [left, -0.5, 0]);
  return {
    ultrasound: picture,
    screenToReference: compose(picture.grid.indexToWorld, screenToIndex),
  };
}

/** The fourth view travels with the ultrasound; the others stand still in the CT. */
export const ridesOnUltrasound = ({ id }: View): boolean =>
  id === VIEWS.frames || id === VIEWS.reslice;

export function sceneOf(view: View, state: SessionState, usToCt: Affine): Scene | undefined {
  if (view.id === VIEWS.frames) return frameScene(view, state);
  if (view.id === VIEWS.reslice) return resliceScene(view, state);
  const screenToReference = compose(invert(usToCt), screenToWorld(view));
  return state.shown && { ultrasound: state.shown.volume, screenToReference };
}
