// Finds the poses at which the echoes lie on the CT's bone.
import { compose, invert, rotation, type Affine } from '../../geometry/affine';
import { principalAxes } from '../../geometry/moments';
import { distance, dot, scale, type Vec3 } from '../../geometry/vector';
import { NEAR } from '../descriptors/search';
import type { Candidate } from '../optimise';
import { randomPosesAround } from '../search';
import type { Echo } from './echoes';
import { createFitter, type Stage } from './fitter';
import { axesAt, sitesOn, type Surface } from './surface';

export interface SearchInput {
  readonly surface: Surface;
  readonly echoes: readonly Echo[];
  readonly radiusMm: number;
}

/** Each stage after the first spends more on fewer poses. */
const STAGES: readonly Stage[] = [
  { echoes: 64, steps: 7, scaleMm: [10, 2.5], kept: 600 },
  { echoes: 256, steps: 10, scaleMm: [3, 1.5], kept: 150 },
  { echoes: 768, steps: 10, scaleMm: [1.5, 1.5], kept: 150 },
];
const SCAN: Stage = { echoes: 32, steps: 0, scaleMm: [6, 6], kept: 8000 };
const NEAR_STARTS = 4000;
const SITE_GAP_MM = 6;
const SPIN_DEG = 15;
const PATCH_MM = 7;
const ANCHORS = 4;

/** Runs in a worker. */
export function searchAround({
  surface,
  echoes,
  radiusMm,
  start,
}: SearchInput & { start: Affine }): Candidate[] {
  const { fit, toStarts } = createFitter(surface, echoes, radiusMm);
  return fit(toStarts(randomPosesAround(start, [0, 0, 0], NEAR, NEAR_STARTS)), STAGES);
}

/** Axes on patches of echoes that are surely a surface, far from each other, with z toward the probe. */
export function anchorsOf(echoes: readonly Echo[]): Affine[] {
  const patches = echoes.slice(0, 128).flatMap(({ pointMm, beam }) => {
    const near = echoes
      .map((echo) => echo.pointMm)
      .filter((at) => distance(at, pointMm) < PATCH_MM);
    const { axes, spreads } = principalAxes(near);
    const isFlat = spreads[2] < 0.6 * spreads[1];
    const normal: Vec3 = isFlat ? scale(axes[2], -Math.sign(dot(axes[2], beam))) : scale(beam, -1);
    return { pointMm, normal, quality: near.length * (isFlat ? 1 : 0.3) };
  });
  const chosen: typeof patches = [];
  const worth = ({ pointMm, quality }: (typeof patches)[number]): number =>
    quality * Math.min(5 * PATCH_MM, ...chosen.map((other) => distance(other.pointMm, pointMm)));
  while (chosen.length < ANCHORS)
    chosen.push(patches.reduce((a, b) => (worth(b) > worth(a) ? b : a)));
  return chosen.map(({ pointMm, normal }) => axesAt(pointMm, normal));
}

/** Lays each anchor on every part of the bone, in every turn about its normal. Runs in a worker. */
export function searchEverywhere({
  surface,
  echoes,
  radiusMm,
  anchors,
}: SearchInput & { anchors: readonly Affine[] }): Candidate[] {
  const { fit, scan } = createFitter(surface, echoes, radiusMm);
  const sites = sitesOn(surface, SITE_GAP_MM);
  const spins = Array.from({ length: 360 / SPIN_DEG }, (_, n) => rotation([0, 0, 1], n * SPIN_DEG));
  return anchors.flatMap((anchor) => {
    const placements = spins.map((spin) => compose(spin, invert(anchor)));
    return fit(scan(sites, placements, SCAN), STAGES);
  });
}
