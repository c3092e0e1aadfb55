// Finds a lesion's border from the grey-level profiles along rays.
import { clamp, median } from '../../common/statistics';
import { distance, normalize, subtract, type Vec3 } from '../../geometry/vector';
import { chooseLabels } from './minSum';
import type { Profiles } from '../star/profiles';
import { nearestRay, averageWithNeighbours, type Rays } from '../star/rays';
import type { StarBorder } from '../star/star';

export type Echo = 'dark' | 'bright' | 'mixed';

/** How the lesion differs from what surrounds it. */
export interface Appearance {
  readonly echo: Echo;
  /** The usual step in log grey across its border. */
  readonly contrast: number;
  /** A step is taken between stretches of this length on either side. */
  readonly windowMm: number;
}

/** Added to grey levels, so that noise in black fluid makes no large ratio. */
const NOISE_FLOOR = 12;

const logOf = (grey: number): number => Math.log(grey + NOISE_FLOOR);

/** Positive for a step of the kind that the lesion's border makes. */
const signed = (step: number, echo: Echo): number =>
  echo === 'mixed' ? Math.abs(step) : echo === 'dark' ? step : -step;

/**
 * Saturates a step, so that a stronger edge nearby counts little more than the lesion's own, which
 * is 1.
 */
const saturate = (step: number): number => (Math.SQRT2 * step) / Math.sqrt(1 + step * step);

/** The outward step in log grey at a radius. 0 where either side was not swept. */
function stepAt(profiles: Profiles, ray: number, radiusMm: number, windowMm: number): number {
  const outside = profiles.meanGrey(ray, radiusMm, radiusMm + windowMm);
  const inside = profiles.meanGrey(ray, radiusMm - windowMm, radiusMm);
  return Math.log((outside + NOISE_FLOOR) / (inside + NOISE_FLOOR)) || 0;
}

/** The step across a border on each ray, positive where it is of the lesion's kind. */
export const stepsAlong = (
  profiles: Profiles,
  radiiMm: Float64Array,
  { echo, windowMm }: Omit<Appearance, 'contrast'>,
): Float64Array =>
  radiiMm.map((radiusMm, ray) => signed(stepAt(profiles, ray, radiusMm, windowMm), echo));

interface BorderSearch {
  /** The expected border. The result departs from it smoothly. */
  readonly expected: StarBorder;
  /** The radii tried, as logarithms of their ratio to the expected one. */
  readonly span: readonly [lowest: number, highest: number];
  readonly labelCount: number;
  /** The cost of a squared difference in log radius between adjoining rays. A full edge gains 1. */
  readonly stiffness: number;
  /** The same for a difference from the expected radius, on a ray. */
  readonly shapeWeight: (ray: number) => number;
  /** Points that the border passes within about `toleranceMm` of. */
  readonly anchors: readonly { readonly pointMm: Vec3; readonly toleranceMm: number }[];
  /** For each ray, from 0 to 1, how much the image counts. By default 1. */
  readonly imageWeights?: Float64Array;
}

/**
 * The cost of including one window's length of tissue that looks like the surroundings. A full edge
 * gains 1.
 */
const LEAK_COST = 0.12;

/**
 * The gain for a core that is darker or brighter than the tissue just outside, as its `echo`
 * predicts.
 */
const CORE_CONTRAST_GAIN = 0.5;
/** Stretches of each ray that are surely inside and surely outside, in expected radii. */
const [CORE, SURROUNDINGS] = [
  [0.3, 0.65],
  [1.2, 1.5],
];
/** As a share of the contrast. */
const MIN_OWN_CONTRAST = 0.4;

