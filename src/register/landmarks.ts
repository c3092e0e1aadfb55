import { InputError } from '../common/errors';
import type { LandmarkPair } from '../formats/tables/landmarkTable';
import { transformPoint, type Affine } from '../geometry/affine';
import { fitRigid, spreadsMm } from '../geometry/rigid';
import { distance, type Vec3 } from '../geometry/vector';
import type { Verdict } from './verdict';

export interface LandmarkFit {
  readonly usToCt: Affine;
  /** One for each pair, those left out included. */
  readonly residualsMm: readonly number[];
  /** Over the pairs that were used. */
  readonly rmsMm: number;
  readonly verdict: Verdict;
}

/** Points this close to a line leave the turn about it to the error of a click. */
const LEAST_SPREAD_MM = 1;
const LEAST_SPREAD_SHARE = 0.03;
const MOST_RESIDUAL_MM = 3;

function checkSpread(points: readonly Vec3[], image: string): void {
  const [alongMm, acrossMm] = spreadsMm(points);
  if (acrossMm >= Math.max(LEAST_SPREAD_MM, LEAST_SPREAD_SHARE * alongMm)) return;
  throw new InputError(
    `The ${image} landmarks lie on or near one line, so the turn about that line is unknown. Add a pair well away from it.`,
  );
}

export function residualsMmOf(pairs: readonly LandmarkPair[], usToCt: Affine): number[] {
  return pairs.map(({ usMm, ctMm }) => distance(transformPoint(usToCt, usMm), ctMm));
}

function judgeResiduals(residualsMm: readonly number[]): Verdict {
  const worstMm = Math.max(...residualsMm);
  if (worstMm <= MOST_RESIDUAL_MM) return { trusted: true, reasons: [] };
  const message = `Pair ${residualsMm.indexOf(worstMm) + 1} is ${worstMm.toFixed(1)} mm apart after the fit.`;
  const whatToTry =
    'Place it again or leave it out. If all are far apart, check that left and right are not swapped.';
  return { trusted: false, reasons: [{ doubt: 'agreement', message, whatToTry }] };
}

/** The least-squares rigid fit of the pairs that are not left out. It never reflects. */
export function fitLandmarks(pairs: readonly LandmarkPair[]): LandmarkFit {
  const used = pairs.filter((pair) => !pair.leftOut);
  if (used.length < 3) {
    throw new InputError(
      `A fit needs 3 pairs of landmarks, and has ${used.length}. Add ${3 - used.length} more, not on one line.`,
    );
  }
  const [usPoints, ctPoints] = [used.map((pair) => pair.usMm), used.map((pair) => pair.ctMm)];
  checkSpread(usPoints, 'ultrasound');
  checkSpread(ctPoints, 'CT');
  const usToCt = fitRigid(usPoints, ctPoints);
  const residualsMm = residualsMmOf(pairs, usToCt);
  const usedMm = residualsMm.map((mm, n) => (pairs[n].leftOut ? 0 : mm));
  const rmsMm = Math.hypot(...usedMm) / Math.sqrt(used.length);
  return { usToCt, residualsMm, rmsMm, verdict: judgeResiduals(usedMm) };
}
