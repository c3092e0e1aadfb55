import { transformPoint } from '../../src/geometry/affine';
import type { Vec3 } from '../../src/geometry/vector';
import { middleMm, presetPlane, slideThrough, transformPlane } from '../../src/sweep/planes';
import { findView, setSight, sightOf } from '../host/viewports';
import { VIEWS } from '../ids';
import { hasFourthView, type Session, type SessionState } from '../session/session';
import { sightOfSweeps } from '../session/sightOfSweeps';
import type { ResliceStore } from './settings';

const focusMm = ({ crosshairsMm, sweeps }: SessionState): Vec3 => crosshairsMm ?? middleMm(sweeps);

export const focusInWorld = (state: SessionState): Vec3 =>
  transformPoint(state.referenceToWorld, focusMm(state));

/** Keeps the direct reslice on its preset, and through the crosshairs. */
export function placeReslice({ host, state }: Session, settings: ResliceStore): void {
  function place(refit: boolean): void {
    const now = state.get();
    const { preset } = settings.get();
    const view = findView(host, VIEWS.reslice);
    if (!view || !now.viewsReady || now.sweeps.length === 0) return;
    const sight = sightOf(view);
    if (!preset || (!refit && preset !== 'frame')) {
      return setSight(view, { ...sight, plane: slideThrough(sight.plane, focusInWorld(now)) });
    }
    const inReference = presetPlane(preset, now.sweeps, focusMm(now));
    const plane = transformPlane(now.referenceToWorld, inReference);
    setSight(view, refit ? sightOfSweeps(view, plane, now) : { ...sight, plane });
  }

  function startOver(): void {
    settings.set({ preset: settings.get().preset ?? 'along' });
    place(true);
  }

  let isPlaced = false;
  state.watch(
    ['layout', 'fourthView', 'viewsReady', 'shown'],
    ({ layout, fourthView, viewsReady, shown }) => {
      if (fourthView !== 'reslice' || !shown || !hasFourthView(layout)) isPlaced = false;
      else if (viewsReady && !isPlaced && findView(host, VIEWS.reslice)) {
        isPlaced = true;
        startOver();
      }
    },
  );
  state.watch(['viewResets'], startOver);
  state.watch(['crosshairsMm'], () => place(false));
  settings.watch(['preset'], ({ preset }) => preset && place(true));
}
