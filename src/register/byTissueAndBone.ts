// Sweeps against a CT: soft tissue decides where it can, and bone where it cannot.
import { quantile } from '../common/statistics';
import type { Affine } from '../geometry/affine';
import { separationMm } from '../geometry/rigid';
import type { Sweep } from '../sweep/sweep';
import { partOf, type Job } from '../workers/job';
import type { PlaneChoice } from './assess';
import { fitBone, type BoneFit } from './bone/fitBone';
import { boneUncertaintyMm, judgeBone, showsThisBone, undeterminedMotions } from './bone/judgeBone';
import { findByTissue } from './byTissue';
import { nothingFound, type Finding } from './finding';
import type { FixedImage, ImagePair } from './images';
import { ADVICE } from './judge';
import type { Extent } from './moving';
import { sampleValues } from './sampling';

const SAME_PLACE_MM = 4;
const OTHER_PLACE_MM = 10;
const TIED_SHARE = 0.9;
const SOFT_TISSUE_HU = [-200, 100];
/** Fat lies 100 below muscle, and even noise spreads further than this. */
const MIN_SOFT_SPREAD_HU = 5;

/** False for a dry bone in air, or a model that was made from a surface. */
function hasSoftTissue({ voxels }: FixedImage): boolean {
  const values = sampleValues(voxels);
  const soft = values.filter((hu) => hu > SOFT_TISSUE_HU[0] && hu < SOFT_TISSUE_HU[1]);
  return (
    soft.length > 0.02 * values.length &&
    quantile(soft, 0.95) - quantile(soft, 0.05) > MIN_SOFT_SPREAD_HU
  );
}

function toFinding(
  { pose, evidence, rivals }: BoneFit,
  { pointsMm }: Extent,
  tissue?: Finding,
): Finding {
  // Soft tissue may be sure of the place, though not of the last millimetres.
  const isClear = tissue?.verdict.reasons.every(
    ({ doubt }) => doubt === 'structure' || doubt === 'agreement',
  );
  const gapMm = isClear && tissue?.pose ? separationMm(tissue.pose, pose, pointsMm) : NaN;
  const own = judgeBone(evidence, gapMm <= SAME_PLACE_MM).reasons;
  const message = `Bone and soft tissue fit best ${gapMm.toFixed(0)} mm apart.`;
  const conflict = { doubt: 'agreement', message, whatToTry: ADVICE.agreement } as const;
  const reasons = gapMm > OTHER_PLACE_MM + (tissue?.uncertaintyMm ?? 0) ? [...own, conflict] : own;
  const isTie = reasons.length === 1 && reasons[0].doubt === 'distinctness';
  return {
    pose,
    verdict: { trusted: reasons.length === 0, reasons },
    uncertaintyMm: boneUncertaintyMm(evidence),
    evidence: {
      ...tissue?.evidence,
      bone: { ...evidence, undetermined: undeterminedMotions(evidence) },
    },
    ties: rivals.filter(({ score }) => isTie && score > TIED_SHARE).map((rival) => rival.pose),
  };
}

export async function findByTissueAndBone(
  request: ImagePair & PlaneChoice,
  sweeps: readonly Sweep[],
  extent: Extent,
  start: Affine | undefined,
  job: Job,
): Promise<Finding> {
  const [first, second] = [partOf(job, 0, 0.7), partOf(job, 0.7, 1)];
  const early = hasSoftTissue(request.fixed)
    ? await findByTissue(request, start, first)
    : undefined;
  if (early?.verdict.trusted) return early;
  const bone = await fitBone(sweeps, request.fixed, extent, start, early ? second : first);
  if (bone && showsThisBone(bone.evidence)) {
    const found = toFinding(bone, extent, early);
    return found.verdict.trusted || !early?.ties.length ? found : early;
  }
  if (early) return early;
  // A phantom's shapes may cast no shadow, and still have edges.
  const late = await findByTissue(request, start, second);
  if (late.verdict.trusted || late.ties.length > 0) return late;
  const message = 'The CT shows no soft tissue, and the ultrasound shows none of its bone here.';
  const reasons = [...nothingFound('similarity', message).verdict.reasons, ...late.verdict.reasons];
  return { ...late, verdict: { trusted: false, reasons } };
}
