import { useMemo, type ReactElement } from 'react';
import { readLandmarksTask } from '../../../src/formats/alignmentTasks';
import type { LandmarkPair } from '../../../src/formats/tables/landmarkTable';
import { fitLandmarks, type LandmarkFit } from '../../../src/register/landmarks';
import { runInWorker } from '../../../src/workers/job';
import { FileButton, Folded } from '../../panel/controls';
import { Progress } from '../../panel/Progress';
import { createActivity, messageOf } from '../../session/activity';
import { useField } from '../../session/store';
import { releaseMouse, type Mouse } from '../desk';
import type { Workbench } from '../workbench';
import { Doubts } from './Doubts';
import { MouseButton, Prompt } from './Prompt';
import { offerResult } from './results';

type Pairs = readonly LandmarkPair[];

function startPair({ session: { state }, desk }: Workbench): void {
  const ask = (mouse: Omit<Mouse, 'owner'>): void =>
    desk.set({ mouse: { owner: 'landmarks', ...mouse } });
  state.set({ layout: 'apart' });
  releaseMouse(desk);
  ask({
    side: 'us',
    prompt:
      'Click a distinct spot in the ultrasound (upper row). The wheel steps through the slices.',
    click(usMm) {
      desk.set({ pending: { side: 'us', pointMm: usMm, label: `${desk.get().pairs.length + 1}` } });
      ask({
        side: 'ct',
        prompt: 'Now click the same spot in the CT (lower row).',
        click(ctMm) {
          releaseMouse(desk);
          desk.set({ pairs: [...desk.get().pairs, { usMm, ctMm }], doubted: undefined });
        },
      });
    },
  });
}

/** The fit, or why there is none. */
function tryFit(pairs: Pairs): LandmarkFit | string {
  try {
    return fitLandmarks(pairs);
  } catch (error) {
    return messageOf(error);
  }
}

function PairTable({
  pairs,
  fit,
  onChange,
}: {
  readonly pairs: Pairs;
  readonly fit?: LandmarkFit;
  readonly onChange: (pairs: Pairs) => void;
}): ReactElement {
  return (
    <table aria-label="Landmarks">
      <thead>
        <tr>
          <th>Use pair</th>
          <th>Residual</th>
          <th />
        </tr>
      </thead>
      <tbody>
        {pairs.map((pair, n) => (
          <tr key={n} className={pair.leftOut ? 'fus-note' : ''}>
            <td>
              <label>
                <input
                  type="checkbox"
                  aria-label={`Use pair ${n + 1}`}
                  checked={!pair.leftOut}
                  onChange={() =>
                    onChange(
                      pairs.map((old) => (old === pair ? { ...old, leftOut: !old.leftOut } : old)),
                    )
                  }
                />{' '}
                {n + 1}
              </label>
            </td>
            <td>{fit ? `${fit.residualsMm[n].toFixed(1)} mm` : '–'}</td>
            <td>
              <button
                className="fus-link"
                aria-label={`Delete pair ${n + 1}`}
                onClick={() => onChange(pairs.filter((old) => old !== pair))}
              >
                Delete
              </button>
            </td>
          </tr>
        ))}
      </tbody>
    </table>
  );
}

export function Landmarks({ bench }: { readonly bench: Workbench }): ReactElement {
  const { desk, session } = bench;
  const pairs = useField(desk, 'pairs');
  const reading = useMemo(() => createActivity(session.pool), [session]);
  const outcome = useMemo(() => tryFit(pairs), [pairs]);
  const fit = typeof outcome === 'object' ? outcome : undefined;
  const setPairs = (changed: Pairs): void => desk.set({ pairs: changed, doubted: undefined });
  const read = (blob: File): void =>
    reading.run(
      'Reading the table',
      (job) => runInWorker(readLandmarksTask, { name: blob.name, blob }, job),
      (more) => setPairs([...desk.get().pairs, ...more]),
    );
  return (
    <Folded title="By landmarks">
      {pairs.length === 0 && (
        <p className="fus-note">
          Mark three or more spots that show in both images, such as a cyst or the fork of a vessel.
        </p>
      )}
      <div className="fus-row">
        <MouseButton desk={desk} owner="landmarks" start={() => startPair(bench)}>
          Add a pair
        </MouseButton>
        <FileButton title="CSV with the columns us_x, us_y, us_z, ct_x, ct_y, ct_z" onFile={read}>
          Read a table…
        </FileButton>
      </div>
      <Prompt desk={desk} owner="landmarks" />
      <Progress of={reading} />
      {pairs.length > 0 && <PairTable pairs={pairs} fit={fit} onChange={setPairs} />}
      {pairs.length > 0 && (
        <p className="fus-note" role="status">
          {typeof outcome === 'string'
            ? outcome
            : `Root mean square: ${outcome.rmsMm.toFixed(1)} mm`}
        </p>
      )}
      {fit && (
        <button onClick={() => offerResult(bench, 'landmarks', fit)}>Align by landmarks</button>
      )}
      <Doubts bench={bench} method="landmarks" />
    </Folded>
  );
}