/** The smooth border with the most edge along it. A lower energy is a better border. */
export function searchBorder(
  rays: Rays,
  profiles: Profiles,
  { echo, contrast, windowMm }: Appearance,
  { expected, span, labelCount, stiffness, shapeWeight, anchors, imageWeights }: BorderSearch,
): { radiiMm: Float64Array; energy: number } {
  const labelStep = (span[1] - span[0]) / (labelCount - 1);
  const offsets = Array.from({ length: labelCount }, (_, label) => span[0] + label * labelStep);
  const ratios = offsets.map(Math.exp);
  const cores = expected.radiiMm.map((radiusMm, ray) =>
    logOf(profiles.meanGrey(ray, CORE[0] * radiusMm, CORE[1] * radiusMm)),
  );
  const core = median(cores.filter(Number.isFinite));
  const surround = median(
    expected.radiiMm
      .map((radiusMm, ray) =>
        logOf(profiles.meanGrey(ray, SURROUNDINGS[0] * radiusMm, SURROUNDINGS[1] * radiusMm)),
      )
      .filter(Number.isFinite),
  );
  const costs = new Float32Array(expected.radiiMm.length * labelCount);
  expected.radiiMm.forEach((expectedMm, ray) => {
    // Each part of a mixed lesion is dark or bright by itself, unless it is as grey as the surroundings.
    const darkness = (surround - cores[ray]) / contrast;
    const rayEcho =
      echo === 'mixed' && Math.abs(darkness) > MIN_OWN_CONTRAST
        ? darkness > 0
          ? 'dark'
          : 'bright'
        : echo;
    const inside = echo === 'mixed' ? cores[ray] : core;
    let [leak, lastMm] = [0, expectedMm * ratios[0]];
    for (let label = 0; label < labelCount; label++) {
      const radiusMm = expectedMm * ratios[label];
      if (rayEcho !== 'mixed' && label > 0) {
        const difference = signed(
          logOf(profiles.meanGrey(ray, lastMm, radiusMm)) - inside,
          rayEcho,
        );
        leak +=
          (clamp((2 * difference) / contrast - 1, 0, 1) * (radiusMm - lastMm)) / windowMm || 0;
      }
      lastMm = radiusMm;
      const edge = saturate(signed(stepAt(profiles, ray, radiusMm, windowMm), rayEcho) / contrast);
      costs[ray * labelCount + label] =
        (imageWeights?.[ray] ?? 1) * (LEAK_COST * leak - edge) +
        shapeWeight(ray) * offsets[label] ** 2;
    }
  });
  for (const { pointMm, toleranceMm } of anchors) {
    const ray = nearestRay(rays.directions, normalize(subtract(pointMm, expected.centreMm)));
    const awayMm = distance(pointMm, expected.centreMm);
    ratios.forEach((ratio, label) => {
      const missMm = expected.radiiMm[ray] * ratio - awayMm;
      costs[ray * labelCount + label] += (missMm / toleranceMm) ** 2;
    });
  }
  const { labels, energy } = chooseLabels(rays, costs, labelCount, stiffness * labelStep ** 2);
  const radiiMm = expected.radiiMm.map((mm, ray) => mm * ratios[labels[ray]]);
  // Edges alone would take a bright lesion and the dark tissue around it for one dark lesion.
  const coreContrast = radiiMm.reduce((sum, radiusMm, ray) => {
    const outside = logOf(profiles.meanGrey(ray, radiusMm, radiusMm + windowMm));
    return sum + (saturate(signed(outside - cores[ray], echo) / contrast) || 0);
  }, 0);
  return { radiiMm, energy: energy - (CORE_CONTRAST_GAIN * coreContrast) / radiiMm.length };
}

/**
 * Moves a border to halfway between the grey levels on its two sides, which is where a reader puts
 * calipers. The greatest step in log grey lies too far toward the dark side.
 */
export function centreOnEdge(
  rays: Rays,
  profiles: Profiles,
  radiiMm: Float64Array,
  { echo, windowMm }: Appearance,
  weights: Float64Array,
): Float64Array {
  const halfMm = windowMm / 2;
  const [excess, steps] = [radiiMm.slice().fill(0), radiiMm.slice().fill(0)];
  radiiMm.forEach((radiusMm, ray) => {
    const [inside, band, outside] = [-2, 0, 2].map((at) =>
      profiles.meanGrey(ray, radiusMm + (at - 1) * halfMm, radiusMm + (at + 1) * halfMm),
    );
    if (Number.isNaN(inside + band + outside)) return;
    const sign = echo === 'mixed' ? Math.sign(outside - inside) : signed(1, echo);
    const weight = (sign * weights[ray]) / (inside + outside + NOISE_FLOOR);
    excess[ray] = weight * ((inside + outside) / 2 - band);
    steps[ray] = weight * (outside - inside);
  });
  const [pooledExcess, pooledSteps] = [excess, steps].map((values) =>
    averageWithNeighbours(rays, values),
  );
  return radiiMm.map((radiusMm, ray) => {
    if (!(pooledSteps[ray] > 0)) return radiusMm;
    const share = clamp(pooledExcess[ray] / pooledSteps[ray], -0.25, 0.25);
    return Math.max(radiusMm / 2, radiusMm + 2 * halfMm * share * weights[ray]);
  });
}
