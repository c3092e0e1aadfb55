import type { ReactElement } from 'react';
import { Progress } from '../panel/Progress';
import { describeAlignment, type Alignment } from '../session/alignment';
import { useField } from '../session/store';
import { toneOf } from './desk';
import { Doubts } from './ways/Doubts';
import { halfTurn, startPlacing } from './ways/place';
import { MouseButton, Prompt } from './ways/Prompt';
import { alignAutomatically } from './ways/results';
import type { Workbench } from './workbench';

interface Props {
  readonly bench: Workbench;
}

function adviceOn(alignment: Alignment | undefined): string {
  if (!alignment)
    return 'The tracker knows nothing of the CT. Start by marking where the probe was.';
  if (!alignment.trusted) return 'A verdict was against this. Do not rely on it without a check.';
  if (alignment.method === 'automatic') {
    return 'Trusted. Check that edges run on from one image into the other.';
  }
  return 'Check it by eye, or refine it automatically: that needs a start within 30 mm and 20°.';
}

/** The state of the alignment, with the way back. */
export function Standing({ bench: { session, history } }: Props): ReactElement {
  const alignment = useField(session.state, 'alignment');
  const [past, future] = [useField(history.steps, 'past'), useField(history.steps, 'future')];
  return (
    <div className="fus-standing" data-tone={toneOf(alignment)}>
      <strong role="status" aria-label="Alignment">
        {describeAlignment(alignment)}
      </strong>
      {past.length + future.length > 0 && (
        <span className="fus-row">
          <button className="fus-link" disabled={past.length === 0} onClick={history.undo}>
            Undo
          </button>
          <button className="fus-link" disabled={future.length === 0} onClick={history.redo}>
            Redo
          </button>
          <button
            className="fus-link"
            disabled={!alignment || alignment.method === 'shared'}
            onClick={history.reset}
          >
            Reset
          </button>
        </span>
      )}
    </div>
  );
}

/** The usual way: place the probe, then align automatically. */
export function Steps({ bench }: Props): ReactElement {
  const {
    session: { state },
    desk,
    aligning,
  } = bench;
  const alignment = useField(state, 'alignment');
  const description = useField(state, 'recordings')[0]?.source?.description;
  const isPlacing = useField(desk, 'mouse')?.owner === 'place';
  const isRunning = useField(aligning.state, 'status').is === 'running';
  return (
    <>
      <p className="fus-note">{adviceOn(alignment)}</p>
      <MouseButton
        desk={desk}
        owner="place"
        isPrimary={!alignment}
        start={() => startPlacing(bench)}
      >
        Place the probe
      </MouseButton>
      <Prompt desk={desk} owner="place" />
      {isPlacing && description && <p className="fus-note">The recording says: “{description}”.</p>}
      <button
        className={alignment && alignment.method !== 'automatic' ? 'fus-primary' : ''}
        disabled={!alignment || isRunning}
        onClick={() => alignAutomatically(bench)}
      >
        Align automatically
      </button>
      <Progress of={aligning} />
      <Doubts bench={bench} method="automatic">
        <button
          title="Search again, as if the probe had moved the other way"
          onClick={() => alignAutomatically(bench, halfTurn(state.get()))}
        >
          Try the opposite direction
        </button>
      </Doubts>
    </>
  );
}
