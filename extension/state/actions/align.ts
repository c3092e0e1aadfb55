// Creating and changing the registration.
import { InputError } from '../../../src/common/errors';
import { readLandmarksTask } from '../../../src/blobs/alignmentTasks';
import type { BlobFile } from '../../../src/blobs/blobTasks';
import type { LandmarkPair } from '../../../src/formats/tables/landmarkTable';
import { compose, rotation, transformPoint, translation } from '../../../src/geometry/affine';
import type { Affine } from '../../../src/geometry/affine';
import { rigidMotion } from '../../../src/geometry/rigid';
import { subtract, type Vec3 } from '../../../src/geometry/vector';
import { centreOf } from '../../../src/register/extent';
import { checkPosition, fitLandmarks, withNewPairs } from '../../../src/register/landmarks';
import { placeSweep } from '../../../src/register/placeSweep';
import type { RegistrationRequest } from '../../../src/register/registerImages';
import { movedByHand, type Registration } from '../../../src/register/registration';
import { imagesOf, landmarksOf, ownRegistrationOf, registrationOf } from '../../../src/visit/align';
import { withAlignmentResult, withLandmarks } from '../../../src/visit/align';
import { withoutRegistration, withRegistration } from '../../../src/visit/align';
import {
  alignFraction,
  targetOf,
  treatmentOf,
  withTargetOf,
  withTreatment,
} from '../../../src/visit/fraction';
import { alignmentReportOf, reportFileNameOf, withPlace } from '../../../src/visit/alignmentReport';
import { runInWorker, type Job } from '../../../src/workers/job';
import { download } from '../../host/download';
import { layoutOf } from '../derived';
import type { Session } from '../session';
import type { State } from '../state';
import { currentVisit, messageOf, run, stop } from './activity';
import { commit, set, setDisplay } from './change';
import { chooseTool, showLayout } from './display';

/** Applies a registration that may be far from the last, so the views are fused and refitted. */
function jumpToRegistration(
  session: Session,
  registration: Registration,
): ReturnType<typeof commit> {
  const { toleranceMm } = session.host.site;
  const visit = withRegistration(session.store.getState(), registration);
  const isSet = treatmentOf(visit).toleranceMm === toleranceMm || visit.fixed?.modality === 'US';
  const amend = commit(session, isSet ? visit : withTreatment(visit, { toleranceMm }));
  if (layoutOf(session.store.getState()) !== 'beside') showLayout(session, 'fused');
  setDisplay(session, { focus: { image: 'both' }, tool: undefined });
  return amend;
}

/** A trusted result is applied. An untrusted one marks the current registration as untrusted. */
function applyResult(session: Session, lastResult: NonNullable<State['lastResult']>): void {
  const state = session.store.getState();
  const found = lastResult.registration;
  const aligned = withAlignmentResult(state, found);
  const amend =
    registrationOf(aligned) === found
      ? jumpToRegistration(session, found)
      : commit(session, aligned);
  if (found.check.trusted) amend(withTargetOf(session.store.getState(), lastResult));
  set(session, { lastResult });
}

/**
 * Starts from the current registration if there is one, unless the whole image is to be searched.
 */
export function align(session: Session, search?: RegistrationRequest['search']): void {
  chooseTool(session, undefined);
  set(session, { lastResult: undefined });
  run(
    session,
    'align',
    'Aligning',
    async (job) => {
      const visit = currentVisit(session);
      const result = await alignFraction(
        visit,
        imagesOf(visit),
        { search, target: targetOf(visit) },
        job,
      );
      // An undo may have come in between.
      if (session.store.getState().registrations === visit.registrations) return result;
      throw new InputError('The alignment was changed during the search. Align again.');
    },
    (result) => applyResult(session, result),
  );
}

/** Shows one of several places that fit, or a result that is not trusted. */
export function showResult(session: Session, registration: Registration): void {
  stop(session, 'align');
  jumpToRegistration(session, registration);
}

export function removeRegistration(session: Session): void {
  stop(session, 'align');
  commit(session, withoutRegistration(session.store.getState()));
  set(session, { lastResult: undefined });
  setDisplay(session, { focus: { image: 'both' }, tool: undefined });
}

function placeByHand(session: Session, usToFixed: Affine): void {
  stop(session, 'align');
  set(session, { lastResult: undefined });
  jumpToRegistration(session, movedByHand(usToFixed, ownRegistrationOf(session.store.getState())));
}

/** Two clicks on the skin give a start. A click that is refused can be made again. */
export function clickToPlace(session: Session, fixedMm: Vec3): void {
  const { ultrasound, fixed, display } = session.store.getState();
  const touchMm = display.tool?.name === 'place' ? display.tool.touchMm : undefined;
  if (!ultrasound || !fixed) return;
  if (!touchMm) return chooseTool(session, { name: 'place', touchMm: fixedMm });
  try {
    placeByHand(session, placeSweep(ultrasound.sweeps[0], fixed, touchMm, fixedMm));
  } catch (error) {
    chooseTool(session, { name: 'place', refusal: messageOf(error) });
  }
}

