// Saving to the PACS, or as a download.
import { InputError } from '../../../src/common/errors';
import type { BlobFile } from '../../../src/blobs/blobTasks';
import type { RegistrationStatus } from '../../../src/formats/dicom/registration';
import { writeFileTask } from '../../../src/measure/resultTasks';
import { needsConfirmation } from '../../../src/register/registration';
import { partOf, runInWorker, type Job } from '../../../src/workers/job';
import { loadStoredSeries, storeInstance } from '../../host/archive';
import { download } from '../../host/download';
import { notify } from '../../host/host';
import { hasPacs } from '../../host/pacs';
import { nextSeriesNumber, type SaveState } from '../derivations';
import { fixedNameOf, savableFacts, statusOfAlignment } from '../derived';
import { currentObject, isStored, OBJECT_KINDS, kindsToSave, saveStateOf } from '../objects';
import type { Session } from '../session';
import type { SavedKind, State, WrittenObject } from '../state';
import { declined, messageOf, run, staleVolumeError } from './activity';
import { ask, set } from './change';
import { searchPatient } from './study';

export function setSaveOptions(session: Session, changes: Partial<State['saveOptions']>): void {
  set(session, { saveOptions: { ...session.store.getState().saveOptions, ...changes } });
}

export function currentSaveState({ store, host }: Session): SaveState {
  const state = store.getState();
  if (!host.site.allowSaving) throw new InputError('Saving is switched off at this site.');
  if (state.activities.outline?.is === 'running')
    throw new InputError('An outline is still being computed. Save when it has appeared.');
  const work = saveStateOf(state);
  if (work) return work;
  throw staleVolumeError();
}

/**
 * An unchecked or untrusted registration needs the user's confirmation, and is marked in all that
 * is saved.
 */
export async function confirmAlignment(
  session: Session,
  status: RegistrationStatus | undefined,
): Promise<void> {
  if (!status || !needsConfirmation(status)) return;
  const warningLabel = status === 'untrusted' ? 'NOT TRUSTED' : 'NOT CHECKED';
  const reason =
    status === 'untrusted'
      ? 'This alignment failed a check.'
      : 'Nothing has checked this alignment, or the images have changed since.';
  const answer = await ask(session, {
    title: `The alignment is ${warningLabel.toLowerCase()}`,
    text: `${reason} Outlines may land in the wrong place on the ${fixedNameOf(session.store.getState())}.`,
    answers: [`Save, marked ${warningLabel}`],
  });
  if (answer === undefined) throw declined();
}

/** Refreshes only `written`. The rest stays as it was when the save began. */
const withWritten = ({ store }: Session, work: SaveState): SaveState => ({
  ...work,
  written: store.getState().written,
});

function record(session: Session, work: SaveState, kind: SavedKind, object: WrittenObject): void {
  const { written, opened } = session.store.getState();
  if (opened === work.opened) set(session, { written: { ...written, [kind]: object } });
}

async function write(
  session: Session,
  start: SaveState,
  kind: SavedKind,
  job: Job,
): Promise<WrittenObject> {
  const work = withWritten(session, start);
  const existing = currentObject(kind, work);
  if (existing) return existing;
  const content = await OBJECT_KINDS[kind].write(work, job);
  const key = OBJECT_KINDS[kind].keyOf(work) ?? [];
  const object = { ...content, key, seriesNumber: nextSeriesNumber(work), storedCount: 0 };
  // Objects that refer to an earlier one of this kind are now invalid, even after an undo.
  const { written } = session.store.getState();
  const kept = Object.entries(written).filter(
    ([other]) => other !== 'manifest' && !OBJECT_KINDS[other as SavedKind].needs.includes(kind),
  );
  job.signal?.throwIfAborted();
  set(session, { written: { ...Object.fromEntries(kept), [kind]: object } });
  return object;
}

