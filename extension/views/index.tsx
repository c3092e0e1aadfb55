import type { ReactElement } from 'react';
import { serveComputedImages } from '../host/computedImages';
import { enlargeOnDoubleClick } from '../host/enlarge';
import {
  CAPTIONS_IN_CORNERS,
  NO_ORIENTATION_LETTERS,
  setCaptions,
  wakeOrientationLetters,
  type Caption,
} from '../host/overlays';
import { addActionButton } from '../host/toolbar';
import { onViewMade, turnSlabWithCamera } from '../host/viewports';
import { BESIDE_VIEWS, CT_ORIENTATIONS, CT_VIEWS, PLANE_COLOURS, PLANE_VIEWS, VIEWS } from '../ids';
import { addStyles } from '../panel/addStyles';
import { Section, Select } from '../panel/controls';
import { hasFourthView, type Session } from '../session/session';
import { useField } from '../session/store';
import { arrangeViews } from './arrange';
import { linkFrames, trackCrosshairs } from './follow';
import { resetViews } from './looks';

const planeCaption = (viewId: string, text: string): Caption => ({
  viewId,
  text,
  colour: PLANE_COLOURS[viewId],
  describesSeries: true,
});

const CAPTIONS: readonly Caption[] = [
  planeCaption(VIEWS.across, 'Across the sweep'),
  planeCaption(VIEWS.along, 'Along the sweep'),
  planeCaption(VIEWS.skin, 'Parallel to the skin'),
  ...CT_ORIENTATIONS.flatMap((name, n) => {
    const caption = planeCaption(CT_VIEWS[n], `CT, ${name}`);
    const beside = { viewId: BESIDE_VIEWS[n], text: `Ultrasound, ${name}`, describesSeries: false };
    return [caption, { ...caption, ...beside }];
  }),
  { viewId: VIEWS.frames, text: 'Recorded frames', describesSeries: false },
  { viewId: VIEWS.reslice, text: 'Direct reslice', describesSeries: false },
];

function ViewsSection({ session: { state } }: { readonly session: Session }): ReactElement | null {
  const [shown, series] = [useField(state, 'shown'), useField(state, 'series')];
  const [layout, fourthView] = [useField(state, 'layout'), useField(state, 'fourthView')];
  const others = series.filter(({ kind }) => kind !== 'tracked');
  const chosen = typeof fourthView === 'object' ? fourthView.uid : fourthView;
  const show = (choice: string): void =>
    state.set({
      fourthView: others.find(({ uid }) => uid === choice) ?? (choice as 'frames' | 'reslice'),
    });
  if (!shown || !hasFourthView(layout)) return null;
  return (
    <Section title="Fourth view">
      <Select
        label="Show"
        value={chosen}
        onChange={show}
        choices={[
          ['frames', 'Recorded frames'],
          ['reslice', 'Direct reslice'],
          ...others.map(({ uid, modality, label }) => [uid, `${modality}: ${label}`] as const),
        ]}
      />
    </Section>
  );
}

export function startViews(session: Session): ReactElement {
  serveComputedImages(session.host);
  setCaptions(session.host, CAPTIONS);
  addStyles(NO_ORIENTATION_LETTERS, session.closed);
  addStyles(CAPTIONS_IN_CORNERS, session.closed);
  for (const id of [...CT_VIEWS, ...BESIDE_VIEWS])
    onViewMade(session.host, id, wakeOrientationLetters);
  for (const id of [...PLANE_VIEWS, ...CT_VIEWS]) {
    onViewMade(session.host, id, (view, gone) => turnSlabWithCamera(session.host, view, gone));
  }
  arrangeViews(session);
  session.state.watch(
    ['layout', 'fourthView', 'recordings', 'graphicsLost'],
    enlargeOnDoubleClick(session.host),
  );
  trackCrosshairs(session);
  linkFrames(session);
  addActionButton(session.host, {
    id: 'Reset',
    label: 'Reset views',
    tooltip: 'Undo zoom, pan, turns and window level',
    icon: 'tool-reset',
    run: () => resetViews(session),
  });
  return <ViewsSection session={session} />;
}
