import {
  compose,
  invert,
  rotation,
  transformPoint,
  transformVector,
  translation,
  type Affine,
} from '../../../src/geometry/affine';
import { subtract, type Vec3 } from '../../../src/geometry/vector';
import { placeSweep } from '../../../src/register/placeSweep';
import { middleMm } from '../../../src/sweep/planes';
import { messageOf } from '../../session/activity';
import type { SessionState } from '../../session/session';
import { releaseMouse } from '../desk';
import type { Workbench } from '../workbench';

const TOUCH =
  'In the CT (lower row), click the skin where the probe first touched it. The sagittal view often suits best.';
const TOWARD = 'Now click a point on the skin that the probe moved toward.';

/** Two clicks in the CT give a rough alignment. A click that is refused can be made again. */
export function startPlacing({ session: { state }, desk, history }: Workbench): void {
  const ask = (prompt: string, click: (pointMm: Vec3) => void): void =>
    desk.set({ mouse: { owner: 'place', side: 'ct', prompt, click } });

  function onTouch(touchMm: Vec3): void {
    desk.set({ pending: { side: 'ct', pointMm: touchMm, label: 'Start' } });
    ask(TOWARD, (towardMm) => {
      const { sweeps, ct } = state.get();
      releaseMouse(desk);
      try {
        if (ct)
          history.jumpTo({
            usToCt: placeSweep(sweeps[0], ct, touchMm, towardMm),
            method: 'manual',
            trusted: true,
          });
      } catch (error) {
        ask(messageOf(error), onTouch);
      }
    });
  }

  if (state.get().layout !== 'apart') {
    state.set({ layout: 'apart' });
    desk.set({ refits: desk.get().refits + 1 });
  }
  releaseMouse(desk);
  ask(TOUCH, onTouch);
}

/** A start that needs no skin: the middle at the CT's crosshairs, as if scanned from the front. */
export function placeAtCrosshairs({ session: { state }, desk, history }: Workbench): void {
  const { sweeps, referenceToWorld } = state.get();
  const { ctCrosshairsMm } = desk.get();
  if (!ctCrosshairsMm) return;
  // Upright, depth runs toward the feet.
  const turned = compose(rotation([1, 0, 0], 90), referenceToWorld);
  const shiftMm = subtract(ctCrosshairsMm, transformPoint(turned, middleMm(sweeps)));
  history.jumpTo({
    usToCt: compose(translation(shiftMm), turned),
    method: 'manual',
    trusted: true,
  });
}

/** In the tracker's reference: the sweep on the same skin, with its ends swapped. */
export const halfTurn = ({ sweeps, referenceToWorld }: SessionState): Affine =>
  rotation(transformVector(invert(referenceToWorld), [0, 0, 1]), 180, middleMm(sweeps));
