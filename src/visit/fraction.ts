// A treatment fraction: today's ultrasound in the planning CT, and where its target lies against the plan.
import { InputError } from '../common/errors';
import type {
  Corrections,
  RegistrationStatus,
  StoredRegistration,
} from '../formats/dicom/registration';
import type { Fraction, Treatment } from '../formats/values/treatment';
import {
  compose,
  fromRows,
  IDENTITY,
  invert,
  transformPoint,
  type Affine,
} from '../geometry/affine';
import { moveVolume } from '../geometry/grid';
import { distance, length, type Vec3 } from '../geometry/vector';
import { maskCentreMm } from '../image/mask';
import { centreOf, spreadPointsOf } from '../register/extent';
import type { ImagePair } from '../register/images';
import type { RegistrationRequest, RegistrationResult } from '../register/registerImages';
import { statusOfDerived, toStored, type Registration } from '../register/registration';
import { roomToPatient, targetShiftOf } from '../register/shift';
import { alignOnTarget, type Target, type TargetResult } from '../register/target/alignOnTarget';
import { partOf, type Job } from '../workers/job';
import { imagesOf, registrationOf, searchAlignment, withinTrust, withRegistration } from './align';
import { doubtsOf, involvesApproximate } from './doubts';
import { ULTRASOUND, type NamedOutline, type Visit } from './visit';

const NO_TREATMENT: Treatment = {};
const STATUSES = ['untrusted', 'unchecked', 'trusted'] as const;

/** Each image has its own, so that a plan never meets another image's coordinates. */
export const treatmentOf = ({ treatments, fixed }: Visit, image = fixed): Treatment =>
  (image && treatments[image.id]) ?? NO_TREATMENT;

export function withTreatment(visit: Visit, changes: Treatment): Visit {
  if (!visit.fixed) return visit;
  const treatment = { ...treatmentOf(visit), ...changes };
  return { ...visit, treatments: { ...visit.treatments, [visit.fixed.id]: treatment } };
}

export const fixedToCtOf = ({ link }: Treatment): Affine =>
  link ? fromRows(link.fixedToCt) : IDENTITY;

/** Whether results have the patient's axes, and not a tracker's. */
export const hasPatientAxes = (visit: Visit): boolean =>
  visit.fixed?.modality !== 'US' || Boolean(treatmentOf(visit).link);

/** From the ultrasound to the fixed image, as the patient lies in the room; or why that is not known. */
function setUpOf(visit: Visit): Affine | string {
  const treatment = treatmentOf(visit);
  const { setUp, room, isocentreMm, patientPosition, link } = treatment;
  const ctToFixed = invert(fixedToCtOf(treatment));
  if (setUp) return fromRows(setUp);
  if (room) {
    if (!isocentreMm)
      return 'A room calibration gives the set-up only with the isocentre of a plan.';
    if (!patientPosition)
      return 'The plan does not say how the patient lies, so the room calibration gives no set-up.';
    return compose(
      ctToFixed,
      roomToPatient(patientPosition, isocentreMm),
      fromRows(room.referenceToRoom),
    );
  }
  // A volume that was saved aligned has lost its set-up.
  if (!visit.finished?.record?.trackerToFrame) {
    if (link?.ct.frameOfReferenceUid === visit.frameOfReferenceUid) return ctToFixed;
    const recorded = registrationOf({ ...visit, registrations: [] });
    if (recorded) return recorded.usToFixed;
  }
  return 'It is not known how the patient was set up. That takes a room calibration, or images in one frame of reference.';
}

export interface Chain {
  readonly usToCt: Affine;
  /** That of its weakest link. */
  readonly status: RegistrationStatus;
  /** The sum over its links, if it is trusted. */
  readonly uncertaintyMm?: number;
}

