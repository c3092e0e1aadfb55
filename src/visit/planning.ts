// Brings a plan, its structures and the registration that leads to its CT into a visit.
import { InputError } from '../common/errors';
import { statusOfRecord } from '../formats/dicom/derived';
import type { Identity } from '../formats/dicom/identity';
import type { Isocentre, Plan } from '../formats/dicom/plan';
import type { Link, Planning, StructureSet } from '../formats/dicom/readPlanning';
import type { RegisteredImages } from '../formats/dicom/registration';
import { moveStructure, type Structure } from '../formats/values/structure';
import { PATIENT_POSITIONS, type Treatment } from '../formats/values/treatment';
import { IDENTITY, invert, toRows } from '../geometry/affine';
import type { Vec3 } from '../geometry/vector';
import { movingDigest } from '../register/digest';
import { FIXED_NAMES, sourcesOfVolume, type UltrasoundVolume } from '../register/images';
import { isSamePatient } from '../register/patient';
import { fromStored } from '../register/registration';
import type { Job } from '../workers/job';
import { fixedToCtOf, treatmentOf, withTreatment } from './fraction';
import { isNameless } from './open';
import { drawnIn, outlinesOf, withResult } from './results';
import type { Visit, VisitImage } from './visit';

function fixedOf({ fixed }: Visit): VisitImage {
  if (fixed) return fixed;
  throw new InputError('Open the planning CT or the earlier ultrasound first.');
}

/** What a registration must start from to be a link. Undefined if the fixed image needs none. */
export const earlierSourcesOf = ({ fixed }: Visit): RegisteredImages | undefined =>
  fixed?.modality === 'US' && !fixed.record?.trackerToFrame ? sourcesOfVolume(fixed) : undefined;

/** Its verdict holds only if it judged the very sweeps or volume that the fixed image is. */
export function withLink(visit: Visit, { stored, ct }: Pick<Link, 'stored' | 'ct'>): Visit {
  const fixed = fixedOf(visit);
  const { check } = fromStored(stored);
  const digests = [fixed.record?.sweepsDigest, movingDigest({ volume: fixed as UltrasoundVolume })];
  const wasJudged = check?.judged !== undefined && digests.includes(check.judged.moving);
  const status = check?.trusted === false ? 'untrusted' : wasJudged ? 'trusted' : 'unchecked';
  return withTreatment(visit, {
    link: {
      fixedToCt: toRows(stored.usToFixed),
      status,
      uncertaintyMm: check?.uncertaintyMm,
      ctDigest: check?.judged?.fixed,
      ct,
    },
  });
}

/** An earlier ultrasound that was saved in the CT's coordinates is its own link. */
export function withOwnLink(visit: Visit): Visit {
  const { modality, record, frameOfReferenceUid, identity } = fixedOf(visit);
  if (modality !== 'US' || !record?.trackerToFrame) return visit;
  const ct = { frameOfReferenceUid, series: [{ identity }] };
  return withTreatment(visit, {
    link: { fixedToCt: toRows(IDENTITY), status: statusOfRecord(record), ct },
  });
}

function checkPatient(visit: Visit, identity: Identity, what: string): void {
  const named = [...visit.recordings, visit.finished, visit.fixed].flatMap((each) =>
    each?.source && !isNameless(each.identity) ? each.identity : [],
  );
  if (named.every((own) => isSamePatient(own, identity))) return;
  throw new InputError(`The ${what} is another patient's. Give this patient's.`, {
    code: 'OTHER_PATIENT',
  });
}

/** The frame of reference of the planning CT. Undefined for one that is not DICOM. */
const ctFrameOf = (visit: Visit): string | undefined =>
  (treatmentOf(visit).link?.ct ?? fixedOf(visit)).frameOfReferenceUid;

function checkFrame(visit: Visit, uid: string | undefined, what: string): void {
  const [{ modality }, own] = [fixedOf(visit), ctFrameOf(visit)];
  if (modality === 'US' && !treatmentOf(visit).link && (uid === undefined || uid !== own)) {
    throw new InputError(
      `Nothing leads from the earlier ultrasound to the CT of the ${what}. Align it to that CT, and save or give that registration.`,
      { code: 'NO_LINK' },
    );
  }
  if (uid === undefined || own === undefined || uid === own) return;
  const name = treatmentOf(visit).link
    ? 'CT that the earlier ultrasound is aligned to'
    : FIXED_NAMES[modality];
  throw new InputError(
    `The ${what} was made on other images than the ${name}. Give one that was made on it.`,
    { code: 'OTHER_IMAGES' },
  );
}

