import { Fragment, useState, type ReactElement } from 'react';
import { perAxis } from '../../../src/geometry/vector';
import { Folded, parseNumber } from '../../panel/controls';
import { useField } from '../../session/store';
import type { Workbench } from '../workbench';
import { moveBy, startMoving } from './hand';
import { placeAtCrosshairs } from './place';
import { MouseButton, Prompt } from './Prompt';

const AXES = ['Left', 'Posterior', 'Superior'];
const EMPTY = ['', '', '', '', '', ''];

function TypedMove({ bench }: { readonly bench: Workbench }): ReactElement {
  const [texts, setTexts] = useState(EMPTY);
  const values = texts.map((text) => parseNumber(text) ?? 0);
  const isValid = values.every(Number.isFinite);
  const field = (at: number, label: string): ReactElement => (
    <input
      aria-label={label}
      inputMode="decimal"
      placeholder="0"
      value={texts[at]}
      onChange={({ target }) => setTexts(texts.map((old, n) => (n === at ? target.value : old)))}
    />
  );
  return (
    <form
      className="fus-stack"
      onSubmit={(event) => {
        event.preventDefault();
        moveBy(
          bench,
          perAxis((axis) => values[axis]),
          perAxis((axis) => values[3 + axis]),
        );
        setTexts(EMPTY);
      }}
    >
      <div className="fus-axes">
        <span>Axis</span>
        <span>Shift, mm</span>
        <span>Turn, °</span>
        {AXES.map((name, axis) => (
          <Fragment key={name}>
            <span>{name}</span>
            {field(axis, `Shift ${name.toLowerCase()}`)}
            {field(3 + axis, `Turn about ${name.toLowerCase()}`)}
          </Fragment>
        ))}
      </div>
      {!isValid && (
        <p className="fus-error" role="alert">
          Type numbers only, such as -2.5.
        </p>
      )}
      <button disabled={!isValid || values.every((value) => value === 0)}>Move by these</button>
    </form>
  );
}

export function ByHand({ bench }: { readonly bench: Workbench }): ReactElement {
  if (!useField(bench.session.state, 'alignment')) {
    return (
      <Folded title="By hand">
        <p className="fus-note">Move the CT's crosshairs to the middle of what was scanned.</p>
        <button onClick={() => placeAtCrosshairs(bench)}>Put the ultrasound there</button>
      </Folded>
    );
  }
  return (
    <Folded title="By hand">
      <MouseButton desk={bench.desk} owner="hand" start={() => startMoving(bench)}>
        Drag the ultrasound
      </MouseButton>
      <Prompt desk={bench.desk} owner="hand" />
      <TypedMove bench={bench} />
    </Folded>
  );
}
