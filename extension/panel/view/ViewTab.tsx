import type { ReactElement } from 'react';
import { groupBy } from '../../../src/common/groupBy';
import { formatMm } from '../../../src/geometry/vector';
import type { Recording } from '../../../src/recording/readRecordings';
import { describeSteadying } from '../../../src/steady/report';
import { countFrames } from '../../../src/sweep/sweep';
import { doubtsOf, isApproximate } from '../../../src/visit/doubts';
import type { Ultrasound } from '../../../src/visit/visit';
import { t } from '../../host/translation';
import { changeDisplay, togglePlaying } from '../../state/actions/display';
import { openSeries } from '../../state/actions/open';
import { addRelatedSweeps, setOptions, setSteady } from '../../state/actions/sweeps';
import { labelsOf, recordingsIn } from '../../state/choices';
import { hasCorrections, otherSweeps } from '../../state/derived';
import type { State } from '../../state/state';
import { useApp } from '../appContext';
import { Button, Checkbox, FactList, Heading, Note, Select, Warnings } from '../controls';
import { DialogButton } from '../Dialog';
import { Progress } from '../Progress';
import { Advanced } from './Advanced';
import { CineQuestion } from './CineQuestion';
import { CineSettings } from './CineSettings';
import { AddFiles, describeSource, OpenFiles } from './OpenFiles';
import { SweepSettings } from './SweepSettings';
import { ViewControls } from './ViewControls';

function describeFrames({ sweeps, reconstruction }: Ultrasound): string | undefined {
  const { used, skipped } = countFrames(sweeps);
  const all = sweeps.flatMap(({ frames }) => frames.flatMap((f) => f.skipReason ?? []));
  const kinds = groupBy(all, String);
  const reasons = kinds.map(([reason, ...more]) =>
    kinds.length > 1 ? `${more.length + 1} ${t(reason)}` : t(reason),
  );
  return (
    reconstruction && `${used} used, ${skipped} skipped${skipped ? ` (${reasons.join(', ')})` : ''}`
  );
}

function warningsOf(state: State): string[] {
  const { recordings, finished, ultrasound } = state;
  const ofRecording = ({ name, warnings }: Recording): string[] =>
    warnings.map((warning) => (recordings.length > 1 ? `${name}: ${warning}` : warning));
  const read = [...recordings, finished].flatMap((each) => each?.warnings ?? []);
  return [
    ...doubtsOf(state).filter((doubt) => !read.includes(doubt)),
    ...recordings.flatMap(ofRecording),
    ...(finished?.warnings ?? []),
    ...(ultrasound?.reconstruction?.warnings ?? []),
  ];
}

function RecordingChoice(): ReactElement | null {
  const [session, { series, opened, requested }] = useApp();
  const source = requested?.cine ? requested : (opened ?? requested);
  const usable = recordingsIn(series);
  const candidates = series.filter(
    (each) => usable.includes(each) || each.uid === source?.series?.uid,
  );
  const imported = source?.files.length ? [['files', describeSource(source)] as const] : [];
  const labelled = labelsOf(candidates).map((label, at) => [candidates[at].uid, label] as const);
  const choices = [...labelled, ...imported];
  function choose(uid?: string): void {
    const chosen = candidates.find((each) => each.uid === uid);
    if (chosen) openSeries(session, chosen);
  }
  const value = imported.length > 0 ? 'files' : source?.series?.uid;
  return choices.length > 0 ? (
    <Select label="Recording" value={value} choices={choices} onChange={choose} />
  ) : null;
}

function Corrections(): ReactElement {
  const [session, state] = useApp();
  const { steady, ultrasound, display } = state;
  return (
    <>
      <Checkbox
        label="Steady the sweep"
        title="Removes the ripple of tracker jitter and probe pressure"
        checked={steady}
        onChange={(checked) => setSteady(session, checked)}
      />
      {(hasCorrections(state) || display.showsUncorrected) && (
        <Checkbox
          label={
            isApproximate(state) ? 'Show as recorded, to compare' : 'Show as tracked, to compare'
          }
          checked={display.showsUncorrected}
          onChange={(showsUncorrected) => changeDisplay(session, { showsUncorrected })}
        />
      )}
      {ultrasound?.steadying && (
        <Note>{ultrasound.steadying.map(describeSteadying).join(' ')}</Note>
      )}
    </>
  );
}

/** The planes are drawn from the frames, so they do not show how coarse the voxels are. */
function ChosenSpacing(): ReactElement | null {
  const [session, { options }] = useApp();
  if (options.spacingMm === undefined) return null;
  return (
    <p className="fus-note">
      {`${t('Outlines and saved volumes have voxels of')} ${formatMm(options.spacingMm)}. ${t('The planes may look finer.')} `}
      <Button link onClick={() => setOptions(session, { spacingMm: undefined })}>
        Use the automatic size
      </Button>
    </p>
  );
}

export function ViewTab(): ReactElement {
  const [session, state] = useApp();
  const { ultrasound, recordings, display, requested, activities } = state;
  const { related } = otherSweeps(state);
  const hasFrames = recordings.length > 0;
  const isCine = Boolean(recordings[0]?.travel);
  const canAdd = hasFrames && related.length > 0;
  if (requested?.cine) {
    return (
      <>
        <RecordingChoice />
        <CineQuestion cine={requested.cine.read} options={requested.options} />
        {ultrasound && <AddFiles />}
        {!ultrasound && <OpenFiles />}
        {!ultrasound && <Advanced />}
      </>
    );
  }
  return (
    <>
      <RecordingChoice />
      {ultrasound && <FactList facts={{ Frames: describeFrames(ultrasound) }} />}
      {canAdd && (
        <Button
          primary
          title={related.map(({ label }) => label).join('\n')}
          disabled={activities.sweeps?.is === 'running'}
          onClick={() => addRelatedSweeps(session)}
        >
          {`${t('Add the other sweeps')} (${related.length})`}
        </Button>
      )}
      {ultrasound && hasFrames && (
        <Button primary={!canAdd} onClick={() => togglePlaying(session)}>
          {display.isPlaying ? 'Pause' : 'Play the frames'}
        </Button>
      )}
      <Warnings texts={warningsOf(state)} />
      {isCine && <CineSettings />}
      <Progress of="sweeps" />
      {ultrasound && <ViewControls />}
      {hasFrames && <Corrections />}
      <ChosenSpacing />
      <Heading>More</Heading>
      {ultrasound && <OpenFiles primary={!hasFrames} />}
      {ultrasound && requested && <AddFiles />}
      {hasFrames && !isCine && (
        <DialogButton title="Sweeps">
          <SweepSettings />
        </DialogButton>
      )}
      <Advanced />
    </>
  );
}
