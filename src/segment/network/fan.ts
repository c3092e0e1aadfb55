// A border in 3D, from a fan of sections that all hold one axis through the lesion.
import { median } from '../../common/statistics';
import type { Volume } from '../../geometry/grid';
import { add, cross, dot, length, normalize, scale, subtract } from '../../geometry/vector';
import type { Vec3 } from '../../geometry/vector';
import { borderIn, type Ensemble, type SectionBorder } from './ensemble';
import { ANGLES, directionAt, featuresOf, sampleSection } from './section';
import { fineRays, interpolateRays } from '../star/rays';
import type { FoundBorder } from '../star/star';

export interface Fan {
  readonly centreMm: Vec3;
  /** From the centre to one end of the axis. */
  readonly halfMm: Vec3;
  /** Points on the border. */
  readonly pointsMm: readonly Vec3[];
  /** On each ray, the radius of a border that is only roughly right. */
  readonly roughRadiiMm?: Float64Array;
}

export interface FanBorder extends FoundBorder {
  /** The logit that there is a lesion. */
  readonly presence: number;
}

const SECTIONS = 12;
/** Sections are pooled over about this angle, as seen from the centre. */
const POOLING_RADIANS = 0.14;
/** On real lesions that they have not seen, the networks draw this much too wide. */
const UNBIASING = 0.98;
/** No section counts as surer than this, so that none overrules its neighbours. */
const LEAST_SPREAD = 0.01;

/** For each section, its unit vector across the axis. */
function sidesOf(axis: Vec3): Vec3[] {
  const u = normalize(cross(axis, Math.abs(axis[2]) < 0.8 ? [0, 0, 1] : [1, 0, 0]));
  return Array.from({ length: SECTIONS }, (_, n) => {
    const turn = (Math.PI * n) / SECTIONS;
    return add(scale(u, Math.cos(turn)), scale(cross(axis, u), Math.sin(turn)));
  });
}

function readSection(volume: Volume, ensemble: Ensemble, fan: Fan, side: Vec3): SectionBorder {
  const { centreMm, halfMm: along, pointsMm, roughRadiiMm } = fan;
  const unitMm = length(along);
  const [across, normal] = [scale(side, unitMm), cross(along, side)];
  const points = pointsMm.map((pointMm): Vec3 => {
    const offset = scale(subtract(pointMm, centreMm), unitMm ** -2);
    return [dot(offset, along), dot(offset, across), dot(offset, normal)];
  });
  const roughAt = roughRadiiMm && interpolateRays(roughRadiiMm);
  const roughRadii =
    roughAt &&
    Array.from({ length: ANGLES }, (_, angle) => {
      const [x, y] = directionAt(angle);
      return roughAt(...add(scale(along, x), scale(across, y))) / unitMm;
    });
  const greys = sampleSection(volume, { centreMm, along, across, normal });
  return borderIn(ensemble, featuresOf(greys, { points, roughRadii }));
}

/**
 * Each ray takes the sections near it, and most from those that are surest. For a quick look, the
 * networks take turns and do not all read each section.
 */
export function borderOfFan(
  volume: Volume,
  ensemble: Ensemble,
  fan: Fan,
  isQuick = false,
): FanBorder {
  const unitMm = length(fan.halfMm);
  const axis = normalize(fan.halfMm);
  const sides = sidesOf(axis);
  const sections = sides.map((side, n) => {
    const { network, members } = ensemble;
    const readers = isQuick ? { network, members: [members[n % members.length]] } : ensemble;
    return readSection(volume, readers, fan, side);
  });
  const { directions } = fineRays();
  const [radiiMm, spreads] = [0, 1].map(() => new Float64Array(directions.length));
  directions.forEach((direction, ray) => {
    const polar = (Math.acos(dot(direction, axis)) * ANGLES) / (2 * Math.PI) || 0;
    const [below, share] = [Math.floor(polar), polar % 1];
    let [total, nearTotal, logRadius] = [0, 0, 0];
    sections.forEach((section, n) => {
      const toward = dot(direction, sides[n]);
      const first = toward > 0 ? below : (ANGLES - below) % ANGLES;
      const next = toward > 0 ? below + 1 : ANGLES - below - 1;
      const valueOf = (values: Float64Array): number =>
        values[first] + share * (values[next] - values[first]);
      const offPlane = 1 - dot(direction, axis) ** 2 - toward ** 2;
      const nearness = Math.exp(-offPlane / (2 * POOLING_RADIANS ** 2));
      const spread = valueOf(section.spreads);
      const weight = nearness / (spread + LEAST_SPREAD);
      total += weight;
      logRadius += weight * valueOf(section.logRadii);
      nearTotal += nearness;
      spreads[ray] += nearness * spread;
    });
    radiiMm[ray] = UNBIASING * unitMm * Math.exp(logRadius / total);
    spreads[ray] /= nearTotal;
  });
  const presence = median(sections.map((section) => section.presence));
  return { centreMm: fan.centreMm, radiiMm, spreads, presence };
}
