import { useState, type ReactElement } from 'react';
import { evaluate, type Evaluation } from '../../src/reconstruct/evaluate';
import { METHOD_NOTES, type ReconstructOptions } from '../../src/reconstruct/options';
import { Folded, Select } from '../panel/controls';
import { formatMm } from '../panel/format';
import { Progress } from '../panel/Progress';
import { createActivity, type Activity } from '../session/activity';
import type { Session } from '../session/session';
import { createStore, useField, type Store } from '../session/store';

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

interface Props {
  readonly session: Session;
  /** As set in the panel. Each method takes those that it has. */
  readonly options: () => ReconstructOptions;
  readonly scoring: Activity;
  readonly result: Store<{ readonly scores?: Evaluation }>;
}

function Comparison({ session, options, scoring, result }: Props): ReactElement {
  const [leaveOut, setLeaveOut] = useState<LeaveOut>('half');
  const scores = useField(result, 'scores');
  function compare(): void {
    result.set({ scores: undefined });
    scoring.run(
      'Comparing',
      (job) =>
        evaluate(session.state.get().sweeps, { ...options(), method: undefined, leaveOut }, job),
      (found) => result.set({ scores: found }),
    );
  }
  function choose(choice: LeaveOut): void {
    scoring.reset();
    result.set({ scores: undefined });
    setLeaveOut(choice);
  }
  return (
    <Folded title="Compare methods">
      <p className="fus-note">How well does each predict frames that it has not seen?</p>
      <Select<LeaveOut> label="Leave out" value={leaveOut} choices={LEAVE_OUTS} onChange={choose} />
      <button onClick={compare}>Compare</button>
      <Progress of={scoring} />
      {scores && <ScoreTable scores={scores} />}
    </Folded>
  );
}

export function startComparison(session: Session, options: Props['options']): ReactElement {
  const scoring = createActivity(session.pool);
  const result: Props['result'] = createStore({}, session.closed);
  session.state.watch(['sweeps'], () => {
    scoring.reset();
    result.set({ scores: undefined });
  });
  return <Comparison session={session} options={options} scoring={scoring} result={result} />;
}
