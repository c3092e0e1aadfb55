import { useState, type FormEvent, type ReactElement } from 'react';
import { finestSpacingMm } from '../../../src/geometry/grid';
import type { SweepAlignmentOptions } from '../../../src/register/sweeps/alignSweeps';
import {
  canJoin,
  isUsed,
  joinNext,
  splitAt,
  withBaseline,
  withMove,
  withUse,
  type SweepList,
} from '../../../src/visit/sweepList';
import { t } from '../../host/translation';
import { messageOf } from '../../state/actions/activity';
import { moveSweepBy, startSweepAlignment, setSweepList } from '../../state/actions/sweeps';
import { otherSweeps } from '../../state/derived';
import { sweepColour, usedColours } from '../../state/format';
import { useApp } from '../appContext';
import {
  Alert,
  Button,
  Checkbox,
  Disclosure,
  Note,
  NumberField,
  parseNumber,
  Select,
  Warnings,
} from '../controls';
import { MoveForm } from '../MoveForm';
import { Progress } from '../Progress';
import { PathPreview } from './PathPreview';
import { TrackingTimeline } from './TrackingTimeline';

const METHODS = [
  ['auto', 'The best method'],
  ['gradient', 'Edges'],
  ['principal-axes', "An object's axes"],
] as const;

const namesOf = (list: SweepList): (readonly [number, string])[] =>
  list.map((_, at) => [at, `${t('Sweep')} ${at + 1}`]);

const PLACED = { unchecked: 'Moved by hand, NOT CHECKED', untrusted: 'Included, NOT TRUSTED' };

function Correction({ at }: { readonly at: number }): ReactElement {
  const [session, { sweepList }] = useApp();
  const { role, fit, correction, status } = sweepList[at];
  const [reason] = fit?.verdict.reasons ?? [];
  if (fit && reason) {
    const outcome =
      fit.outcome === 'contradicts'
        ? 'It disagrees with the others, and could not be joined.'
        : 'It could not be checked, and was not moved.';
    return (
      <Alert>
        <p>{[outcome, reason.message, reason.whatToTry].map((text) => t(text)).join(' ')}</p>
        {fit.uncertaintyMm !== undefined && (
          <Button
            onClick={() => setSweepList(session, withMove(sweepList, at, fit.bestFit, 'best fit'))}
          >
            {`${t('Apply the best fit anyway')} (${fit.shiftMm.toFixed(1)} mm)`}
          </Button>
        )}
      </Alert>
    );
  }
  if (role === 'left out') return <Note>Left out</Note>;
  if (status) return <Note>{PLACED[status]}</Note>;
  if (role === 'baseline') return <Note>Stays still</Note>;
  if (!fit) return <Note>{correction ? 'Moved, as saved' : 'As tracked, not checked'}</Note>;
  if (fit.outcome === 'confirmed') return <Note>Fits where it lies, so not moved</Note>;
  return (
    <>
      <Note>{`Moved ${fit.shiftMm.toFixed(1)} mm, ${fit.turnDeg.toFixed(1)}°, trusted`}</Note>
      <Warnings texts={fit.notes} />
    </>
  );
}

function MoveControls(): ReactElement {
  const [session, { sweepList }] = useApp();
  const [chosen, choose] = useState(1);
  const at = Math.min(chosen, sweepList.length - 1);
  return (
    <Disclosure title="Move one by hand">
      <Select label="Move" value={at} choices={namesOf(sweepList)} onChange={choose} />
      <MoveForm
        axes={['Across', 'Along', 'Up']}
        onMove={(shiftMm, turnDeg) => moveSweepBy(session, at, shiftMm, turnDeg)}
      />
    </Disclosure>
  );
}

function SplitControls(): ReactElement {
  const [session, { sweepList, recordings }] = useApp();
  const [chosen, choose] = useState(0);
  const [frame, setFrame] = useState('');
  const [problem, setProblem] = useState<string>();
  const at = Math.min(chosen, sweepList.length - 1);
  function split(event: FormEvent): void {
    event.preventDefault();
    try {
      setSweepList(session, splitAt(sweepList, at, (parseNumber(frame) ?? NaN) - 1, recordings));
      setProblem(undefined);
    } catch (error) {
      setProblem(messageOf(error));
    }
  }
  return (
    <Disclosure title="Split or join">
      <form className="fus-stack" onSubmit={split}>
        <Select label="In" value={at} choices={namesOf(sweepList)} onChange={choose} />
        <NumberField label="Split before" unit="frame" value={frame} onChange={setFrame} />
        <div className="fus-row">
          <Button type="submit">Split</Button>
          <Button
            disabled={!canJoin(sweepList, at)}
            onClick={() => setSweepList(session, joinNext(sweepList, at))}
          >
            Join with next
          </Button>
        </div>
        {problem && <Alert>{problem}</Alert>}
      </form>
    </Disclosure>
  );
}

function AlignControls(): ReactElement {
  const [session, { sweepList }] = useApp();
  const [method, setMethod] = useState<SweepAlignmentOptions['method']>('auto');
  return (
    <>
      <Select
        label="Keep still"
        value={sweepList.findIndex(({ role }) => role === 'baseline')}
        choices={namesOf(sweepList)}
        onChange={(at) => setSweepList(session, withBaseline(sweepList, at))}
      />
      <Select<typeof method>
        label="Align by"
        value={method}
        choices={METHODS}
        onChange={setMethod}
      />
      <Button primary onClick={() => startSweepAlignment(session, method)}>
        Align the sweeps
      </Button>
      <Progress of="sweeps" />
    </>
  );
}

export function SweepSettings(): ReactElement {
  const [session, state] = useApp();
  const { sweepList, recordings, ultrasound } = state;
  const usedCount = sweepList.filter(isUsed).length;
  const { unrelated } = otherSweeps(state);
  return (
    <>
      {ultrasound && (
        <PathPreview
          sweeps={ultrasound.sweeps}
          colours={usedColours(ultrasound.inputs.sweepList)}
        />
      )}
      <ul className="fus-stack" aria-label={t('Sweeps')}>
        {sweepList.map((entry, at) => (
          <li key={at} className="fus-item" style={{ borderColor: sweepColour(at) }}>
            <Checkbox
              label={`${t('Sweep')} ${at + 1}, ${t('frames')} ${entry.firstFrame + 1}-${entry.lastFrame + 1}`}
              checked={isUsed(entry)}
              disabled={usedCount === 1 && isUsed(entry)}
              onChange={(use) => setSweepList(session, withUse(sweepList, at, use))}
            />
            <Correction at={at} />
          </li>
        ))}
      </ul>
      {usedCount > 1 && <AlignControls />}
      {unrelated.length > 0 && (
        <Note>{`${unrelated.length} other series in this study cannot be added: the tracker's coordinates differ.`}</Note>
      )}
      {ultrasound &&
        recordings.map((recording, at) => (
          <TrackingTimeline
            key={at}
            recording={recording}
            index={at}
            entries={sweepList}
            spacingMm={finestSpacingMm(ultrasound.volume.grid)}
          />
        ))}
      {sweepList.length > 1 && <MoveControls />}
      <SplitControls />
    </>
  );
}
