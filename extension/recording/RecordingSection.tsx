import { useRef, type ReactElement } from 'react';
import { countFrames, type Sweep } from '../../src/sweep/sweep';
import { Facts, Section, Select, Warnings } from '../panel/controls';
import type { Session } from '../session/session';
import { useField, type Store } from '../session/store';
import type { Keeper } from './keeper';
import { KeepImport } from './KeepImport';
import { importFiles, openSeries, type SourceStore } from './open';

function describeFrames(sweeps: readonly Sweep[]): string {
  const { used, skipped } = countFrames(sweeps);
  const reasons = new Set(
    sweeps.flatMap(({ frames }) => frames.flatMap((f) => f.skipReason ?? [])),
  );
  return `${used} used, ${skipped} skipped${skipped ? ` (${[...reasons].join(', ')})` : ''}`;
}

interface Props {
  readonly session: Session;
  readonly source: SourceStore;
  readonly keeping: Store<{ readonly keeper?: Keeper }>;
}

export function RecordingSection({ session, source, keeping }: Props): ReactElement {
  const { state } = session;
  const picker = useRef<HTMLInputElement>(null);
  const [study, sweeps] = [useField(state, 'study'), useField(state, 'sweeps')];
  const [seriesUid, files] = [useField(source, 'seriesUid'), useField(source, 'files')];
  const keeper = useField(keeping, 'keeper');
  const warnings = useField(state, 'recordings').flatMap((recording) => recording.warnings);
  const candidates = useField(state, 'series').filter(({ kind }) => kind !== 'other');
  const choices = [
    ...candidates.map(({ uid, label }) => [uid, label] as const),
    ...(files ? [[undefined, files.map(({ name }) => name).join(', ')] as const] : []),
  ];
  const choose = (uid?: string): void => {
    const series = candidates.find((each) => each.uid === uid);
    if (series) openSeries(session, source, series);
  };

  return (
    <Section title="Recording">
      {choices.length > 0 && (
        <Select label="Sweep" value={seriesUid} choices={choices} onChange={choose} />
      )}
      {sweeps.length > 0 && <Facts facts={{ Frames: describeFrames(sweeps) }} />}
      <Warnings texts={warnings} />
      {keeper && <KeepImport session={session} keeper={keeper} />}
      <button
        className={candidates.some(({ kind }) => kind === 'tracked') || keeper ? '' : 'fus-primary'}
        disabled={!study}
        title="Choose a PLUS .mha or .nrrd file together with its .xml config"
        onClick={() => picker.current?.click()}
      >
        Import a recording…
      </button>
      <input
        ref={picker}
        type="file"
        multiple
        hidden
        onChange={({ target }) => {
          if (target.files?.length) importFiles(session, source, [...target.files]);
          // Or choosing the same files again would go unnoticed.
          target.value = '';
        }}
      />
    </Section>
  );
}
