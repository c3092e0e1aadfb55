import { Fragment, useState, type FormEvent, type ReactElement } from 'react';
import { perAxis, type Vec3 } from '../../src/geometry/vector';
import { t } from '../host/translation';
import { Alert, Button, Note, parseNumber } from './controls';

const EMPTY = ['', '', '', '', '', ''];

interface Props {
  readonly axes: readonly string[];
  onMove(shiftMm: Vec3, turnDeg: Vec3): void;
}

/** A shift along and a turn about each of three axes. */
export function MoveForm({ axes, onMove }: Props): ReactElement {
  const [texts, setTexts] = useState(EMPTY);
  const values = texts.map((text) => parseNumber(text) ?? 0);
  const isValid = values.every(Number.isFinite);
  const field = (at: number, label: string): ReactElement => (
    <input
      aria-label={t(label)}
      inputMode="decimal"
      placeholder="0"
      value={texts[at]}
      onChange={({ target }) => setTexts(texts.with(at, target.value))}
    />
  );
  function move(event: FormEvent): void {
    event.preventDefault();
    onMove(
      perAxis((axis) => values[axis]),
      perAxis((axis) => values[3 + axis]),
    );
    setTexts(EMPTY);
  }
  return (
    <form className="fus-stack" onSubmit={move}>
      <div className="fus-axes">
        {['Axis', 'Shift, mm', 'Turn, °'].map((title) => (
          <Note key={title}>{title}</Note>
        ))}
        {axes.map((name, axis) => (
          <Fragment key={name}>
            <Note>{name}</Note>
            {field(axis, `Shift ${name.toLowerCase()}`)}
            {field(3 + axis, `Turn about ${name.toLowerCase()}`)}
          </Fragment>
        ))}
      </div>
      {!isValid && <Alert>Type numbers only, such as -2.5.</Alert>}
      <Button type="submit" disabled={!isValid || values.every((value) => value === 0)}>
        Move by these
      </Button>
    </form>
  );
}
