import { InputError } from '../common/errors';
import { column, compose, IDENTITY, translation, type Affine } from '../geometry/affine';
import { distance, scale } from '../geometry/vector';
import { usableSweeps } from '../reconstruct/usableSweeps';
import { partOf, type Job } from '../workers/job';
import { assess, lc2Images, type Assessment, type PlaneChoice } from './assess';
import { POINT_LENGTH } from './descriptors/points';
import { distinctPeaks, findPeaks, NEAR } from './descriptors/search';
import { digestsOf } from './digest';
import { shareInside, spreadPointsOf } from './extent';
import { FIXED_NAMES, type ImagePair } from './images';
import {
  ADVICE,
  judgeRegistration,
  isTie,
  uncertaintyMmOf,
  type RegistrationEvidence,
} from './judge';
import { prepareProblem } from './problem';
import type { Check, Registration } from './registration';
import { distrust, type Doubt } from './verdict';

export const SEARCHES = ['near', 'everywhere'] as const;

export interface RegistrationRequest extends ImagePair, PlaneChoice {
  /** `usToFixed` to begin from. */
  readonly start?: Affine;
  /** By default `near` if there is a start or the images overlap as they lie. */
  readonly search?: (typeof SEARCHES)[number];
}

export interface RegistrationResult {
  /** The best position found. Apply it with `afterCheck`, which heeds its verdict. */
  readonly registration: Registration & { readonly check: Check };
  /** Other places that fit about as well, best first. With any, the result is not trusted. */
  readonly alternatives: readonly Registration[];
  readonly search: (typeof SEARCHES)[number];
  /** Where a `near` search began. */
  readonly start?: Affine;
  /** Absent if there was nothing to search. */
  readonly evidence?: RegistrationEvidence;
}

/** With less of the ultrasound inside the fixed image, their coordinates are taken to be unrelated. */
const OVERLAPPING_SHARE = 0.5;
/** At the coarse level. Fewer cannot fix six degrees of freedom. */
const FEWEST_POINTS = 100;
/** A result whose rivals stay below this share of its score needs no second look. */
const CLEAR_SHARE = 0.6;
const TIED_SHARE = 0.75;
const MOST_ALTERNATIVES = 3;

/** Registers the ultrasound rigidly to the fixed image, and says whether to trust the result. */
export async function registerImages(
  request: RegistrationRequest,
  job: Job,
): Promise<RegistrationResult> {
  const { moving, fixed } = request;
  if (moving.sweeps) usableSweeps(moving.sweeps);
  const points = spreadPointsOf(moving);
  if (points.length < 3)
    throw new InputError('The ultrasound is empty. Check its mask.', { code: 'EMPTY_VOLUME' });
  const overlaps = shareInside(points, IDENTITY, fixed.grid) >= OVERLAPPING_SHARE;
  const search = request.search ?? (request.start || overlaps ? 'near' : 'everywhere');
  const start = search === 'near' ? (request.start ?? IDENTITY) : undefined;
  const judged = digestsOf(request);
  const giveUp = (doubt: Doubt, message: string): RegistrationResult => {
    const check = { ...distrust(doubt, message, { advice: ADVICE }), judged };
    job.onProgress?.(1);
    return {
      registration: { usToFixed: start ?? IDENTITY, method: 'automatic', check },
      alternatives: [],
      search,
      start,
    };
  };
  const outside = `The ultrasound lies outside the ${FIXED_NAMES[fixed.modality]}.`;
  if (start && shareInside(points, start, fixed.grid, NEAR.shiftMm / 2) === 0)
    return giveUp('overlap', outside);

  const problem = await prepareProblem(request, !start, partOf(job, 0, 0.05));
  const { extent, coarse, middle } = problem;
  if (coarse.points.length < FEWEST_POINTS * POINT_LENGTH)
    return giveUp('structure', 'The ultrasound is too thin, or shows too little structure.');
  const centredStart = start && compose(start, translation(extent.centreMm));
  const found = start ? 0.5 : 0.9;
  const [peaks, images] = await Promise.all([
    findPeaks(problem, centredStart, partOf(job, 0.05, found)),
    lc2Images(moving, problem, request, { ...job, onProgress: undefined }),
  ]);
  if (!(peaks[0]?.score > 0))
    return giveUp(
      'overlap',
      `Nothing in the ${FIXED_NAMES[fixed.modality]} there matches the ultrasound.`,
    );

  // A result near the edge of the range may have a better neighbour, such as the next vertebra, just beyond it.
  const [first, second] = peaks;
  const isNearEdge =
    centredStart && distance(column(first.pose, 3), column(centredStart, 3)) > NEAR.shiftMm / 3;
  const more =
    isNearEdge && second?.score > CLEAR_SHARE * first.score
      ? await findPeaks(problem, first.pose, partOf(job, found, 0.8))
      : [];
  const all = distinctPeaks([...peaks, ...more], extent, 2 * middle.spacingMm, Infinity);
  const assessment: Assessment = await assess(
    problem,
    all,
    images,
    partOf(job, start ? 0.8 : found, 1),
  );
  const { evidence, rivals } = assessment;
  const uncertaintyMm = uncertaintyMmOf(evidence);
  const verdict = judgeRegistration(evidence, uncertaintyMm);
  const placedAt = ({ pose }: { pose: Affine }): Registration => ({
    usToFixed: compose(pose, translation(scale(extent.centreMm, -1))),
    method: 'automatic',
  });
  const tied = isTie(evidence, verdict) ? rivals.filter(({ score }) => score > TIED_SHARE) : [];
  job.onProgress?.(1);
  return {
    registration: { ...placedAt(assessment), check: { ...verdict, judged, uncertaintyMm } },
    alternatives: tied.slice(0, MOST_ALTERNATIVES).map(placedAt),
    search,
    start,
    evidence,
  };
}
