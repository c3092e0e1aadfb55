import { InputError } from '../common/errors';
import type { LandmarkPair } from '../formats/tables/landmarkTable';
import { IDENTITY, transformPoint, type Affine } from '../geometry/affine';
import { fitRigid, spreadsMm } from '../geometry/fitRigid';
import { principalAxes } from '../geometry/moments';
import { cross, distance, length, subtract, type Vec3 } from '../geometry/vector';
import { digestsOf } from './digest';
import { shareInside, spreadPointsOf } from './extent';
import { FIXED_NAMES, type ImagePair } from './images';
import type { Check, Registration } from './registration';
import type { Reason } from './verdict';

export interface LandmarkFit {
  readonly registration: Registration & { readonly check: Check };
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
/** However well a few pairs happen to agree, a point is placed no better than this. */
const MIN_LOCALISATION_ERROR_MM = 0.5;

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

/** The expected target registration error over `targets`, after Fitzpatrick, West and Maurer. */
function targetErrorMm(points: readonly Vec3[], rmsMm: number, targets: readonly Vec3[]): number {
  const count = points.length;
  const localisationMm = Math.max(
    MIN_LOCALISATION_ERROR_MM,
    rmsMm * Math.sqrt(count / (count - 2)),
  );
  const { centre, axes } = principalAxes(points);
  const offAxis = (some: readonly Vec3[], axis: Vec3): number =>
    some.reduce((sum, at) => sum + length(cross(subtract(at, centre), axis)) ** 2, 0) / some.length;
  const leverage = axes.reduce(
    (sum, axis) => sum + offAxis(targets, axis) / offAxis(points, axis),
    0,
  );
  return localisationMm * Math.sqrt((1 + leverage / 3) / count);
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
  const check = {
    trusted: reasons.length === 0,
    reasons,
    judged: digestsOf(images),
    // Twice the expected error, so that it is seldom exceeded.
    uncertaintyMm: 2 * targetErrorMm(usPoints, rmsMm, spreadPointsOf(images.moving)),
  };
  return { registration: { usToFixed, method: 'landmarks', check }, residualsMm, rmsMm };
}