export interface PlanChoices {
  /** In place of the plan's, or to choose among several. */
  readonly isocentreMm?: Vec3;
  /** The user has said that the names differ, though it is one person. */
  readonly otherPatient?: boolean;
}

export const describeIsocentre = ({ name, pointMm }: Isocentre): string =>
  `${name} at ${pointMm.map((mm) => Number(mm.toFixed(2))).join(',')}`;

/** Throws `SEVERAL_ISOCENTRES`, with them in its details. */
export function withPlan(
  visit: Visit,
  plans: readonly Plan[],
  { isocentreMm, otherPatient }: PlanChoices = {},
): Visit {
  const [plan] = plans;
  if (!plan)
    throw new InputError(
      'There is no RT Plan here. Give one, or a structure set with an isocentre point.',
    );
  if (!otherPatient) checkPatient(visit, plan.identity, 'plan');
  checkFrame(visit, plan.frameOfReferenceUid, 'plan');
  const own = plans.filter(
    (each) => each === plan || each.structureSetUid === plan.structureSetUid,
  );
  const { isocentres = [] } = own.find((each) => each.isocentres.length > 0) ?? {};
  if (!isocentreMm && isocentres.length === 0)
    throw new InputError(
      'The plan has no isocentre. Export it with its beams, or with an isocentre point.',
      { code: 'NO_ISOCENTRE' },
    );
  if (!isocentreMm && isocentres.length > 1) {
    throw new InputError(
      `The plan has several isocentres: ${isocentres.map(describeIsocentre).join('; ')}. Choose one.`,
      { code: 'SEVERAL_ISOCENTRES', details: { isocentres } },
    );
  }
  return withTreatment(visit, {
    planLabel: plan.label,
    structureSetUid: plan.structureSetUid,
    isocentreMm: isocentreMm ?? isocentres[0].pointMm,
    patientPosition: plan.patientPosition ?? positionOfFixed(visit),
  });
}

export const positionOfFixed = ({ fixed }: Visit): Treatment['patientPosition'] =>
  PATIENT_POSITIONS.find((each) => fixed?.modality !== 'US' && each === fixed?.patientPosition);

/** In the fixed image's coordinates, whether they were drawn on it or on the CT that it is linked to. */
export function structuresOnFixed(
  visit: Visit,
  set: StructureSet,
  { otherPatient }: PlanChoices = {},
): Structure[] {
  if (!otherPatient) checkPatient(visit, set.identity, 'structure set');
  const [{ uid, frameToImage }, own] = [drawnIn(set), fixedOf(visit).frameOfReferenceUid];
  const moved = (toFixed: typeof IDENTITY): Structure[] =>
    set.structures.map((each) => moveStructure(each, toFixed));
  if (own && uid === own) return moved(frameToImage);
  // What was drawn on an image that is not DICOM names a frame that nothing else has.
  const isLinked = treatmentOf(visit).link !== undefined;
  if (
    !own &&
    (!isLinked || (ctFrameOf(visit) ?? set.frameOfReferenceUid) !== set.frameOfReferenceUid)
  )
    return moved(IDENTITY);
  checkFrame(visit, set.frameOfReferenceUid, 'structure set');
  return moved(invert(fixedToCtOf(treatmentOf(visit))));
}

export async function withContours(
  visit: Visit,
  sets: readonly StructureSet[],
  choices: PlanChoices,
  job: Job,
): Promise<Visit> {
  const structures = sets.flatMap((set) => structuresOnFixed(visit, set, choices));
  return withResult(visit, {
    outlines: await outlinesOf(structures, fixedOf(visit).id, job),
    calipers: [],
  });
}

/** All at once: the newest registration that leads to the plan's CT, the plan, and its contours. */
export async function withPlanning(
  visit: Visit,
  { plans, structureSets, links }: Planning,
  choices: PlanChoices,
  job: Job,
): Promise<Visit> {
  const frameUid = plans[0]?.frameOfReferenceUid;
  const link = links.find(({ ct }) => !frameUid || ct.frameOfReferenceUid === frameUid);
  const planned = withPlan(link ? withLink(visit, link) : withOwnLink(visit), plans, choices);
  return withContours(planned, structureSets, choices, job);
}
