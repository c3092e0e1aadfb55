import type { ReactElement } from 'react';
import type { Recording } from '../../src/formats/recording';
import { countFrames, type Sweep } from '../../src/sweep/sweep';
import { Facts, Section, Select, Warnings } from '../panel/controls';
import { Progress } from '../panel/Progress';
import type { Session } from '../session/session';
import { useField, type Store } from '../session/store';
import { Details } from './Details';
import { describeSource, Import } from './Import';
import type { Keeper } from './keeper';
import { KeepImport } from './KeepImport';
import { openSource, type Source, type SourceStore } from './open';

function describeFrames(sweeps: readonly Sweep[]): string {
  const { used, skipped } = countFrames(sweeps);
  const reasons = new Set(
    sweeps.flatMap(({ frames }) => frames.flatMap((f) => f.skipReason ?? [])),
  );
  return `${used} used, ${skipped} skipped${skipped ? ` (${[...reasons].join(', ')})` : ''}`;
}

/** A folder can hold any number of files that are left out, each with its warning. */
const MOST_WARNINGS = 6;

function warningsOf(recordings: readonly Recording[]): string[] {
  const all = recordings.flatMap(({ name, warnings }) =>
    warnings.map((warning) =>
      recordings.length > 1 && !warning.startsWith('Left out') ? `${name}: ${warning}` : warning,
    ),
  );
  const rest = all.slice(MOST_WARNINGS);
  const doubts = rest.filter((warning) => !warning.startsWith('Left out'));
  const more = rest.length - doubts.length;
  return [
    ...all.slice(0, MOST_WARNINGS),
    ...doubts,
    ...(more ? [`${more} more files were left out.`] : []),
  ];
}

interface Props {
  readonly session: Session;
  readonly sources: SourceStore;
  readonly keeping: Store<{ readonly keeper?: Keeper }>;
}

export function RecordingSection({ session, sources, keeping }: Props): ReactElement {
  const { state } = session;
  const [study, sweeps] = [useField(state, 'study'), useField(state, 'sweeps')];
  const [recordings, shown] = [useField(state, 'recordings'), useField(state, 'shown')];
  const [asked, opened] = [useField(sources, 'asked'), useField(sources, 'open')];
  const [keeper, isOpening] = [useField(keeping, 'keeper'), useField(state, 'isOpening')];
  const candidates = useField(state, 'series').filter(({ kind }) => kind !== 'other');
  const named = opened ?? asked;
  const isImport = Boolean(named?.files.length);
  const choices = [
    ...candidates.map(({ uid, label }) => [uid, label] as const),
    ...(named && isImport ? [['import', describeSource(named)] as const] : []),
  ];
  const open = (source: Source): void => openSource(session, sources, source);
  const choose = (uid?: string): void => {
    const series = candidates.find((each) => each.uid === uid);
    if (series) open({ series, files: [] });
  };
  const isNeeded = !keeper && !candidates.some(({ kind }) => kind === 'tracked');

  return (
    <Section title="Recording">
      {choices.length > 0 && (
        <Select
          label="Sweep"
          value={isImport ? 'import' : named?.series?.uid}
          choices={choices}
          onChange={choose}
        />
      )}
      {sweeps.length > 0 && <Facts facts={{ Frames: describeFrames(sweeps) }} />}
      <Warnings texts={warningsOf(recordings)} />
      {recordings.length > 0 && <Details session={session} />}
      {keeper && session.host.site.allowSaving && <KeepImport session={session} keeper={keeper} />}
      {study && (
        <Import
          pool={session.pool}
          source={isOpening ? asked : opened}
          hasOpened={!isOpening}
          isNeeded={isNeeded}
          onOpen={open}
        />
      )}
      {shown && isOpening && <Progress of={session.loading} />}
    </Section>
  );
}