/** The alignment to the fixed image, followed by that image's to the planning CT if it has one. */
export function chainOf(visit: Visit, images = imagesOf(visit)): Chain | undefined {
  const [registration, treatment] = [registrationOf(visit), treatmentOf(visit)];
  if (!registration || !images) return undefined;
  const { link = { status: 'trusted', uncertaintyMm: 0 } } = treatment;
  const own = statusOfDerived(
    withinTrust(visit, registration),
    images,
    visit.finished?.record?.sweepsDigest,
  );
  const status = STATUSES.find((each) => each === own || each === link.status) ?? own;
  const sumMm = (registration.check?.uncertaintyMm ?? NaN) + (link.uncertaintyMm ?? NaN);
  return {
    usToCt: compose(fixedToCtOf(treatment), registration.usToFixed),
    status,
    uncertaintyMm: status === 'trusted' && sumMm > 0 ? sumMm : undefined,
  };
}

/** The alignment as a file holds it: to the fixed image or, with `toCt`, on along its link. */
export function storedAlignmentOf(
  visit: Visit,
  images: ImagePair,
  corrections: Corrections | undefined,
  toCt: boolean,
): StoredRegistration | undefined {
  const [registration, chain, fraction] = [
    registrationOf(visit),
    chainOf(visit, images),
    fractionOf(visit, images),
  ];
  if (!registration || !chain) return undefined;
  const doubts = doubtsOf(visit);
  const own = {
    ...toStored(registration, images, corrections),
    doubts: doubts.length > 0 ? doubts : undefined,
    fraction: typeof fraction === 'object' ? fraction : undefined,
  };
  const { link } = treatmentOf(visit);
  if (!toCt || !link) return own;
  const { usToCt: usToFixed, status, uncertaintyMm } = chain;
  const isTrusted = status === 'trusted';
  const judged =
    isTrusted && own.judged ? { ...own.judged, fixed: link.ctDigest ?? '' } : undefined;
  return {
    ...own,
    usToFixed,
    status,
    uncertaintyMm,
    judged,
    checkedBy: isTrusted ? 'images' : undefined,
  };
}

/** An error of the turn grows with the distance from what was fitted. */
function leverAt(
  pointMm: Vec3,
  { usToFixed, target }: Registration,
  treatment: Treatment,
  { moving }: ImagePair,
): number {
  const centreMm = treatment.target?.centreMm;
  if (target && centreMm) return distance(pointMm, centreMm) / target.radiusMm;
  const middleMm = centreOf(moving);
  const radiusMm = Math.max(...spreadPointsOf(moving).map((point) => distance(point, middleMm)));
  return distance(pointMm, transformPoint(usToFixed, middleMm)) / radiusMm;
}

/** The target's shift under the present alignment; or why there is none. Undefined with no alignment. */
export function fractionOf(visit: Visit, images = imagesOf(visit)): Fraction | string | undefined {
  const [chain, registration, setUp] = [
    chainOf(visit, images),
    registrationOf(visit),
    setUpOf(visit),
  ];
  if (!chain || !registration || !images) return undefined;
  if (involvesApproximate(visit)) return 'A volume from an untracked cine is approximate.';
  if (typeof setUp === 'string') return setUp;
  if (registration.method === 'shared')
    return 'The images lie as they were recorded. Align them first.';
  const treatment = treatmentOf(visit);
  const { planLabel, isocentreMm, target, patientPosition, toleranceMm } = treatment;
  const fixedToCt = fixedToCtOf(treatment);
  const targetMm = target?.centreMm && transformPoint(fixedToCt, target.centreMm);
  const pointMm = isocentreMm ?? targetMm ?? transformPoint(chain.usToCt, centreOf(images.moving));
  const shift = targetShiftOf(compose(fixedToCt, setUp), chain.usToCt, pointMm, patientPosition);
  const lever = leverAt(
    transformPoint(invert(fixedToCt), pointMm),
    registration,
    treatment,
    images,
  );
  const beyondMm = Math.max(0, lever - 1) * (registration.check?.uncertaintyMm ?? 0);
  const { StudyDate = '', StudyTime = '' } = visit.identity;
  return {
    date: StudyDate && StudyDate + StudyTime.slice(0, 4),
    planLabel,
    targetName: registration.target?.name,
    status: chain.status,
    uncertaintyMm: chain.uncertaintyMm && chain.uncertaintyMm + beyondMm,
    at: isocentreMm ? 'isocentre' : targetMm ? 'target' : 'ultrasound',
    pointMm,
    ...shift,
    patientPosition,
    toleranceMm,
    withinTolerance:
      toleranceMm === undefined || chain.status === 'untrusted'
        ? undefined
        : length(shift.targetShiftMm) <= toleranceMm,
  };
}

