import { useMemo, useSyncExternalStore, type ReactElement } from 'react';
import { Folded, Section, Select, Warnings } from '../panel/controls';
import { Progress } from '../panel/Progress';
import type { Session } from '../session/session';
import { useField } from '../session/store';
import { isCorrected, isUsed, withBaseline } from './arrangement';
import { Combining } from './Combining';
import type { Editor } from './editor';
import { Health } from './Health';
import { addAndAlign, otherSeries } from './moreSeries';
import { Splitting } from './Splitting';
import { SweepList } from './SweepList';

interface Props {
  readonly session: Session;
  readonly editor: Editor;
}

const METHODS = [
  ['gradient', 'Edges (gradient)'],
  ['principal-axes', "An object's axes"],
] as const;

function MoreSeries({ session, editor }: Props): ReactElement {
  const { state } = session;
  const { related, unrelated } = otherSeries(useSyncExternalStore(state.subscribe, state.get));
  return (
    <>
      {related.length > 0 && (
        <button
          className="fus-primary"
          title={related.map(({ label }) => label).join('\n')}
          onClick={() => addAndAlign(session, editor)}
        >
          Add {related.length} more series and align
        </button>
      )}
      {unrelated.length > 0 && (
        <p className="fus-note">
          {unrelated.length} other series in this study cannot be added: the tracker&apos;s
          coordinates differ.
        </p>
      )}
    </>
  );
}

function Aligning({ editor: { edits, align } }: Pick<Props, 'editor'>): ReactElement {
  const { entries, showsBefore } = useSyncExternalStore(edits.subscribe, edits.get);
  const isDue = entries.some(({ role, fit }) => role === 'used' && !fit);
  return (
    <>
      <button className={isDue ? 'fus-primary' : ''} onClick={align}>
        Align sweeps
      </button>
      {entries.some(isCorrected) && (
        <div className="fus-row" role="group" aria-label="Compare">
          <button aria-pressed={showsBefore} onClick={() => edits.set({ showsBefore: true })}>
            Before
          </button>
          <button aria-pressed={!showsBefore} onClick={() => edits.set({ showsBefore: false })}>
            After
          </button>
        </div>
      )}
    </>
  );
}

function AlignSettings({ editor: { edits, change } }: Pick<Props, 'editor'>): ReactElement {
  const { entries, method } = useSyncExternalStore(edits.subscribe, edits.get);
  return (
    <Folded title="Baseline and method">
      <Select
        label="Baseline"
        value={entries.findIndex(({ role }) => role === 'baseline')}
        choices={entries.map((_, at) => [at, `Sweep ${at + 1}`] as const)}
        onChange={(at) => change(withBaseline(entries, at))}
      />
      <Select
        label="Align by"
        value={method}
        choices={METHODS}
        onChange={(choice) => edits.set({ method: choice })}
      />
    </Folded>
  );
}

/** An alignment to CT, or an outline, is of the sweeps that were in use when it was made. */
function useWarnings({ state }: Session): string[] {
  const [recordings, sweeps] = [useField(state, 'recordings'), useField(state, 'sweeps')];
  const usToCt = useField(state, 'alignment')?.usToCt;
  const aligned = useMemo(() => state.get().sweeps, [state, usToCt]);
  const hasOutlines = useField(state, 'structures').length > 0;
  const outlined = useMemo(() => state.get().sweeps, [state, hasOutlines]);
  const warnings = [];
  if (recordings.length > 1 && recordings.some(({ sweep }) => !sweep.frameOfReferenceUid)) {
    warnings.push(
      'These files do not say whose coordinates they use. They are combined as if the reference marker did not move between them.',
    );
  }
  if (usToCt && aligned !== sweeps) {
    warnings.push('The sweeps have changed since the alignment to CT. Check it again.');
  }
  if (hasOutlines && outlined !== sweeps) {
    warnings.push('The sweeps have changed since the first outline. Check each, or draw it again.');
  }
  return warnings;
}

export function SweepsSection({ session, editor }: Props): ReactElement | null {
  const [recordings, shown] = [
    useField(session.state, 'recordings'),
    useField(session.state, 'shown'),
  ];
  const [entries, past] = [useField(editor.edits, 'entries'), useField(editor.edits, 'past')];
  const warnings = useWarnings(session);
  if (entries.length === 0) return null;
  const hasSeveral = entries.filter(isUsed).length > 1;
  return (
    <Section title="Sweeps">
      {entries.length > 1 ? (
        <SweepList editor={editor} />
      ) : (
        <p className="fus-note">This recording is one sweep.</p>
      )}
      <Warnings texts={warnings} />
      <MoreSeries session={session} editor={editor} />
      {hasSeveral && <Aligning editor={editor} />}
      <Progress of={editor.activity} />
      {past.length > 0 && <button onClick={editor.undo}>Undo last change</button>}
      {hasSeveral && <Combining session={session} />}
      {shown &&
        recordings.map((recording, at) => (
          <Health key={at} recording={recording} entries={entries} spacingMm={shown.spacingMm} />
        ))}
      {entries.length > 1 && <AlignSettings editor={editor} />}
      <Splitting editor={editor} />
    </Section>
  );
}
