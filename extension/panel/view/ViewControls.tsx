import type { ReactElement } from 'react';
import type { PlanePreset } from '../../../src/sweep/planes';
import type { Slab } from '../../host/viewport';
import { FIXED_VIEWS, VIEWS } from '../../ids';
import { changeDisplay, showFourthView, showLayout } from '../../state/actions/display';
import { fourthViewOf, layoutOf } from '../../state/derived';
import type { Display, FourthView } from '../../state/display';
import { useApp } from '../appContext';
import { Checkbox, ToggleGroup, Heading, Note, Select, Slider } from '../controls';

const COUNTS = [
  [1, 'One'],
  [3, 'Three'],
  [4, 'Four'],
] as const;
const PLANES = [
  ['along', 'Along'],
  ['across', 'Across'],
  ['skin', 'Skin'],
  ['frame', 'Frame'],
] as const;
const PRESETS = [
  ['Soft tissue', 'Soft tissue'],
  ['Bone', 'Bone'],
] as const;
const PROJECTIONS = [
  [undefined, 'Off'],
  ['maximum', 'Max'],
  ['minimum', 'Min'],
  ['mean', 'Mean'],
] as const;
const DEFAULT_SLAB_MM = 5;

function ViewCount(): ReactElement {
  const [session, state] = useApp();
  const isSix = ['apart', 'beside'].includes(layoutOf(state));
  const fourth = fourthViewOf(state);
  function choose(count: number): void {
    const firstId = layoutOf(state) === 'fused' ? FIXED_VIEWS[0] : VIEWS.across;
    if (count === 1)
      return changeDisplay(session, { enlargedId: session.viewports.active()?.id ?? firstId });
    if (isSix) showLayout(session, 'ultrasound');
    const { fourthView } = state.display;
    showFourthView(session, count === 3 ? 'none' : fourthView === 'none' ? 'frames' : fourthView);
  }
  const count = state.display.enlargedId ? 1 : isSix ? 6 : fourth === 'none' ? 3 : 4;
  return <ToggleGroup<number> label="Views" value={count} choices={COUNTS} onChange={choose} />;
}

function FourthViewControls(): ReactElement | null {
  const [session, state] = useApp();
  const [fourth, { reslicePreset, renderingPreset }] = [fourthViewOf(state), state.display];
  if (fourth === 'none') return null;
  const fromFrames = [
    ['frames', 'Recorded frames'],
    ['reslice', 'Free plane'],
  ] as const;
  const others = state.series.filter(({ kind }) => kind !== 'tracked');
  return (
    <>
      <Select<FourthView>
        label="Fourth view"
        value={fourth}
        choices={[
          ...(state.recordings.length > 0 ? fromFrames : []),
          ['rendering', '3D'],
          ...others.map((series) => [series, `${series.modality}: ${series.label}`] as const),
        ]}
        onChange={(view) => showFourthView(session, view)}
      />
      {fourth === 'reslice' && (
        <>
          <ToggleGroup<PlanePreset | undefined>
            label="Plane"
            value={reslicePreset}
            choices={PLANES}
            onChange={(preset) => changeDisplay(session, { reslicePreset: preset })}
          />
          <Note>Drag in the ring to tilt, outside it to turn. Scroll to slide.</Note>
        </>
      )}
      {fourth === 'rendering' && (
        <ToggleGroup<Display['renderingPreset']>
          label="Show"
          value={renderingPreset}
          choices={PRESETS}
          onChange={(preset) => changeDisplay(session, { renderingPreset: preset })}
        />
      )}
    </>
  );
}

function SlabControls(): ReactElement {
  const [
    session,
    {
      display: { slab },
    },
  ] = useApp();
  const thicknessMm = slab?.thicknessMm ?? DEFAULT_SLAB_MM;
  const show = (projection: Slab['projection'] | undefined, mm: number): void =>
    changeDisplay(session, { slab: projection && { projection, thicknessMm: mm } });
  return (
    <>
      <ToggleGroup<Slab['projection'] | undefined>
        label="Slab"
        value={slab?.projection}
        choices={PROJECTIONS}
        onChange={(projection) => show(projection, thicknessMm)}
      />
      {slab && (
        <Slider
          label="Thickness"
          unit="&nbsp;mm"
          min={1}
          max={40}
          value={thicknessMm}
          onChange={(mm) => show(slab.projection, mm)}
        />
      )}
    </>
  );
}

export function ViewControls(): ReactElement {
  const [session, state] = useApp();
  return (
    <>
      <Heading>Display</Heading>
      <ViewCount />
      <FourthViewControls />
      {['ultrasound', 'apart'].includes(layoutOf(state)) && <SlabControls />}
      {state.ultrasound?.flow && (
        <Checkbox
          label="Doppler"
          title="Its strength, in one hue. Direction and velocity are not kept"
          checked={state.display.showsFlow}
          onChange={(showsFlow) => changeDisplay(session, { showsFlow })}
        />
      )}
    </>
  );
}
