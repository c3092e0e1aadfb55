import { Fragment, useState, type FormEvent, type ReactElement } from 'react';
import { perAxis } from '../../../src/geometry/vector';
import { t } from '../../host/translation';
import { moveBy, placeAtCrosshairs, removeRegistration } from '../../state/actions/align';
import { registrationOf } from '../../state/derived';
import { useApp } from '../appContext';
import { Alert, Button, Disclosure, Note, parseNumber, Prompt } from '../controls';
import { ToolButton } from '../ToolButton';

const EMPTY = ['', '', '', '', '', ''];
const FIRST_CLICK_PROMPT =
  'In the lower row, click the skin where the probe first touched it. The sagittal view often suits best.';
const SECOND_CLICK_PROMPT = 'Now click a point on the skin that the probe moved toward.';
const DRAG_PROMPT =
  'Drag inside the ring to shift the ultrasound, outside it to turn. Arrow keys shift it by 0.5 mm; with Shift they turn it by 0.5°.';

function MoveForm(): ReactElement {
  const [session, { fixed }] = useApp();
  const [texts, setTexts] = useState(EMPTY);
  const axes = fixed?.modality === 'US' ? ['x', 'y', 'z'] : ['Left', 'Posterior', 'Superior'];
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
    moveBy(
      session,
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

export function ManualAlignment(): ReactElement {
  const [session, state] = useApp();
  const {
    recordings,
    registration,
    display: { tool },
  } = state;
  const description = recordings[0]?.source?.description;
  return (
    <Disclosure title="By hand">
      {recordings.length > 0 && (
        <ToolButton name="place" title="Two clicks on the skin give a start">
          Place the probe
        </ToolButton>
      )}
      {tool?.name === 'place' && (
        <Prompt text={tool.refusal ?? (tool.touchMm ? SECOND_CLICK_PROMPT : FIRST_CLICK_PROMPT)}>
          {description && <Note>{`${t('The recording says')}: “${description}”.`}</Note>}
        </Prompt>
      )}
      <Button
        title="Puts the middle of the ultrasound at the other image's crosshairs"
        onClick={() => placeAtCrosshairs(session)}
      >
        Put it at the crosshairs
      </Button>
      {registrationOf(state) && (
        <>
          <ToolButton name="move">Drag the ultrasound</ToolButton>
          {tool?.name === 'move' && <Prompt text={DRAG_PROMPT} />}
          <MoveForm />
        </>
      )}
      {registration && (
        <Button onClick={() => removeRegistration(session)}>Remove the alignment</Button>
      )}
    </Disclosure>
  );
}
