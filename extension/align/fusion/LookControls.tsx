import { useSyncExternalStore, type ReactElement } from 'react';
import { Folded, Select, Slider } from '../../panel/controls';
import type { Layout, Session } from '../../session/session';
import { useField, type Store } from '../../session/store';
import { COLOUR_MAPS, type Look } from './look';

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
const WINDOWS = [
  { key: 'usWindow', name: 'US', level: { min: 0, max: 255 }, width: { min: 2, max: 512 } },
  { key: 'ctWindow', name: 'CT', level: { min: -1000, max: 1000 }, width: { min: 2, max: 2500 } },
] as const;

interface Props {
  readonly session: Session;
  readonly look: Store<Look>;
}

export function LookControls({ session: { state }, look }: Props): ReactElement {
  const [layout, alignment] = [useField(state, 'layout'), useField(state, 'alignment')];
  const values = useSyncExternalStore(look.subscribe, look.get);
  const colourMaps = Object.keys(COLOUR_MAPS) as Look['colourMap'][];
  return (
    <>
      <Select
        label="Views"
        value={layout}
        choices={LAYOUTS.slice(alignment ? 0 : 2)}
        onChange={(to) => state.set({ layout: to })}
      />
      {layout === 'fused' && (
        <div className="fus-row" role="group" aria-label="Pattern">
          {PATTERNS.map(([pattern, text]) => (
            <button
              key={pattern}
              aria-pressed={pattern === values.pattern}
              onClick={() => look.set({ pattern })}
            >
              {text}
            </button>
          ))}
        </div>
      )}
      {layout === 'fused' && values.pattern === 'blend' && (
        <Slider
          label="Opacity"
          unit="%"
          min={0}
          max={100}
          value={100 * values.opacity}
          onChange={(percent) => look.set({ opacity: percent / 100 })}
        />
      )}
      {layout !== 'ultrasound' && (
        <Folded title="Colour and windows">
          <Select
            label="Colour map"
            value={values.colourMap}
            choices={colourMaps.map((name) => [name, name] as const)}
            onChange={(colourMap) => look.set({ colourMap })}
          />
          {WINDOWS.flatMap(({ key, name, level, width }) => [
            <Slider
              key={`${name} level`}
              label={`${name} level`}
              {...level}
              value={values[key].windowCenter}
              onChange={(windowCenter) => look.set({ [key]: { ...values[key], windowCenter } })}
            />,
            <Slider
              key={`${name} width`}
              label={`${name} width`}
              {...width}
              value={values[key].windowWidth}
              onChange={(windowWidth) => look.set({ [key]: { ...values[key], windowWidth } })}
            />,
          ])}
        </Folded>
      )}
    </>
  );
}
