import { InputError } from '../common/errors';
import type { LandmarkPair } from '../formats/tables/landmarkTable';
import { IDENTITY, transformPoint, type Affine } from '../geometry/affine';
import { fitRigid, spreadsMm } from '../geometry/fitRigid';
import { principalAxes } from '../geometry/moments';
import { distance, length, type Vec3 } from '../geometry/vector';
import { partOf, type Job } from '../workers/job';
import { shareInside, spreadPointsOf } from './extent';
import { FIXED_NAMES, type ImagePair } from './images';
import { registerImages, SEARCHES } from './registerImages';
import { checkAgainst, type Registration } from './registration';
import type { Reason } from './verdict';

export interface LandmarkFit {
  /** A position, not a verdict. It has a failed check if the pairs contradict each other. */
  readonly registration: Registration;
  /** One for each pair, those left out included. */
  readonly residualsMm: readonly number[];
  /** Over the pairs that were used. */
  readonly rmsMm: number;
}

/** With points this close to a line, the rotation about it depends on placement error alone. */
const MIN_SPREAD_MM = 1;
const MIN_SPREAD_SHARE = 0.03;
const MAX_RESIDUAL_MM = 3;
/** A landmark on the skin may lie just outside an image. */
const OUTSIDE_MARGIN_MM = 5;

function checkSpread(points: readonly Vec3[], image: string): void {
  const [alongMm, acrossMm] = spreadsMm(points);
  if (acrossMm >= Math.max(MIN_SPREAD_MM, MIN_SPREAD_SHARE * alongMm)) return;
  throw new InputError(
    `The ${image} landmarks lie on or near one line, so the turn about that line is unknown. Add a pair well away from it.`,
  );
}

export function residualsMmOf(pairs: readonly LandmarkPair[], usToFixed: Affine): number[] {
  return pairs.map(({ usMm, fixedMm }) => distance(transformPoint(usToFixed, usMm), fixedMm));
}

function residualReasons(residualsMm: readonly number[]): Reason[] {
  const worstMm = Math.max(...residualsMm);
  if (worstMm <= MAX_RESIDUAL_MM) return [];
  const message = `Pair ${residualsMm.indexOf(worstMm) + 1} is ${worstMm.toFixed(1)} mm apart after the fit.`;
  const whatToTry =
    'Place it again or leave it out. If all are far apart, check that left and right are not swapped.';
  return [{ doubt: 'agreement', message, whatToTry }];
}

/**
 * Points typed in RAS fit as well as those in LPS, but 180 degrees off. Only lying outside the image
 * shows it.
 */
function outsideReasons(used: readonly LandmarkPair[], { moving, fixed }: ImagePair): Reason[] {
  const whatToTry =
    'Coordinates must be LPS millimetres. If they are RAS, as in 3D Slicer, negate x and y.';
  const outside = (name: string): Reason[] => [
    { doubt: 'overlap', message: `Landmarks lie outside the ${name}.`, whatToTry },
  ];
  const fixedPoints = used.map((pair) => pair.fixedMm);
  if (shareInside(fixedPoints, IDENTITY, fixed.grid, OUTSIDE_MARGIN_MM) < 1)
    return outside(FIXED_NAMES[fixed.modality]);
  // Skin markers touched with a stylus lie beside the sweep, so only a far miss counts here.
  const swept = principalAxes(spreadPointsOf(moving));
  const reachMm = 3 * length(swept.spreads) + OUTSIDE_MARGIN_MM;
  const isFar = used.every(({ usMm }) => distance(usMm, swept.centre) > reachMm);
  return isFar ? outside('ultrasound') : [];
}

/** The least-squares rigid fit of the pairs that are not left out. It never reflects. */
export function fitLandmarks(pairs: readonly LandmarkPair[], images: ImagePair): LandmarkFit {
  const used = pairs.filter((pair) => !pair.leftOut);
  if (used.length < 3) {
    throw new InputError(
      `A fit needs 3 pairs of landmarks, and has ${used.length}. Add ${3 - used.length} more, not on one line.`,
      { code: 'TOO_FEW_LANDMARKS' },
    );
  }
  const [usPoints, fixedPoints] = [used.map((pair) => pair.usMm), used.map((pair) => pair.fixedMm)];
  checkSpread(usPoints, 'ultrasound');
  checkSpread(fixedPoints, FIXED_NAMES[images.fixed.modality]);
  const usToFixed = fitRigid(usPoints, fixedPoints);
  const residualsMm = residualsMmOf(pairs, usToFixed);
  const usedMm = residualsMm.map((mm, n) => (pairs[n].leftOut ? 0 : mm));
  const rmsMm = Math.hypot(...usedMm) / Math.sqrt(used.length);
  const reasons = [...outsideReasons(used, images), ...residualReasons(usedMm)];
  const check = reasons.length > 0 ? { trusted: false, reasons } : undefined;
  return { registration: { usToFixed, method: 'landmarks', check }, residualsMm, rmsMm };
}

/**
 * Asks the images about a position, which stays as it is. It gets no check where they cannot tell.
 * Pairs that are mirrored or typed in RAS lie far from the truth, so the whole image is searched too.
 */
export async function checkPosition(
  position: Registration,
  images: ImagePair,
  job: Job,
): Promise<Registration> {
  if (position.check) return position;
  const start = position.usToFixed;
  for (const [n, search] of SEARCHES.entries()) {
    const part = partOf(job, n / SEARCHES.length, (n + 1) / SEARCHES.length);
    const { registration } = await registerImages({ ...images, start, search }, part);
    if (registration.check.trusted)
      return { ...position, check: checkAgainst(start, registration, images) };
  }
  return position;
}

/** Adds the pairs that the list does not hold yet, so that reading a table twice changes nothing. */
export function withNewPairs(
  pairs: readonly LandmarkPair[],
  more: readonly LandmarkPair[],
): LandmarkPair[] {
  const isListed = ({ usMm, fixedMm }: LandmarkPair): boolean =>
    pairs.some((pair) => distance(pair.usMm, usMm) + distance(pair.fixedMm, fixedMm) < 1e-6);
  return [...pairs, ...more.filter((pair) => !isListed(pair))];
}