async function storeKind(
  session: Session,
  work: SaveState,
  kind: SavedKind,
  job: Job,
): Promise<void> {
  const { host } = session;
  const object = await write(session, work, kind, partOf(job, 0, 0.2));
  const { blobs, studyUid, sources } = object;
  for (let at = object.storedCount; at < blobs.length; at++) {
    const shareOf = (count: number): number => 0.2 + (0.8 * count) / blobs.length;
    job.signal?.throwIfAborted();
    await storeInstance(host, blobs[at], partOf(job, shareOf(at), shareOf(at + 1)));
    record(session, work, kind, { ...object, storedCount: at + 1 });
  }
  if (session.closed.aborted || studyUid !== work.study?.StudyInstanceUID) return;
  // It is stored even if the list cannot show it.
  await Promise.all(
    sources.map((each) => loadStoredSeries(host, studyUid, each.seriesInstanceUid)),
  ).catch(() => notify(host, 'info', 'Saved', 'The list of series will show it after a reload.'));
}

function markSaved(session: Session, work: SaveState): void {
  set(session, { savedFacts: new Set(savableFacts(work).map(([value]) => value)) });
}

async function confirmedSaveState(session: Session): Promise<SaveState> {
  const work = currentSaveState(session);
  const isUsed = work.registration !== undefined || work.placement.status !== undefined;
  await confirmAlignment(session, isUsed ? statusOfAlignment(work) : undefined);
  return work;
}

async function storeAll(session: Session, job: Job): Promise<void> {
  const work = await confirmedSaveState(session);
  const kinds = kindsToSave(work);
  const [failed, reasons] = [[] as SavedKind[], new Set<string>()];
  let cause: unknown;
  for (const [at, kind] of kinds.entries()) {
    if (isStored(kind, withWritten(session, work))) continue;
    const part = partOf(job, at / kinds.length, (at + 1) / kinds.length);
    if (OBJECT_KINDS[kind].needs.some((need) => failed.includes(need))) failed.push(kind);
    else {
      await storeKind(session, work, kind, part).catch((error) => {
        job.signal?.throwIfAborted();
        failed.push(kind);
        reasons.add(messageOf((cause = error)));
      });
    }
  }
  searchPatient(session);
  if (failed.length === 0) return markSaved(session, work);
  const names = failed.map((kind) => OBJECT_KINDS[kind].label).join(', ');
  throw new InputError(`Not saved: ${names}. Your work is kept. ${[...reasons].join(' ')}`, {
    code: 'NOT_SAVED',
    cause,
  });
}

async function downloadAll(session: Session, job: Job): Promise<void> {
  const work = await confirmedSaveState(session);
  const [kinds, files] = [kindsToSave(work), [] as BlobFile[]];
  // What was restored from the PACS has no file here, so it is written again.
  const withBlobs = Object.entries(work.written).filter(([, { blobs }]) => blobs.length > 0);
  set(session, { written: Object.fromEntries(withBlobs) });
  for (const [at, kind] of kinds.entries()) {
    const part = partOf(job, at / (kinds.length + 1), (at + 1) / (kinds.length + 1));
    const { blobs } = await write(session, work, kind, part);
    const nameOf = (n: number): string =>
      blobs.length > 1 ? `${kind}/${String(n + 1).padStart(5, '0')}.dcm` : `${kind}.dcm`;
    files.push(...blobs.map((blob, n) => ({ name: nameOf(n), blob })));
  }
  // Browsers let a page start only one download at a time.
  download(await runInWorker(writeFileTask, { kind: 'zip', files }, job), 'ultrasound-dicom.zip');
  markSaved(session, work);
}

export function downloadDicom(session: Session): void {
  run(session, 'save', 'Writing', (job) => downloadAll(session, job));
}

/** Stores all that is new. With no PACS, it downloads all. */
export function save(session: Session): void {
  if (session.store.getState().activities.save?.is === 'running') return;
  if (hasPacs(session.host)) run(session, 'save', 'Saving', (job) => storeAll(session, job));
  else downloadDicom(session);
}
