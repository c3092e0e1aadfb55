// Follow-up: lesions of earlier visits, found again in this one.
import { InputError } from '../../../src/common/errors';
import { compareVisit, withCarried } from '../../../src/visit/compare';
import { findEarlierVisits, studiesBefore } from '../../../src/visit/earlierVisits';
import { ultrasoundOutlines, type NamedOutline } from '../../../src/visit/visit';
import type { ReconstructedVisit } from '../../../src/visit/visit';
import type { Job } from '../../../src/workers/job';
import { displayLimits } from '../../host/graphics';
import { visitOf } from '../derived';
import { archiveOf } from '../readSeries';
import type { Session } from '../session';
import type { State } from '../state';
import { currentVisit, run, stop } from './activity';
import { commit, set, setDisplay } from './change';
import { FOR_NEW_FIXED } from './fixed';
import { goToOutline } from './outline';

/** Whether an earlier ultrasound of the patient may have outlines. */
export function canCompare({ identity, found = [] }: State): boolean {
  const has = (modality: string, studyUid: string): boolean =>
    found.some((each) => each.modality === modality && each.studyUid === studyUid);
  return studiesBefore(identity, found).some(
    ({ studyUid }) => has('US', studyUid) && has('SEG', studyUid),
  );
}

/** One undo step, and none if the work fails. */
function change(
  session: Session,
  label: string,
  work: (visit: ReconstructedVisit, job: Job) => Promise<ReconstructedVisit>,
  then?: (visit: ReconstructedVisit) => void,
): void {
  async function perform(job: Job): Promise<ReconstructedVisit> {
    const before = currentVisit(session);
    const after = await work(before, job);
    const now = visitOf(session.store.getState());
    const keys = ['ultrasound', 'images', 'registrations', 'outlines'] as const;
    if (keys.every((key) => now[key] === before[key])) return after;
    throw new InputError('The outlines or the alignment were changed meanwhile. Try again.');
  }
  run(session, 'outline', label, perform, (after) => {
    const { images, fixed, registrations, outlines } = after;
    commit(session, { images, fixed, registrations, outlines });
    then?.(after);
  });
}

export function compare(session: Session): void {
  stop(session, 'align');
  async function work(visit: ReconstructedVisit, job: Job): Promise<ReconstructedVisit> {
    const [archive, { found = [] }] = [archiveOf(session), session.store.getState()];
    const limits = displayLimits(session.host.site.memoryLimitMb);
    const earlier = archive
      ? await findEarlierVisits(visit.identity, found, { archive, limits }, job)
      : [];
    return compareVisit(visit, earlier, job);
  }
  change(session, 'Comparing', work, (visit) => {
    const first = ultrasoundOutlines(visit).find(({ history }) => history);
    set(session, { lastResult: undefined });
    setDisplay(session, { ...FOR_NEW_FIXED, layout: 'beside' });
    if (first) goToOutline(session, first);
  });
}

/** For an earlier ultrasound that the user has placed. */
export function carryOver(session: Session, from: NamedOutline): void {
  change(session, 'Outlining', (visit, job) => withCarried(visit, from, job));
}
