import { subscribe } from '../host/host';
import { listSeries, studyInstance } from '../host/studySeries';
import type { Session } from './session';

/** Puts the open study into the session, and keeps its list of series current. */
export function watchStudy({ host, state, closed }: Session): void {
  const study = studyInstance(host);
  if (!study) return;
  const refresh = (): void =>
    state.set({ study, series: listSeries(host, study.StudyInstanceUID) });
  subscribe(host.services.displaySetService, 'DISPLAY_SETS_ADDED', refresh, closed);
  refresh();
}
