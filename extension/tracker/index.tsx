import { useMemo, useSyncExternalStore, type ReactElement } from 'react';
import { describeVerdict, judgeTracker, type TrackerCheck } from '../../src/tracking/checkTracker';
import { describeProfile, profileText } from '../../src/tracking/profile';
import { trackerReport } from '../../src/tracking/report';
import { Facts, FileButton, Folded, Section, Warnings } from '../panel/controls';
import { download } from '../panel/download';
import { Progress } from '../panel/Progress';
import type { Session } from '../session/session';
import { useField } from '../session/store';
import { createChecker, type Checker } from './checker';

const TABLES = 'CSV pose tables, one for each plane';

function Result({ check }: { readonly check: TrackerCheck }): ReactElement {
  const save = (): void =>
    download(new Blob([trackerReport(check)], { type: 'text/html' }), 'tracker-check.html');
  return (
    <>
      <Facts
        facts={{
          Position: `${check.positionRmsMm.toFixed(2)} mm RMS`,
          Angle: `${check.angleRmsDeg.toFixed(2)}° RMS`,
        }}
      />
      <p className={check.interference ? 'fus-error' : ''} role="status">
        {describeVerdict(check)}
      </p>
      <Warnings texts={check.warnings} />
      <button onClick={save}>Download report</button>
    </>
  );
}

function Training({ checker }: { readonly checker: Checker }): ReactElement {
  const { clean, disturbed, profile } = useSyncExternalStore(
    checker.store.subscribe,
    checker.store.get,
  );
  const save = (): void => download(new Blob([profileText(profile)]), 'tracker-profile.json');
  return (
    <Folded title="Train on your own recordings">
      <FileButton title={TABLES} multiple onFile={(...files) => checker.read('clean', files)}>
        Clean recordings ({clean.length})…
      </FileButton>
      <FileButton title={TABLES} multiple onFile={(...files) => checker.read('disturbed', files)}>
        Disturbed recordings ({disturbed.length})…
      </FileButton>
      <button onClick={checker.train}>Train</button>
      <FileButton
        title="A profile from this panel or from tracker-train"
        onFile={(file) => checker.openProfile(file)}
      >
        Open a profile…
      </FileButton>
      {profile.trainedOn && (
        <div className="fus-row">
          <button onClick={save}>Download profile</button>
          <button onClick={() => checker.openProfile()}>Use default</button>
        </div>
      )}
    </Folded>
  );
}

function TrackerSection({ checker }: { readonly checker: Checker }): ReactElement {
  const [planes, profile] = [
    useField(checker.store, 'checked'),
    useField(checker.store, 'profile'),
  ];
  const check = useMemo(() => planes[0] && judgeTracker(planes, profile), [planes, profile]);
  return (
    <Section title="Tracker check" folded>
      <p className="fus-note">
        Slide the sensor over three flat surfaces at right angles, and record each as a pose table.
      </p>
      <FileButton
        title={TABLES}
        primary
        multiple
        onFile={(...files) => checker.read('checked', files)}
      >
        Check recordings…
      </FileButton>
      <Progress of={checker.activity} />
      {check && <Result check={check} />}
      <p className="fus-note">{describeProfile(profile)}</p>
      <Training checker={checker} />
    </Section>
  );
}

export function startTracker(session: Session): ReactElement {
  return <TrackerSection checker={createChecker(session)} />;
}
