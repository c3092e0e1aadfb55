import { useEffect, useState, type ReactElement } from 'react';
import { describeVerdict, checkTracker, type NamedPlane } from '../../../src/tracking/checkTracker';
import {
  DEFAULT_PROFILE,
  describeProfile,
  parseProfile,
  profileText,
} from '../../../src/tracking/profile';
import { trainProfile, type TrackerProfile } from '../../../src/tracking/profile';
import { trackerReport } from '../../../src/tracking/report';
import { testPlanesTask } from '../../../src/tracking/tasks';
import { runInWorker } from '../../../src/workers/job';
import { download } from '../../host/download';
import type { NamedFile } from '../../host/droppedFiles';
import { t } from '../../host/translation';
import { run } from '../../state/actions/activity';
import { storedProfile, storeProfile } from '../../state/storedProfile';
import { useApp } from '../appContext';
import { Button, FactList, FileButton, Disclosure, Note, Warnings } from '../controls';
import { Progress } from '../Progress';

const TABLES = 'Pose tables, one for each plane';

function Result({
  planes,
  profile,
}: {
  readonly planes: readonly NamedPlane[];
  readonly profile: TrackerProfile;
}): ReactElement {
  const check = checkTracker(planes, profile);
  const save = (): void =>
    download(new Blob([trackerReport(check)], { type: 'text/html' }), 'tracker-check.html');
  return (
    <>
      <FactList
        facts={{
          Position: `${check.positionRmsMm.toFixed(2)} mm RMS`,
          Angle: `${check.angleRmsDeg.toFixed(2)}° RMS`,
        }}
      />
      <p className={check.interference ? 'fus-error' : ''} role="status">
        {t(describeVerdict(check))}
      </p>
      <Warnings texts={check.warnings} />
      <Button onClick={save}>Download report</Button>
    </>
  );
}

export function TrackerCheck(): ReactElement {
  const [session] = useApp();
  const [profile, setProfile] = useState(DEFAULT_PROFILE);
  const [planes, setPlanes] = useState<
    Record<'checked' | 'clean' | 'disturbed', readonly NamedPlane[]>
  >({ checked: [], clean: [], disturbed: [] });
  useEffect(
    () => run(session, 'dialog', 'Opening the profile', async () => storedProfile(), setProfile),
    [session],
  );

  const reader =
    (kind: keyof typeof planes) =>
    (files: NamedFile[]): void => {
      const setKindPlanes = (read: readonly NamedPlane[]): void =>
        setPlanes((old) => ({ ...old, [kind]: read }));
      setKindPlanes([]);
      run(
        session,
        'dialog',
        'Reading the poses',
        (job) => runInWorker(testPlanesTask, files, job),
        setKindPlanes,
      );
    };
  const changeProfile = (find: () => Promise<TrackerProfile>): void =>
    run(session, 'dialog', 'Changing the profile', find, (found) => {
      storeProfile(found);
      setProfile(found);
    });

  return (
    <>
      <Note>
        Slide the sensor over three flat surfaces at right angles, and record each as a pose table.
      </Note>
      <FileButton primary title={TABLES} onFiles={reader('checked')}>
        Check recordings…
      </FileButton>
      <Progress of="dialog" />
      {planes.checked.length > 0 && <Result planes={planes.checked} profile={profile} />}
      <Note>{describeProfile(profile)}</Note>
      <Disclosure title="Train on your own recordings">
        <FileButton
          title={TABLES}
          onFiles={reader('clean')}
        >{`${t('Clean recordings')} (${planes.clean.length})…`}</FileButton>
        <FileButton
          title={TABLES}
          onFiles={reader('disturbed')}
        >{`${t('Disturbed recordings')} (${planes.disturbed.length})…`}</FileButton>
        <Button
          onClick={() => changeProfile(async () => trainProfile(planes.clean, planes.disturbed))}
        >
          Train
        </Button>
        <FileButton
          title="A profile from this panel or from tracker-train"
          onFiles={([{ blob }]) => changeProfile(async () => parseProfile(await blob.text()))}
        >
          Open a profile…
        </FileButton>
        {profile.trainedOn && (
          <div className="fus-row">
            <Button
              onClick={() => download(new Blob([profileText(profile)]), 'tracker-profile.json')}
            >
              Download profile
            </Button>
            <Button onClick={() => changeProfile(async () => DEFAULT_PROFILE)}>Use default</Button>
          </div>
        )}
      </Disclosure>
    </>
  );
}
