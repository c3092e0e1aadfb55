import type { ReactElement } from 'react';
import { finestSpacingMm } from '../../../src/geometry/grid';
import { formatMm } from '../../../src/geometry/vector';
import { COMPOUNDING_NOTES, METHOD_NOTES } from '../../../src/reconstruct/options';
import type { Recording } from '../../../src/recording/readRecordings';
import { describeSteadying } from '../../../src/steady/report';
import { countFrames } from '../../../src/sweep/sweep';
import { doubtsOf } from '../../../src/visit/doubts';
import type { Ultrasound } from '../../../src/visit/visit';
import { t } from '../../host/translation';
import { changeDisplay, togglePlaying } from '../../state/actions/display';
import { openSeries } from '../../state/actions/open';
import { addRelatedSweeps, setSteady } from '../../state/actions/sweeps';
import { hasCorrections, otherSweeps } from '../../state/derived';
import type { State } from '../../state/state';
import { useApp } from '../appContext';
import { Button, Checkbox, FactList, Heading, Note, Select, Warnings } from '../controls';
import { DialogButton } from '../Dialog';
import { Progress } from '../Progress';
import { CalibrateProbe } from './calibration/CalibrateProbe';
import { MethodSettings } from './MethodSettings';
import { AddFiles, describeSource, OpenFiles } from './OpenFiles';
import { RecordingDetails } from './RecordingDetails';
import { SweepSettings } from './SweepSettings';
import { TrackerCheck } from './TrackerCheck';
import { ViewControls } from './ViewControls';
import { groupBy } from '../../../src/common/groupBy';

function factsOf({
  sweeps,
  volume,
  reconstruction,
}: Ultrasound): Record<string, string | undefined> {
  const { used, skipped } = countFrames(sweeps);
  const all = sweeps.flatMap(({ frames }) => frames.flatMap((f) => f.skipReason ?? []));
  const kinds = groupBy(all, String);
  const reasons = kinds.map(([reason, ...more]) =>
    kinds.length > 1 ? `${more.length + 1} ${t(reason)}` : t(reason),
  );
  const settings = reconstruction?.settings;
  const combined =
    settings && sweeps.length > 1
      ? `; ${COMPOUNDING_NOTES[settings.compound].label.toLowerCase()} of ${sweeps.length} sweeps`
      : '';
  return {
    Frames:
      settings && `${used} used, ${skipped} skipped${skipped ? ` (${reasons.join(', ')})` : ''}`,
    Method: settings && t(METHOD_NOTES[settings.method].label) + combined,
    Voxels: `${volume.grid.size.join(' × ')} at ${formatMm(finestSpacingMm(volume.grid))}`,
  };
}

function warningsOf(state: State): string[] {
  const { recordings, finished, ultrasound } = state;
  const ofRecording = ({ name, warnings }: Recording): string[] =>
    warnings.map((warning) => (recordings.length > 1 ? `${name}: ${warning}` : warning));
  const read = [...recordings, finished].flatMap((each) => each?.warnings ?? []);
  return [
    ...(ultrasound?.reconstruction?.warnings ?? []),
    ...doubtsOf(state).filter((doubt) => !read.includes(doubt)),
    ...recordings.flatMap(ofRecording),
    ...(finished?.warnings ?? []),
  ];
}

function RecordingChoice(): ReactElement | null {
  const [session, { series, opened, requested }] = useApp();
  const source = opened ?? requested;
  const candidates = series.filter(({ kind }) => kind !== 'other');
  const imported = source?.files.length ? [['files', describeSource(source)] as const] : [];
  const choices = [...candidates.map(({ uid, label }) => [uid, label] as const), ...imported];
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
      {ultrasound?.steadying && (
        <Note>{ultrasound.steadying.map(describeSteadying).join(' ')}</Note>
      )}
      {(hasCorrections(state) || display.showsUncorrected) && (
        <Checkbox
          label="Show as tracked, to compare"
          checked={display.showsUncorrected}
          onChange={(showsUncorrected) => changeDisplay(session, { showsUncorrected })}
        />
      )}
    </>
  );
}

export function ViewTab(): ReactElement {
  const [session, state] = useApp();
  const { ultrasound, recordings, display, requested, activities } = state;
  const { related } = otherSweeps(state);
  const hasFrames = recordings.length > 0;
  const canAdd = hasFrames && related.length > 0;
  return (
    <>
      <RecordingChoice />
      {ultrasound && <FactList facts={factsOf(ultrasound)} />}
      <Warnings texts={warningsOf(state)} />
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
      <Progress of="sweeps" />
      {ultrasound && hasFrames && (
        <Button primary={!canAdd} onClick={() => togglePlaying(session)}>
          {display.isPlaying ? 'Pause' : 'Play the frames'}
        </Button>
      )}
      {ultrasound && <ViewControls />}
      {hasFrames && <Corrections />}
      <Heading>More</Heading>
      {ultrasound && <OpenFiles primary={!hasFrames} />}
      {ultrasound && requested && <AddFiles />}
      <div className="fus-row fus-wrap">
        {hasFrames && (
          <>
            <DialogButton title="Sweeps">
              <SweepSettings />
            </DialogButton>
            <DialogButton title="Method">
              <MethodSettings />
            </DialogButton>
            <DialogButton title="Mask and poses">
              <RecordingDetails />
            </DialogButton>
          </>
        )}
        <DialogButton title="Calibrate the probe">
          <CalibrateProbe />
        </DialogButton>
        <DialogButton title="Check the tracker">
          <TrackerCheck />
        </DialogButton>
      </div>
    </>
  );
}
