// Saving to the PACS, or as a download.
import { InputError } from '../../../src/common/errors';
import { fixedNameOf } from '../../../src/visit/align';
import type { Placement } from '../../../src/visit/placement';
import { withVolumesOf } from '../../../src/visit/restore';
import { saveVisit, weakestAlignmentOf, workOf, writeVisit } from '../../../src/visit/save';
import { writeFileTask } from '../../../src/visit/tasks';
import type { ReconstructedVisit, Visit } from '../../../src/visit/visit';
import { partOf, runInWorker, type Job } from '../../../src/workers/job';
import { loadStoredSeries, storeInstance } from '../../host/archive';
import { download } from '../../host/download';
import { notify } from '../../host/host';
import { equipmentOf } from '../../siteOptions';
import { hasPacs } from '../../host/pacs';
import { isSeriesLoaded } from '../../host/studySeries';
import { formatPatient } from '../format';
import { archiveOf } from '../readSeries';
import type { Session } from '../session';
import type { State } from '../state';
import { currentVisit, declined, run } from './activity';
import { ask, set } from './change';
import { searchPatient } from './study';

export function setSaveOptions(session: Session, changes: Partial<Visit['saveOptions']>): void {
  set(session, { saveOptions: { ...session.store.getState().saveOptions, ...changes } });
}

export function visitToSave(session: Session): ReconstructedVisit {
  if (!session.host.site.allowSaving) throw new InputError('Saving is switched off at this site.');
  if (session.store.getState().activities.outline?.is === 'running')
    throw new InputError('An outline is still being computed. Save when it has appeared.');
  return currentVisit(session);
}

/** An alignment that is not trusted needs the user's word, and is marked in all that is saved. */
export async function confirmAlignment(
  session: Session,
  { image, status = 'trusted' }: Pick<Placement, 'image' | 'status'> = {},
): Promise<void> {
  if (status === 'trusted') return;
  const warningLabel = status === 'untrusted' ? 'NOT TRUSTED' : 'NOT CHECKED';
  const reason =
    status === 'untrusted'
      ? 'This alignment failed a check.'
      : 'Nothing has checked this alignment, or the images have changed since.';
  const answer = await ask(session, {
    title: `The alignment is ${warningLabel.toLowerCase()}`,
    text: `${reason} Outlines may land in the wrong place on the ${fixedNameOf({ fixed: image })} (${image?.label}).`,
    answers: [`Save, marked ${warningLabel}`],
  });
  if (answer === undefined) throw declined();
}

/** A recording that names nobody is filed under the open study only on the user's word. */
export async function confirmPatient(session: Session): Promise<void> {
  const { isIdentityAssumed, identity, opened } = session.store.getState();
  if (!isIdentityAssumed) return;
  const answer = await ask(session, {
    title: 'Whose recording is this?',
    text: `Its files name no patient. It would be filed under ${formatPatient(identity)}.`,
    answers: ['Yes, this patient'],
  });
  if (answer === undefined || session.store.getState().opened !== opened) throw declined();
  set(session, { isIdentityAssumed: false });
}

async function confirmedVisit(session: Session): Promise<ReconstructedVisit> {
  const visit = visitToSave(session);
  await confirmPatient(session);
  await confirmAlignment(session, weakestAlignmentOf(visit));
  return { ...visit, isIdentityAssumed: false };
}

const lastSeriesNumberOf = ({ series, found = [] }: State): number =>
  Math.max(
    ...series.map(({ instances }) => Number(instances[0]?.SeriesNumber) || 0),
    ...found.map(({ seriesNumber = 0 }) => seriesNumber),
  );

/** Has the host list what was stored in the open study. It is stored even if that fails. */
function listStored({ host, store }: Session, seriesUids: ReadonlySet<string>): Promise<unknown> {
  const studyUid = store.getState().study?.StudyInstanceUID ?? '';
  const unlisted = [...seriesUids].filter((uid) => !isSeriesLoaded(host, uid));
  return Promise.all(unlisted.map((uid) => loadStoredSeries(host, studyUid, uid))).catch(() =>
    notify(host, 'info', 'Saved', 'The list of series will show it after a reload.'),
  );
}

async function storeAll(session: Session, job: Job): Promise<void> {
  const visit = await confirmedVisit(session);
  const [state, archive] = [session.store.getState(), archiveOf(session)];
  const [newest] = (state.saves ?? []).filter(({ files }) => !files);
  // If the search fails, the volume is only stored once more.
  const known =
    newest && archive && (await withVolumesOf(visit, newest, archive).catch(() => visit));
  const inStudy = new Set<string>();
  try {
    const { saved } = await saveVisit(
      known ?? visit,
      {
        async store(instance, { name, studyUid }, part) {
          await storeInstance(session.host, instance, part);
          if (studyUid === state.study?.StudyInstanceUID) inStudy.add(name);
        },
        equipment: equipmentOf(session.host.site),
        lastSeriesNumber: lastSeriesNumberOf(state),
        lastSavedAtUtc: newest?.record.savedAtUtc,
        onSaved: (saved) => job.signal?.aborted || set(session, { saved }),
      },
      job,
    );
    if (!job.signal?.aborted) set(session, { saved, notes: [] });
  } finally {
    if (!session.closed.aborted) {
      const { objects } = session.store.getState().saved;
      const whole = [...inStudy].flatMap((name) =>
        objects[name]?.pending.length === 0 ? objects[name].sources : [],
      );
      await listStored(session, new Set(whole.map(({ seriesInstanceUid }) => seriesInstanceUid)));
      searchPatient(session);
    }
  }
}

async function downloadAll(session: Session, job: Job): Promise<void> {
  const visit = await confirmedVisit(session);
  const files = await writeVisit(visit, partOf(job, 0, 0.9), equipmentOf(session.host.site));
  // Browsers let a page start only one download at a time.
  download(await runInWorker(writeFileTask, { kind: 'zip', files }, job), 'ultrasound-dicom.zip');
  // Where there is a PACS, only its word counts.
  if (!hasPacs(session.host))
    set(session, { saved: { objects: {}, work: workOf(visit) }, hasDownloaded: true });
}

export function downloadDicom(session: Session): void {
  run(session, 'download', 'Writing', (job) => downloadAll(session, job));
}

/** Stores all that is new. With no PACS, it downloads all. */
export function save(session: Session): void {
  if (session.store.getState().activities.save?.is === 'running') return;
  if (hasPacs(session.host)) run(session, 'save', 'Saving', (job) => storeAll(session, job));
  else downloadDicom(session);
}
