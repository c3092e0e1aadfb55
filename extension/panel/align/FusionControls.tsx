import type { ReactElement } from 'react';
import { registrationOf } from '../../../src/visit/align';
import type { GreyWindow } from '../../host/viewport';
import { changeDisplay, showLayout } from '../../state/actions/display';
import { defaultWindowOf, fixedWindowOf, layoutOf, usWindowOf } from '../../state/derived';
import type { Fusion, Layout } from '../../state/display';
import { COLOUR_MAPS } from '../../viewports/blend';
import { useApp } from '../appContext';
import { ToggleGroup, Disclosure, Select, Slider } from '../controls';

const LAYOUTS: readonly (readonly [Layout, string])[] = [
  ['fused', 'Fused'],
  ['beside', 'Side by side, linked'],
  ['apart', 'Each on its own'],
  ['ultrasound', 'Ultrasound only'],
];
const PATTERNS = [
  ['blend', 'Blend'],
  ['checkerboard', 'Checker'],
  ['spyglass', 'Spyglass'],
] as const;

interface WindowProps {
  readonly name: string;
  readonly window: GreyWindow;
  readonly limits: GreyWindow;
  readonly onChange: (window: GreyWindow) => void;
}

function WindowSliders({
  name,
  window: { lower, upper },
  limits,
  onChange,
}: WindowProps): ReactElement {
  const [level, width] = [(lower + upper) / 2, upper - lower];
  const change = (middle: number, span: number): void =>
    onChange({ lower: middle - span / 2, upper: middle + span / 2 });
  return (
    <>
      <Slider
        label={`${name} level`}
        min={limits.lower}
        max={limits.upper}
        value={level}
        onChange={(to) => change(to, width)}
      />
      <Slider
        label={`${name} width`}
        min={2}
        max={1.5 * (limits.upper - limits.lower)}
        value={width}
        onChange={(to) => change(level, to)}
      />
    </>
  );
}

export function FusionControls(): ReactElement {
  const [session, state] = useApp();
  const [layout, { fusion }, { fixed }] = [layoutOf(state), state.display, state];
  const [usWindow, fixedWindow] = [usWindowOf(state), fixedWindowOf(state)];
  const change = (changes: Partial<Fusion>): void =>
    changeDisplay(session, { fusion: { ...fusion, ...changes } });
  const colourMaps = Object.keys(COLOUR_MAPS) as Fusion['colourMap'][];
  return (
    <>
      <Select
        label="Images"
        value={layout}
        choices={LAYOUTS.slice(registrationOf(state) ? 0 : 2)}
        onChange={(to) => showLayout(session, to)}
      />
      {layout === 'fused' && (
        <ToggleGroup<Fusion['pattern']>
          label="Pattern"
          value={fusion.pattern}
          choices={PATTERNS}
          onChange={(pattern) => change({ pattern })}
        />
      )}
      {layout === 'fused' && fusion.pattern === 'blend' && (
        <Slider
          label="Opacity"
          unit="%"
          min={0}
          max={100}
          value={100 * fusion.opacity}
          onChange={(percent) => change({ opacity: percent / 100 })}
        />
      )}
      {layout !== 'ultrasound' && fixed && usWindow && fixedWindow && (
        <Disclosure title="Colour and windows">
          <Select
            label="Colour map"
            value={fusion.colourMap}
            choices={colourMaps.map((name) => [name, name] as const)}
            onChange={(colourMap) => change({ colourMap })}
          />
          <WindowSliders
            name="US"
            window={usWindow}
            limits={{ lower: 0, upper: 255 }}
            onChange={(to) => changeDisplay(session, { usWindow: to })}
          />
          <WindowSliders
            name={fixed.modality === 'US' ? 'Earlier' : fixed.modality}
            window={fixedWindow}
            limits={
              fixed.modality === 'CT' ? { lower: -1000, upper: 1000 } : defaultWindowOf(fixed)
            }
            onChange={(to) => changeDisplay(session, { fixedWindow: to })}
          />
        </Disclosure>
      )}
    </>
  );
}
