import { loadStoredSeries } from '../host/archive';
import { subscribe, type Host } from '../host/host';
import { hasPacs } from '../host/pacs';
import { seriesOfStudy } from '../host/search';
import { listSeries, studyInstance } from '../host/studySeries';
import { messageOf } from './activity';
import type { Session } from './session';

/** The host reads only the first page of a study's series, and the sweep may be on another. */
async function loadPassedOver(host: Host, studyUid: string): Promise<void> {
  const all = await seriesOfStudy(host, studyUid);
  const held = new Set(
    host.services.displaySetService.getActiveDisplaySets().map((set) => set.SeriesInstanceUID),
  );
  for (const { modality, seriesUid } of all) {
    if (modality !== 'US' || held.has(seriesUid) || host.closed.aborted) continue;
    await loadStoredSeries(host, studyUid, seriesUid);
  }
}

/** Puts the open study into the session, and keeps its list of series current. */
export function watchStudy({ host, state, closed }: Session): void {
  const study = studyInstance(host);
  if (!study) return;
  const refresh = (): void =>
    state.set({ study, series: listSeries(host, study.StudyInstanceUID) });
  subscribe(host.services.displaySetService, 'DISPLAY_SETS_ADDED', refresh, closed);
  refresh();
  if (!hasPacs(host)) return;
  loadPassedOver(host, study.StudyInstanceUID).catch((error) => {
    const notice = {
      title: 'Some series may be missing',
      message: messageOf(error),
      type: 'warning',
    };
    if (!closed.aborted) host.services.uiNotificationService.show(notice);
  });
}
