import { useState, type FormEvent, type ReactElement } from 'react';
import { caliperName, describeCaliper } from '../../../src/measure/reportText';
import { isApproximateCaliper } from '../../../src/visit/doubts';
import { onImage, ULTRASOUND } from '../../../src/visit/visit';
import { changeCine, correctCine } from '../../state/actions/cine';
import { useApp } from '../appContext';
import { Button, Disclosure, Note, NumberField, parseNumber } from '../controls';

/** For the volume of an untracked cine. */
export function CineSettings(): ReactElement {
  const [session, state] = useApp();
  const [known, setKnown] = useState('');
  const marked = onImage(state.calipers, ULTRASOUND).findLast(
    (each) => each.tool === 'Length' && isApproximateCaliper(state, each),
  );
  function correct(event: FormEvent): void {
    event.preventDefault();
    if (marked) correctCine(session, marked, parseNumber(known) ?? NaN);
  }
  return (
    <Disclosure title="Correct the length or direction">
      <form className="fus-stack" onSubmit={correct}>
        <Note>
          {marked
            ? `${caliperName(marked)} reads ${describeCaliper(marked)}.`
            : "With the toolbar's Length, mark a known distance along the sweep."}
        </Note>
        <NumberField label="It truly is" unit="mm" value={known} onChange={setKnown} />
        <Button type="submit" disabled={!marked}>
          Correct by this distance
        </Button>
      </form>
      {state.opened?.cine && (
        <Button onClick={() => changeCine(session)}>Trim, reverse or answer again</Button>
      )}
    </Disclosure>
  );
}
