// Creating and changing outlines.
import { newUid } from '../../../src/formats/dicom/uids';
import { invert, transformPoint } from '../../../src/geometry/affine';
import type { Volume } from '../../../src/geometry/grid';
import type { Vec3 } from '../../../src/geometry/vector';
import { paintSpheres } from '../../../src/image/paintSpheres';
import { correctOutline, outlineAcross, outlineTraced } from '../../../src/measure/outline';
import type { Stroke } from '../../../src/segment/stroke/fit';
import { editedOutline, outlineAt } from '../../../src/visit/outline';
import {
  withLesion,
  withOutline,
  type FoundOutline,
  type LesionFacts,
} from '../../../src/visit/outline';
import { earlierMarginOf, outlineFromPlan, outlineWithMargin } from '../../../src/visit/structures';
import { ULTRASOUND, type NamedOutline, type ReconstructedVisit } from '../../../src/visit/visit';
import type { Job } from '../../../src/workers/job';
import { removeTracedContours, tracedContours } from '../../host/livewire';
import { selectedOutline } from '../derived';
import type { Session } from '../session';
import { currentVisit, run, stop } from './activity';
import { commit, setDisplay } from './change';
import { chooseTool } from './display';

type Outlining = (visit: ReconstructedVisit, job: Job) => Promise<FoundOutline>;

/** Adds an outline, or replaces `old`. `then` runs once it is in the state. */
function computeOutline(
  session: Session,
  work: Outlining,
  old?: NamedOutline,
  then?: () => void,
): void {
  const perform = async (job: Job): Promise<FoundOutline> =>
    work(currentVisit(session), { ...job, priority: 'interactive' });
  run(session, 'outline', 'Outlining', perform, (found) => {
    const id = old?.id ?? newUid();
    commit(session, withOutline(session.store.getState(), found, id));
    setDisplay(session, { selectedOutlineId: id });
    then?.();
  });
}

/**
 * A stroke that is refused can be made again. After one that works, clicks and strokes correct the
 * border. `across` is the second line of a Bidirectional.
 */
export function outlineByStroke(session: Session, stroke: Stroke, across?: Stroke): void {
  async function work(
    { ultrasound: { volume } }: ReconstructedVisit,
    job: Job,
  ): Promise<FoundOutline> {
    const first = await outlineAcross(volume, stroke, job);
    return across ? correctOutline(volume, first, across, job) : first;
  }
  computeOutline(session, work, undefined, () => chooseTool(session, { name: 'border' }));
}

export function correctBorder(session: Session, through: Vec3 | Stroke): void {
  const old = selectedOutline(session.store.getState());
  if (!old) return;
  const work: Outlining = ({ ultrasound }, job) =>
    correctOutline(ultrasound.volume, old, through, job);
  computeOutline(session, work, old);
}

/** With `old`, that outline is found again, at this range of grey levels or the automatic one. */
export function outlineByClick(
  session: Session,
  seedMm: Vec3,
  old?: NamedOutline,
  range?: readonly [number, number],
): void {
  const { clickOptions, showsFlow: withFlow } = session.store.getState().display;
  const work: Outlining = (visit, job) =>
    outlineAt(visit, seedMm, { ...clickOptions, range, withFlow }, job);
  computeOutline(session, work, old, () => chooseTool(session, undefined));
}

export function startFromPlan(session: Session, structure: NamedOutline, fit: boolean): void {
  const work: Outlining = (visit, job) => outlineFromPlan(visit, structure, fit, job);
  computeOutline(session, work, undefined, () => goToOutline(session, structure));
}

/** The same margin made again replaces the one before. */
export function addMargin(session: Session, inner: NamedOutline, marginMm: number): void {
  const work: Outlining = (visit, job) => outlineWithMargin(visit, inner, marginMm, job);
  computeOutline(session, work, earlierMarginOf(session.store.getState(), inner, marginMm));
}

export function deleteOutline(session: Session, { id }: NamedOutline): void {
  stop(session, 'outline');
  commit(session, { outlines: session.store.getState().outlines.filter((each) => each.id !== id) });
  chooseTool(session, undefined);
}

export function describeLesion(session: Session, { id }: NamedOutline, facts: LesionFacts): void {
  commit(session, withLesion(session.store.getState(), id, facts));
}

/** Masks that are still being measured, so that a quick second stroke builds on the first. */
const pendingMasks = new WeakMap<NamedOutline, Volume>();

export function paintOutline(session: Session, centresMm: readonly Vec3[], value: 0 | 1): void {
  const state = session.store.getState();
  const old = selectedOutline(state);
  if (!old) return;
  const isBusy = state.activities.outline?.is === 'running';
  const base = (isBusy && pendingMasks.get(old)) || old.mask;
  const mask = paintSpheres(base, centresMm, state.display.brushMm / 2, value);
  if (!mask) return deleteOutline(session, old);
  pendingMasks.set(old, mask);
  computeOutline(session, (visit, job) => editedOutline(visit, old, mask, job), old);
}

export function discardTracing(session: Session): void {
  removeTracedContours(session.host);
  chooseTool(session, undefined);
  setDisplay(session, { tracedCount: 0 });
}

export function finishTracing(session: Session): void {
  const { ultrasound } = session.store.getState();
  if (!ultrasound) return;
  const toReference = invert(ultrasound.referenceToWorld);
  const contoursMm = tracedContours(session.host).map((contour) =>
    contour.map((point) => transformPoint(toReference, point)),
  );
  const work: Outlining = (visit, job) => outlineTraced(visit.ultrasound.volume, contoursMm, job);
  computeOutline(session, work, undefined, () => discardTracing(session));
}

export function goToOutline(session: Session, { id, image, metrics }: NamedOutline): void {
  const pointMm = metrics.centreMm;
  if (image !== ULTRASOUND) setDisplay(session, { focus: { image: 'fixed', pointMm } });
  else setDisplay(session, { selectedOutlineId: id, focus: { image: 'ultrasound', pointMm } });
}

export function hideFixedOutlines(session: Session): void {
  const { outlines, fixed } = session.store.getState();
  commit(session, { outlines: outlines.filter(({ image }) => image !== fixed?.id) });
}
