import { useState, type ReactElement } from 'react';
import { formatMm } from '../../../src/geometry/vector';
import { evaluate, type Evaluation } from '../../../src/reconstruct/evaluate';
import { METHOD_NOTES } from '../../../src/reconstruct/options';
import { run } from '../../state/actions/activity';
import { useApp } from '../appContext';
import { Button, Disclosure, Note, Select } from '../controls';
import { Progress } from '../Progress';

type LeaveOut = Evaluation['leaveOut'];

const LEAVE_OUTS = [
  ['one', 'One frame at a time'],
  ['half', 'Every other frame'],
] as const;

function ScoreTable({ scores }: { readonly scores: Evaluation }): ReactElement {
  return (
    <>
      <table aria-label="Scores">
        <thead>
          <tr>
            <th scope="col">Method</th>
            <th scope="col">Error</th>
            <th scope="col">Filled</th>
          </tr>
        </thead>
        <tbody>
          {scores.methods.map(({ method, rmse, coverage }) => (
            <tr key={method}>
              <td>{METHOD_NOTES[method].label}</td>
              <td>{Number.isFinite(rmse) ? rmse.toFixed(1) : 'none'}</td>
              <td>{(100 * coverage).toFixed(0)}%</td>
            </tr>
          ))}
        </tbody>
      </table>
      <p className="fus-note">
        RMS error in grey levels of 255, over {scores.framesScored} frames at{' '}
        {formatMm(scores.spacingMm)}. Blur lowers it too, so judge the picture as well.
      </p>
    </>
  );
}

export function Comparison(): ReactElement {
  const [session, { ultrasound, options, recordings }] = useApp();
  const [leaveOut, setLeaveOut] = useState<LeaveOut>('half');
  const [scores, setScores] = useState<Evaluation>();
  function compare(): void {
    const spacingMm = options.spacingMm ?? recordings[0].spacingMm;
    const request = { ...options, spacingMm, method: undefined, leaveOut };
    setScores(undefined);
    run(
      session,
      'dialog',
      'Comparing',
      (job) => evaluate(ultrasound?.sweeps ?? [], request, job),
      setScores,
    );
  }
  return (
    <Disclosure title="Compare methods">
      <Note>How well does each predict frames that it has not seen?</Note>
      <Select<LeaveOut>
        label="Leave out"
        value={leaveOut}
        choices={LEAVE_OUTS}
        onChange={setLeaveOut}
      />
      <Button onClick={compare}>Compare</Button>
      <Progress of="dialog" />
      {scores?.leaveOut === leaveOut && <ScoreTable scores={scores} />}
    </Disclosure>
  );
}
