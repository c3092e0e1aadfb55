import { findView, onViewMade } from '../../host/viewports';
import { CT_VIEWS, PLANE_VIEWS, VIEWS } from '../../ids';
import type { Session } from '../../session/session';
import type { Store } from '../../session/store';
import { DEFAULT_WINDOWS, type Look } from './look';
import type { View } from '../../views/scenes';

function share(
  { host, state }: Session,
  look: Store<Look>,
  key: keyof typeof DEFAULT_WINDOWS,
  viewIds: readonly string[],
): void {
  const { toLowHighRange, toWindowLevel } = host.core.utilities.windowLevel;
  const isOn = (): boolean =>
    state.get().layout !== 'ultrasound' && Boolean(state.get().viewsReady);
  let isApplying = false;

  function apply(): void {
    if (!isOn()) return;
    const voiRange = toLowHighRange(look.get()[key].windowWidth, look.get()[key].windowCenter);
    isApplying = true;
    for (const view of viewIds.flatMap((id) => findView<View>(host, id) ?? [])) {
      view.setProperties({ voiRange });
      view.render();
    }
    isApplying = false;
  }

  for (const id of viewIds) {
    onViewMade<View>(host, id, (view, signal) => {
      const adopt = (): void => {
        const range = view.getProperties()?.voiRange;
        if (isApplying || !isOn() || !range) return;
        const window = toWindowLevel(range.lower, range.upper);
        const { windowCenter, windowWidth } = look.get()[key];
        const change = Math.hypot(
          window.windowCenter - windowCenter,
          window.windowWidth - windowWidth,
        );
        if (change > 0.01) look.set({ [key]: window });
      };
      view.element.addEventListener(host.core.Enums.Events.VOI_MODIFIED, adopt, { signal });
    });
  }
  look.watch([key], apply);
  state.watch(['viewsReady'], apply);
}

/** While the CT is on screen, each image has one window: in the panel and under the host's tool. */
export function shareWindows(session: Session, look: Store<Look>): void {
  share(session, look, 'ctWindow', CT_VIEWS);
  share(session, look, 'usWindow', [...PLANE_VIEWS, VIEWS.frames, VIEWS.reslice]);
  session.state.watch(['viewResets'], () => look.set(DEFAULT_WINDOWS));
}
