import { InputError } from '../common/errors';
import { compose, IDENTITY, translation, type Affine } from '../geometry/affine';
import { scale } from '../geometry/vector';
import { usableSweeps } from '../reconstruct/usableSweeps';
import type { Job } from '../workers/job';
import type { PlaneChoice } from './assess';
import { findByTissue } from './byTissue';
import { findByTissueAndBone } from './byTissueAndBone';
import { NEAR } from './descriptors/search';
import { digestsOf } from './digest';
import { shareInside, spreadPointsOf } from './extent';
import { nothingFound, type Finding, type SearchEvidence } from './finding';
import { FIXED_NAMES, type ImagePair } from './images';
import { extentOf } from './moving';
import type { Check, Registration } from './registration';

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
  readonly evidence?: SearchEvidence;
}

/** With less of the ultrasound inside the fixed image, their coordinates are taken to be unrelated. */
const OVERLAPPING_SHARE = 0.5;
const MAX_ALTERNATIVES = 3;

/** Registers the ultrasound rigidly to the fixed image, and says whether to trust the result. */
export async function registerImages(
  request: RegistrationRequest,
  job: Job,
): Promise<RegistrationResult> {
  const { moving, fixed } = request;
  const sweeps = moving.sweeps && usableSweeps(moving.sweeps);
  const points = spreadPointsOf(moving);
  if (points.length < 3)
    throw new InputError('The ultrasound is empty. Check its mask.', { code: 'EMPTY_VOLUME' });
  const overlaps = shareInside(points, IDENTITY, fixed.grid) >= OVERLAPPING_SHARE;
  const search = request.search ?? (request.start || overlaps ? 'near' : 'everywhere');
  const start = search === 'near' ? (request.start ?? IDENTITY) : undefined;
  const extent = extentOf(moving);

  async function find(): Promise<Finding> {
    if (start && shareInside(points, start, fixed.grid, NEAR.shiftMm / 2) === 0)
      return nothingFound(
        'overlap',
        `The ultrasound lies outside the ${FIXED_NAMES[fixed.modality]}.`,
      );
    const centred = start && compose(start, translation(extent.centreMm));
    // Bone is found along the beams, which a volume does not record.
    return sweeps && fixed.modality === 'CT'
      ? findByTissueAndBone(request, sweeps, extent, centred, job)
      : findByTissue(request, centred, job);
  }
  const { pose, verdict, uncertaintyMm, evidence, ties } = await find();
  const toRegistration = (found?: Affine): Registration => ({
    usToFixed: found
      ? compose(found, translation(scale(extent.centreMm, -1)))
      : (start ?? IDENTITY),
    method: 'automatic',
  });
  const check = { ...verdict, judged: digestsOf(request), uncertaintyMm };
  job.onProgress?.(1);
  return {
    registration: { ...toRegistration(pose), check },
    alternatives: ties.slice(0, MAX_ALTERNATIVES).map(toRegistration),
    search,
    start,
    evidence,
  };
}
