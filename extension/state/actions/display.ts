// What is shown, and what the mouse does.
import { warmUpOutlining } from '../../../src/measure/outline';
import { VIEWS } from '../../ids';
import type { Display, FourthView, Layout, Tool } from '../display';
import { fourthViewOf, layoutOf } from '../derived';
import type { Session } from '../session';
import { setDisplay } from './change';

/** The settings that can be changed independently of all others. */
type Settings = Omit<Display, 'layout' | 'fourthView' | 'tool' | 'tab'>;

export const changeDisplay = (session: Session, changes: Partial<Settings>): void =>
  setDisplay(session, changes);

/** Ends the current tool, whose instructions are in the tab being left. Tracing continues. */
export function showTab(session: Session, tab: Display['tab']): void {
  const { tool } = session.store.getState().display;
  if (tab === 'Measure') warmUpOutlining(session);
  setDisplay(session, { tab, tool: tool?.name === 'trace' ? tool : undefined });
}

export function showLayout(session: Session, layout: Layout): void {
  if (layout === session.store.getState().display.layout) return;
  setDisplay(session, { layout, tool: undefined, enlargedId: undefined, isPlaying: false });
}

export function showFourthView(session: Session, fourthView: FourthView): void {
  const reslicePreset = session.store.getState().display.reslicePreset ?? 'along';
  setDisplay(session, { fourthView, reslicePreset, enlargedId: undefined, isPlaying: false });
}

export function togglePlaying(session: Session): void {
  const state = session.store.getState();
  if (!state.ultrasound?.sweeps.length) return;
  if (fourthViewOf(state) !== 'frames') {
    if (layoutOf(state) !== 'fused') showLayout(session, 'ultrasound');
    showFourthView(session, 'frames');
  }
  // Where one view fills the screen, that view becomes the frames.
  const { enlargedId, isPlaying } = state.display;
  setDisplay(session, { isPlaying: !isPlaying, enlargedId: enlargedId && VIEWS.frames });
}

export function resetViews(session: Session): void {
  setDisplay(session, {
    focus: { image: 'both' },
    usWindow: undefined,
    fixedWindow: undefined,
    slab: undefined,
    reslicePreset: session.store.getState().display.reslicePreset ?? 'along',
  });
}

/** Also shows a layout in which the tool can be used. */
export function chooseTool(session: Session, tool: Tool | undefined): void {
  const layout = layoutOf(session.store.getState());
  const isJoined = layout === 'fused' || layout === 'beside';
  if (tool?.name === 'place' || tool?.name === 'landmark') showLayout(session, 'apart');
  else if (tool?.name === 'move' && !isJoined) showLayout(session, 'fused');
  else if (tool?.name === 'trace' && isJoined) showLayout(session, 'ultrasound');
  if (tool?.name === 'place' && layout !== 'apart')
    setDisplay(session, { focus: { image: 'fixed' } });
  if (tool?.name === 'stroke') warmUpOutlining(session);
  setDisplay(session, { tool });
}
