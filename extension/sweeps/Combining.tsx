import { useState, type ReactElement } from 'react';
import { DEFAULT_SLICE_THICKNESS_MM } from '../../src/reconstruct/options';
import { COMPOUNDING_NOTES, COMPOUNDINGS } from '../../src/reconstruct/options';
import { NumberField, parseNumber, Select } from '../panel/controls';
import type { Session } from '../session/session';
import { useField } from '../session/store';

export function Combining({ session: { state } }: { readonly session: Session }): ReactElement {
  const compounding = useField(state, 'compounding');
  const { compound } = compounding;
  const [thickness, setThickness] = useState('');
  return (
    <>
      <Select
        label="Combine by"
        value={compound}
        choices={COMPOUNDINGS.map((each) => [each, COMPOUNDING_NOTES[each].label] as const)}
        onChange={(choice) => state.set({ compounding: { ...compounding, compound: choice } })}
      />
      <p className="fus-note">{COMPOUNDING_NOTES[compound].goodFor}</p>
      {compound === 'wiener' && (
        <form
          className="fus-stack"
          onSubmit={(event) => {
            event.preventDefault();
            state.set({ compounding: { compound, sliceThicknessMm: parseNumber(thickness) } });
          }}
        >
          <NumberField
            label="Slice thickness"
            unit="mm"
            placeholder={String(DEFAULT_SLICE_THICKNESS_MM)}
            value={thickness}
            onChange={setThickness}
          />
          {!Object.is(parseNumber(thickness), compounding.sliceThicknessMm) && (
            <button>Apply thickness</button>
          )}
        </form>
      )}
    </>
  );
}
