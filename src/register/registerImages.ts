import { InputError } from '../common/errors';
import { compose, IDENTITY, translation, type Affine } from '../geometry/affine';
import { scale } from '../geometry/vector';
import { usableSweeps } from '../reconstruct/usableSweeps';
import { partOf, type Job } from '../workers/job';
import { assess, lc2Images, type PlaneChoice } from './assess';
import { searchNear } from './descriptors/near';
import { POINT_LENGTH } from './descriptors/points';
import { SEARCH_BUDGETS, findPeaks, NEAR } from './descriptors/search';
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
import { untrustedVerdict, type Doubt } from './verdict';

export const SEARCHES = ['near', 'everywhere'] as const;

export interface RegistrationRequest extends ImagePair, PlaneChoice {
  /** `usToFixed` to begin from. */
  readonly start?: Affine;
  /** By default `near` if there is a start or the images overlap as they lie. */
  readonly search?: (typeof SEARCHES)[number];
}

export interface RegistrationResult {
  /** The best position found. Apply it with `applyUnlessFailed`, which leaves an untrusted one unapplied. */
  readonly registration: Registration & { readonly check: Check };
  /** Other positions that fit about as well, best first. With any, the result is not trusted. */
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
const MIN_POINTS = 100;
const TIED_SHARE = 0.75;
const MAX_ALTERNATIVES = 3;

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
  const untrustedResult = (doubt: Doubt, message: string): RegistrationResult => {
    const check = { ...untrustedVerdict(doubt, message, { advice: ADVICE }), judged };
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
    return untrustedResult('overlap', outside);

  const problem = await prepareProblem(request, !start, partOf(job, 0, 0.05));
  const { extent, coarse } = problem;
  if (coarse.points.length < MIN_POINTS * POINT_LENGTH)
    return untrustedResult(
      'structure',
      'The ultrasound is too thin, or shows too little structure.',
    );
  const searching = partOf(job, 0.05, start ? 0.7 : 0.92);
  const [peaks, images] = await Promise.all([
    start
      ? searchNear(problem, compose(start, translation(extent.centreMm)), searching)
      : findPeaks(problem, undefined, SEARCH_BUDGETS.everywhere, searching),
    lc2Images(moving, problem, request, { ...job, onProgress: undefined }),
  ]);
  if (!(peaks[0]?.score > 0))
    return untrustedResult(
      'overlap',
      `Nothing in the searched part of the ${FIXED_NAMES[fixed.modality]} matches the ultrasound.`,
    );

  const assessment = await assess(problem, peaks, images, partOf(job, start ? 0.7 : 0.92, 1));
  const { evidence, rivals } = assessment;
  const uncertaintyMm = uncertaintyMmOf(evidence);
  const verdict = judgeRegistration(evidence, uncertaintyMm);
  const toRegistration = ({ pose }: { pose: Affine }): Registration => ({
    usToFixed: compose(pose, translation(scale(extent.centreMm, -1))),
    method: 'automatic',
  });
  const tied = isTie(evidence, verdict) ? rivals.filter(({ score }) => score > TIED_SHARE) : [];
  job.onProgress?.(1);
  return {
    registration: { ...toRegistration(assessment), check: { ...verdict, judged, uncertaintyMm } },
    alternatives: tied.slice(0, MAX_ALTERNATIVES).map(toRegistration),
    search,
    start,
    evidence,
  };
}
