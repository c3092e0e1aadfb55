// What the host and the PACS hold.
import { InputError } from '../../../src/common/errors';
import { loadStoredSeries } from '../../host/archive';
import { notify, type Host } from '../../host/host';
import { identityOfInstance } from '../../host/identity';
import { hasPacs } from '../../host/pacs';
import {
  isVolumeOrSweep,
  seriesOfPatient,
  seriesOfStudy,
  type FoundSeries,
} from '../../host/search';
import { isSeriesLoaded, listSeries, onSeriesAdded, studyInstance } from '../../host/studySeries';
import { recordingsIn } from '../choices';
import { fixedCandidates } from '../derived';
import type { Session } from '../session';
import { messageOf, run } from './activity';
import { set, setDisplay } from './change';
import { openSeries } from './open';

/** Opens the study's first sweep with no click. */
function openFirst(session: Session): void {
  const { series, opened, requested } = session.store.getState();
  const isOnlyCine = requested?.series?.kind === 'cine' && requested.files.length === 0;
  if (opened || (requested && !isOnlyCine)) return;
  // A cine is tried too: its file says for certain whether it has poses, and if not, we ask.
  const kinds = requested ? ['tracked', 'volume'] : ['tracked', 'volume', 'cine'];
  const [first] = kinds.flatMap((preferredKind) =>
    [...recordingsIn(series), ...series].filter(({ kind }) => kind === preferredKind),
  );
  if (!first) return;
  openSeries(session, first);
  if (first.kind === 'cine') setDisplay(session, { fourthView: first });
}

/** The host reads only the first page of a study's series, and the sweep may be on another. */
async function loadUnlisted(host: Host, all: readonly FoundSeries[]): Promise<void> {
  for (const { modality, studyUid, seriesUid } of hasPacs(host) ? all : []) {
    if (modality !== 'US' || isSeriesLoaded(host, seriesUid) || host.closed.aborted) continue;
    await loadStoredSeries(host, studyUid, seriesUid);
  }
}

function addFound(session: Session, more: readonly FoundSeries[]): void {
  const { found = [] } = session.store.getState();
  // The open study's series come twice, and the second time with their date.
  const all = new Map(more.map((series) => [series.seriesUid, series]));
  const added = [...all.values()].filter((each) =>
    found.every(({ seriesUid }) => seriesUid !== each.seriesUid),
  );
  if (added.length > 0 || found.length === 0) set(session, { found: [...found, ...added] });
}

/** Lists the series of the open study, and then those of the patient's other studies. */
export function searchPatient(session: Session): void {
  const { host, store } = session;
  const { StudyInstanceUID, PatientID } = store.getState().study ?? {};
  if (!StudyInstanceUID) return;
  run(session, 'search', "Looking for the patient's images", async ({ signal }) => {
    const own = await seriesOfStudy(host, StudyInstanceUID);
    loadUnlisted(host, own).catch((error) =>
      notify(host, 'warning', 'Some series may be missing', messageOf(error)),
    );
    // One update for both, so that the suggested fixed image does not change while the user is
    // choosing.
    const others = await (PatientID ? seriesOfPatient(host, PatientID) : Promise.resolve([])).catch(
      (error) => (addFound(session, own), Promise.reject(error)),
    );
    signal.throwIfAborted();
    addFound(session, [...own, ...others]);
  });
}

const inspected = new WeakSet<FoundSeries>();

/** A search cannot tell stills, cines and scouts from what can be aligned to, so their metadata is read. */
export async function inspectCandidates(session: Session): Promise<void> {
  const { host, store } = session;
  const state = store.getState();
  const unclear = fixedCandidates(state).filter(
    (each) =>
      !inspected.has(each) &&
      (each.modality === 'US'
        ? each.studyUid !== state.study?.StudyInstanceUID
        : each.instanceCount === 1),
  );
  for (const series of unclear) inspected.add(series);
  // One that cannot be read stays listed, and opening it gives the reason.
  const verdicts = await Promise.all(
    unclear.map((each) => isVolumeOrSweep(host, each).catch(() => true)),
  );
  const flat = unclear.filter((_, at) => !verdicts[at]);
  if (flat.length === 0) return;
  const { found = [] } = store.getState();
  set(session, {
    found: found.map((each) => (flat.includes(each) ? { ...each, isFlat: true } : each)),
  });
}

export function searchOtherPatient(session: Session, patientId: string): void {
  async function search(): Promise<FoundSeries[]> {
    const found = await seriesOfPatient(session.host, patientId);
    if (found.length === 0) throw new InputError('No study has that patient ID. Give it in full.');
    return found.map((each) => ({ ...each, description: `${patientId}: ${each.description}` }));
  }
  run(session, 'search', 'Searching', search, (found) => addFound(session, found));
}

/** Call once the host has the study's series. At the start page there are none. */
export function openStudy(session: Session): void {
  const { host } = session;
  const instance = studyInstance(host);
  if (!instance) return set(session, { isReady: true, found: [], saves: [] });
  function refresh(studyUid: string): void {
    const { series: before } = session.store.getState();
    const series = listSeries(host, studyUid).map(
      (each) => before.find(({ uid, kind }) => uid === each.uid && kind === each.kind) ?? each,
    );
    if (series.length !== before.length || series.some((each, at) => each !== before[at]))
      set(session, { series });
    openFirst(session);
  }
  set(session, { study: identityOfInstance(instance) });
  onSeriesAdded(host, () => refresh(instance.StudyInstanceUID));
  refresh(instance.StudyInstanceUID);
  set(session, { isReady: true });
  searchPatient(session);
}