/**
 * A start that needs no skin: centred on the crosshairs, and a sweep turned as if scanned from the
 * front.
 */
export function placeAtCrosshairs(session: Session): void {
  const state = session.store.getState();
  const [images, { fixedCrosshairsMm }] = [imagesOf(state), state.display];
  if (!images || !state.ultrasound || !fixedCrosshairsMm) return;
  // Upright, depth runs toward the feet. A volume may already be in the patient's axes.
  const orientation = images.moving.sweeps
    ? compose(rotation([1, 0, 0], 90), state.ultrasound.referenceToWorld)
    : translation([0, 0, 0]);
  const shiftMm = subtract(fixedCrosshairsMm, transformPoint(orientation, centreOf(images.moving)));
  placeByHand(session, compose(translation(shiftMm), orientation));
}

/**
 * Starts a move that is one undo step. Call the result with the total motion so far, in the fixed
 * image's coordinates.
 */
export function startMoving(session: Session): (motion: Affine) => void {
  const before = registrationOf(session.store.getState());
  let amend: ReturnType<typeof commit> | undefined;
  return (motion) => {
    if (!before) return;
    const moved = movedByHand(compose(motion, before.usToFixed), before);
    const { registrations } = withRegistration(session.store.getState(), moved);
    if (amend) return amend({ registrations });
    stop(session, 'align');
    set(session, { lastResult: undefined });
    amend = commit(session, { registrations });
  };
}

/** Along and about the fixed image's axes, through the middle of the ultrasound. */
export function moveBy(session: Session, shiftMm: Vec3, turnDeg: Vec3): void {
  const state = session.store.getState();
  const [images, registration] = [imagesOf(state), registrationOf(state)];
  if (!images || !registration) return;
  const centreMm = transformPoint(registration.usToFixed, centreOf(images.moving));
  startMoving(session)(rigidMotion(shiftMm, turnDeg, centreMm));
}

export function setLandmarks(session: Session, landmarks: readonly LandmarkPair[]): void {
  commit(session, withLandmarks(session.store.getState(), landmarks));
}

/** The first click is in the ultrasound, the second in the fixed image. */
export function clickLandmark(session: Session, pointMm: Vec3): void {
  const state = session.store.getState();
  const [landmarks, { display }] = [landmarksOf(state), state];
  const usMm = display.tool?.name === 'landmark' ? display.tool.usMm : undefined;
  if (usMm) setLandmarks(session, [...landmarks, { usMm, fixedMm: pointMm }]);
  chooseTool(session, { name: 'landmark', usMm: usMm ? undefined : pointMm });
}

export function readLandmarks(session: Session, files: readonly BlobFile[]): void {
  run(
    session,
    'align',
    'Reading the table',
    (job) => runInWorker(readLandmarksTask, files, job),
    (more) => setLandmarks(session, withNewPairs(landmarksOf(session.store.getState()), more)),
  );
}

/** Shows the fit at once, as not checked, and then asks the images about it. */
export function alignByLandmarks(session: Session): void {
  chooseTool(session, undefined);
  set(session, { lastResult: undefined });
  async function fitAndCheck(job: Job): Promise<void> {
    const visit = currentVisit(session);
    const images = imagesOf(visit);
    if (!images) return;
    const { registration } = fitLandmarks(landmarksOf(visit), images);
    const { check } = registration;
    if (check) return applyResult(session, { registration: { ...registration, check } });
    const amend = jumpToRegistration(session, registration);
    const checked = await checkPosition(registration, images, job);
    // An undo may have come in between.
    const state = session.store.getState();
    if (registrationOf(state) === registration) amend(withRegistration(state, checked));
  }
  run(session, 'align', 'Checking the fit against the images', fitAndCheck);
}

export function downloadAlignmentReport(session: Session): void {
  run(session, 'align', 'Writing the report', async () => {
    const [visit, { opened, lastResult }] = [currentVisit(session), session.store.getState()];
    const evidence =
      lastResult?.registration === registrationOf(visit) ? lastResult?.evidence : undefined;
    const sections = alignmentReportOf(visit, { label: opened?.files[0]?.name, evidence });
    if (!sections) return;
    const { institution, station } = session.host.site;
    const place = [institution, station].filter(Boolean).join(', ');
    const { pageHtml } = await import('../../../src/measure/page/html');
    const page = pageHtml(withPlace(sections, place));
    download(new Blob([page], { type: 'text/html' }), reportFileNameOf(visit));
  });
}
