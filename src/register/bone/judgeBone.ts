// Whether a fit to bone is to be trusted. The limits were set on one real leg and on simulated spines.
import type { Vec3 } from '../../geometry/vector';
import { ADVICE, peakWidthMm } from '../judge';
import { verdictOf, type Verdict } from '../verdict';
import type { BoneEvidence } from './fitBone';
import type { Motion } from './peak';

/** The ultrasound may show fascia, and bones that the CT lacks, so most echoes may lie on nothing. */
const MIN_SCORE = 0.25;
const MIN_SHADOW_CONTRAST = 0.15;
const MIN_TIGHTNESS = 0.6;
const MIN_LEAD = 0.07;
const MIN_DISTANT_LEAD = 0.04;
/** The lead plus the tightness: where one is modest, the other must be clear. */
const MIN_JOINT_EVIDENCE = 0.77;
const MAX_KEPT_SHARE = 0.96;
/** Errors of the tracking and of the CT's surface, which no fit can see. */
const UNSEEN_ERROR_MM = 2;
const MAX_UNCERTAINTY_MM = 6.8;

const BONE_ADVICE = {
  ...ADVICE,
  structure: 'Sweep on to an end of the bone or a joint, or add landmarks.',
  distinctness: 'Sweep more of the bone, or use landmarks.',
};

/** Whether the echoes are those of this bone at all, wherever on it they lie. */
export const showsThisBone = ({
  score,
  shadowContrast,
  tightness,
  distantScore,
}: BoneEvidence): boolean =>
  score >= MIN_SCORE &&
  shadowContrast >= MIN_SHADOW_CONTRAST &&
  tightness >= MIN_TIGHTNESS &&
  distantScore <= score;

export const boneUncertaintyMm = ({ slides }: BoneEvidence): number =>
  Math.hypot(UNSEEN_ERROR_MM, ...slides.map(({ keptShare }) => peakWidthMm(keptShare)));

/** Where no one motion is free but together they are too loose, the loosest counts. */
export function undeterminedMotions(evidence: BoneEvidence): Motion[] {
  const loosest = Math.max(...evidence.slides.map(({ keptShare }) => keptShare));
  const isLoose = boneUncertaintyMm(evidence) > MAX_UNCERTAINTY_MM;
  return evidence.slides
    .filter(({ keptShare }) => !(keptShare <= MAX_KEPT_SHARE) || (isLoose && keptShare === loosest))
    .map(({ kind, axis }) => ({ kind, axis }));
}

const AXIS_NAMES = ['left-right', 'front-back', 'head-foot'];

function nameOf(axis: Vec3): string {
  const sizes = axis.map(Math.abs);
  return AXIS_NAMES[sizes.indexOf(Math.max(...sizes))];
}

const describeMotion = ({ kind, axis }: Motion): string =>
  `${kind === 'shift' ? 'the shift along' : 'the turn about'} the ${nameOf(axis)} axis`;

/** `isSeconded` says that soft tissue clearly chose the same place, which settles a tie between bones. */
export function judgeBone(evidence: BoneEvidence, isSeconded: boolean): Verdict {
  const { score, rivalScore, distantScore, tightness } = evidence;
  const lead = 1 - rivalScore / score;
  const isDistinct =
    lead >= MIN_LEAD &&
    lead + tightness >= MIN_JOINT_EVIDENCE &&
    1 - distantScore / score >= MIN_DISTANT_LEAD;
  const free = new Intl.ListFormat('en', { type: 'disjunction' }).format(
    new Set(undeterminedMotions(evidence).map(describeMotion)),
  );
  return verdictOf(BONE_ADVICE, [
    ['similarity', showsThisBone(evidence), "The echoes of bone fit the CT's bone poorly."],
    ['structure', free === '', `The bone does not fix ${free}.`],
    ['distinctness', isDistinct || isSeconded, 'Another part of the bone fits almost as well.'],
  ]);
}