/** In the fixed image. */
export function isocentreOf(visit: Visit): Vec3 | undefined {
  const treatment = treatmentOf(visit);
  return (
    treatment.isocentreMm && transformPoint(invert(fixedToCtOf(treatment)), treatment.isocentreMm)
  );
}

/** The outlines that can be aligned on: the fixed image's, then today's. */
export const targetChoicesOf = ({ outlines, fixed }: Visit): NamedOutline[] =>
  [fixed?.id, ULTRASOUND].flatMap((id) => outlines.filter(({ image }) => image === id));

/** The chosen one. Throws if the visit no longer has it. */
export function targetOf(visit: Visit): NamedOutline | undefined {
  const { target } = treatmentOf(visit);
  const found = targetChoicesOf(visit).find(({ name }) => name === target?.name);
  if (found || !target) return found;
  throw new InputError(
    `The target "${target.name}" is not among the outlines. Open its contours, or choose another.`,
  );
}

export interface FractionAlignment extends RegistrationResult {
  /** With a target, `registration` is the fit on it and this is the fit on the whole image. */
  readonly whole?: RegistrationResult['registration'];
  readonly onTarget?: TargetResult['evidence'];
  /** In the fixed image. */
  readonly targetCentreMm?: Vec3;
}

/** A target that was outlined today lies where the last fit puts it, so it takes two. */
const ROUNDS_FOR_OWN_OUTLINE = 2;

/** Aligns the whole image, from the set-up if nothing else gives a start, and then the target if there is one. */
export async function alignFraction(
  visit: Visit,
  images: ImagePair | undefined,
  {
    search,
    target,
  }: Pick<RegistrationRequest, 'search'> & {
    readonly target?: Target & { readonly image?: string };
  },
  job: Job,
): Promise<FractionAlignment> {
  const setUp = setUpOf(visit);
  const hasStart =
    typeof setUp === 'string' || (registrationOf(visit)?.method ?? 'shared') !== 'shared';
  const started = hasStart
    ? visit
    : withRegistration(visit, { usToFixed: setUp, method: 'imported' });
  const result = await searchAlignment(started, images, search, partOf(job, 0, target ? 0.7 : 1));
  const whole = result.registration;
  if (!target || !images || !whole.check.trusted) return result;
  const isOwn = target.image === ULTRASOUND;
  let [found, { mask }]: [Partial<TargetResult>, Target] = [{}, target];
  for (let round = 0; round < (isOwn ? ROUNDS_FOR_OWN_OUTLINE : 1); round++) {
    if (isOwn) mask = moveVolume(target.mask, (found.registration ?? whole).usToFixed);
    found = await alignOnTarget(images, whole, { name: target.name, mask }, partOf(job, 0.7, 1));
  }
  return {
    ...result,
    registration: found.registration ?? whole,
    whole,
    onTarget: found.evidence,
    targetCentreMm: maskCentreMm(mask),
  };
}

/** Notes where the target of a result lies, which is where the shift is given if there is no isocentre. */
export function withTargetOf(
  visit: Visit,
  {
    registration: { target },
    targetCentreMm,
  }: { registration: Registration; targetCentreMm?: Vec3 },
): Visit {
  return target
    ? withTreatment(visit, { target: { name: target.name, centreMm: targetCentreMm } })
    : visit;
}

/** The room calibration that this visit gives, if it is the scan of a phantom that lies exactly as planned. */
export function roomOfPhantom(visit: Visit, images = imagesOf(visit)): Affine {
  const [chain, { isocentreMm, patientPosition }] = [chainOf(visit, images), treatmentOf(visit)];
  if (!isocentreMm || !patientPosition)
    throw new InputError(
      "A room calibration needs the phantom's isocentre and position. Give its plan.",
    );
  if (!chain || chain.status === 'untrusted' || registrationOf(visit)?.method === 'shared')
    throw new InputError(
      'A room calibration needs an alignment of the phantom that has not failed. Align it, or use landmarks.',
    );
  return compose(invert(roomToPatient(patientPosition, isocentreMm)), chain.usToCt);
}
