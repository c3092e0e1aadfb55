import type { ReactElement } from 'react';
import { WARP_METHODS } from '../../src/reconstruct/options';
import type { PlanePreset } from '../../src/sweep/planes';
import { onViewMade } from '../host/viewports';
import { VIEWS } from '../ids';
import { addStyles } from '../panel/addStyles';
import { Folded, Section } from '../panel/controls';
import { MethodSelect, SamplingSelect } from '../panel/methodControls';
import { hasFourthView, type Session } from '../session/session';
import { useField } from '../session/store';
import { showLivePicture } from './livePicture';
import { focusInWorld, placeReslice } from './placement';
import { addPlaneTool } from './planeTool';
import css from './reslice.css';
import { createResliceStore, type ResliceStore } from './settings';

const PRESETS: readonly (readonly [PlanePreset, string, string])[] = [
  ['along', 'Along', 'Along the sweep'],
  ['across', 'Across', 'Across the sweep'],
  ['skin', 'Skin', 'Parallel to the skin'],
  ['frame', 'Frame', 'The recorded frame nearest to the crosshairs'],
];

interface Props {
  readonly session: Session;
  readonly settings: ResliceStore;
}

function ResliceSection({ session: { state }, settings }: Props): ReactElement | null {
  const [fourthView, shown] = [useField(state, 'fourthView'), useField(state, 'shown')];
  const [method, sampling] = [useField(settings, 'method'), useField(settings, 'sampling')];
  const [preset, failure] = [useField(settings, 'preset'), useField(settings, 'failure')];
  const layout = useField(state, 'layout');
  if (fourthView !== 'reslice' || !shown || !hasFourthView(layout)) return null;
  return (
    <Section title="Direct reslice">
      <div className="fus-row" role="group" aria-label="Plane">
        {PRESETS.map(([value, text, title]) => (
          <button
            key={value}
            title={title}
            aria-pressed={value === preset}
            onClick={() => {
              // Pressing the current one fits it to the view again.
              settings.set({ preset: undefined });
              settings.set({ preset: value });
            }}
          >
            {text}
          </button>
        ))}
      </div>
      <p className="fus-note">Drag in the ring to tilt, outside it to turn. Scroll to slide.</p>
      <Folded title="Reslice method">
        <MethodSelect
          methods={WARP_METHODS}
          value={method}
          onChange={(value) => settings.set({ method: value })}
        />
        <SamplingSelect
          method={method}
          value={sampling}
          onChange={(value) => settings.set({ sampling: value })}
        />
      </Folded>
      {failure && (
        <p className="fus-error" role="alert">
          {failure}
        </p>
      )}
    </Section>
  );
}

export function startReslice(session: Session): ReactElement {
  const { host, state, closed } = session;
  const settings = createResliceStore(closed);
  addStyles(css, closed);
  addPlaneTool(host, {
    pivotMm: () => focusInWorld(state.get()),
    onMoved: () => settings.set({ preset: undefined }),
  });
  placeReslice(session, settings);
  onViewMade(host, VIEWS.reslice, (view, gone) => showLivePicture(session, settings, view, gone));
  return <ResliceSection session={session} settings={settings} />;
}
