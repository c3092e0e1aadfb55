// An untracked cine: the user's word on how its probe moved, and correcting that later.
import type { ReadOptions } from '../../../src/formats/values/readOptions';
import { placeCine, type Cine } from '../../../src/recording/cine';
import { travelFor, withCorrectedTravel } from '../../../src/visit/cine';
import { newVisit } from '../../../src/visit/open';
import { sweepsOf } from '../../../src/visit/reconstruct';
import type { NamedCaliper, Visit } from '../../../src/visit/visit';
import type { Job } from '../../../src/workers/job';
import { visitOf } from '../derived';
import { fetchFiles } from '../readSeries';
import type { Session } from '../session';
import { declined, run, stop } from './activity';
import { commit, mayDiscard, set } from './change';
import { showOpened } from './open';

/** Matching the frames is half of the work, and needs no answer, so it is done while the user thinks. */
export function prepareCine({ pool, store }: Session, signal: AbortSignal): void {
  const { cine, options } = store.getState().requested ?? {};
  async function steady(read: Cine): Promise<void> {
    const recordings = [placeCine(read, { ...options, cine: { lengthMm: 1 } })];
    await sweepsOf(newVisit({ recordings }), { pool, signal });
  }
  // Whatever fails here is met again after the answer, and reported then.
  if (cine) steady(cine.read).catch(() => undefined);
}

/** Makes the volume of the cine that is being asked about. */
export function answerCine(session: Session, answer: ReadOptions): void {
  const { requested: source, study } = session.store.getState();
  if (!source?.cine) return;
  const [{ read, files }, options] = [source.cine, { ...source.options, ...answer }];
  async function place(): Promise<Visit> {
    const recordings = [placeCine(read, options)];
    if (!(await mayDiscard(session))) throw declined();
    const origin = { study, imported: { files, options } };
    return newVisit({ recordings }, { ...origin, options: { method: session.host.site.method } });
  }
  run(session, 'open', 'Placing the frames', place, (visit) =>
    showOpened(session, visit, { ...source, options }),
  );
}

/** Asks again about the cine that is open. */
export function changeCine(session: Session): void {
  const { opened, imported } = session.store.getState();
  stop(session, 'open');
  set(session, {
    requested: opened && { ...opened, options: imported?.options },
    givenUp: undefined,
  });
}

/** Spreads the frames so that this length is the one that is known. */
export function correctCine(session: Session, { pointsMm }: NamedCaliper, knownMm: number): void {
  async function correct(job: Job): Promise<Visit> {
    const state = session.store.getState();
    const [visit, series] = [visitOf(state), state.opened?.series];
    const travel = travelFor(visit.recordings[0].travel ?? {}, pointsMm, knownMm);
    const files = visit.imported ?? {
      files: series ? await fetchFiles(session.host, series, job) : [],
    };
    const corrected = await withCorrectedTravel(visit, travel, files, job);
    if (visitOf(session.store.getState()) === visit) return corrected;
    return correct(job);
  }
  run(session, 'sweeps', 'Correcting the length', correct, (visit) => {
    stop(session, 'align', 'outline');
    commit(session, visit);
  });
}
