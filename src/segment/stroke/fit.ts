// Fits a lesion's border: roughly from a stroke, then exactly from an expected shape.
import { clamp, median, quantile } from '../../common/statistics';
import { voxelMm3, type Volume } from '../../geometry/grid';
import { distance, lerp, type Vec3 } from '../../geometry/vector';
import { centreOnEdge, searchBorder, stepsAlong, type Appearance, type Echo } from './edges';
import { sampleProfiles, type Profiles } from './profiles';
import { coarseRays, fineRays, interpolateRays, averageWithNeighbours } from './rays';
import {
  bendThrough,
  centroidOf,
  fitEllipsoid,
  meanRadiusMm,
  nearnessTo,
  pointsOf,
  type StarBorder,
} from './star';

/** The two ends of a line across a lesion. */
export type Stroke = readonly [Vec3, Vec3];

/** All that a border is fitted from, besides the image. */
export interface BorderFit {
  readonly origin: 'stroke' | 'earlier' | 'mask';
  readonly expected: StarBorder;
  readonly appearance: Appearance;
  readonly strokeMm?: Stroke;
  /** Points that the user put on the border. */
  readonly borderPointsMm: readonly Vec3[];
}

export interface Border extends StarBorder {
  /** For each ray, from 0 to 1, how plainly the image shows the border there. */
  readonly evidence: Float64Array;
  /** For each ray, the radius at which the swept region ends. */
  readonly sweptMm: Float64Array;
}

const ECHOES: readonly Echo[] = ['dark', 'bright', 'mixed'];
/** A step of either sign counts for a mixed lesion, so noise alone would favour it. */
const MIXED_PENALTY = 0.35;
/** The step in log grey that counts as a full edge until the lesion's own is known. */
const USUAL_CONTRAST = 0.3;
/** A weaker step is no more than uneven tissue makes. */
const MIN_CONTRAST = 0.1;
/** The profiles reach this many times the expected radius. */
const ROUGH_REACH = 2.6;
/** A border point moves the expected shape over this angle, so that the edges near it are found too. */
const WIDE_BEND_RADIANS = 0.6;
/** Within that angle a weak edge near the moved shape wins over the strong one that the user rejected. */
const BORDER_POINT_WEIGHT = 25;
/** Of a border that was drawn or restored, this much around a border point is fitted again. */
const REFIT_RADIANS = 0.45;
/** The fine search looks this far from the expected border, in log radius. */
const FINE_SPAN = 0.4;

const windowMmFor = (radiusMm: number, { grid }: Volume): number =>
  Math.max(0.14 * radiusMm, 0.7, 1.5 * Math.cbrt(voxelMm3(grid)));

const anchorsOf = (stroke?: Stroke): { pointMm: Vec3; toleranceMm: number }[] =>
  stroke?.map((pointMm) => ({
    pointMm,
    toleranceMm: 0.5 * Math.max(0.7, 0.05 * distance(...stroke)),
  })) ?? [];

const evidenceOf = (steps: Float64Array, contrast: number): Float64Array =>
  steps.map((step) => clamp((step / contrast - 0.2) / 0.4, 0, 1));

/** The typical step along the swept part of a border. */
const contrastOf = (steps: Float64Array): number =>
  quantile(
    steps.filter((step) => step !== 0),
    0.55,
  ) || 0;

/** A coarse border near an expected one, for whichever kind of echo gives the best. */
function roughBorder(
  volume: Volume,
  expected: StarBorder,
  strokeMm?: Stroke,
): { star: StarBorder; appearance: Appearance; evidence: Float64Array } {
  const rays = coarseRays();
  const { centreMm } = expected;
  const windowMm = windowMmFor(meanRadiusMm(expected.radiiMm), volume);
  const reachMm = ROUGH_REACH * Math.max(...expected.radiiMm);
  const profiles = sampleProfiles(volume, rays, centreMm, reachMm);
  const [{ echo, radiiMm }] = ECHOES.map((echo) => {
    const { radiiMm, energy } = searchBorder(
      rays,
      profiles,
      { echo, contrast: USUAL_CONTRAST, windowMm },
      {
        expected,
        span: [-1.2, 0.7],
        labelCount: 32,
        stiffness: 4,
        shapeWeight: () => 0.7,
        anchors: anchorsOf(strokeMm),
      },
    );
    return { echo, radiiMm, energy: energy + (echo === 'mixed' ? MIXED_PENALTY : 0) };
  }).sort((a, b) => a.energy - b.energy);
  const steps = stepsAlong(profiles, radiiMm, { echo, windowMm });
  const contrast = contrastOf(steps);
  return {
    star: { centreMm, radiiMm },
    appearance: { echo, contrast, windowMm: windowMmFor(meanRadiusMm(radiiMm), volume) },
    evidence: evidenceOf(steps, Math.max(MIN_CONTRAST, contrast)),
  };
}

/** The lesion's kind of echo, and the ellipsoid nearest to it. */
export function fitFromStroke(volume: Volume, strokeMm: Stroke): BorderFit {
  const rays = coarseRays();
  const radiiMm = new Float64Array(rays.directions.length).fill(distance(...strokeMm) / 2);
  const ball = { centreMm: lerp(...strokeMm, 0.5), radiiMm };
  const { star, appearance, evidence } = roughBorder(volume, ball, strokeMm);
  const weights = evidence.map((share) => 0.3 + share);
  const expected = fitEllipsoid(pointsOf(rays, star), weights, centroidOf(rays, star));
  return { origin: 'stroke', expected, appearance, strokeMm, borderPointsMm: [] };
}

/** An earlier border, moved and scaled onto the lesion as it is now. */
export function fitFromEarlier(volume: Volume, earlier: StarBorder): BorderFit {
  const rays = coarseRays();
  let expected = earlier;
  let appearance: Appearance | undefined;
  // The second pass starts from the lesion's own centre, which a misaligned visit lacks.
  for (let pass = 0; pass < 2 || !appearance; pass++) {
    const radiusAt = interpolateRays(expected.radiiMm);
    const radiiMm = Float64Array.from(rays.directions, (direction) => radiusAt(...direction));
    const rough = roughBorder(volume, { centreMm: expected.centreMm, radiiMm });
    const growth = meanRadiusMm(rough.star.radiiMm) / meanRadiusMm(radiiMm);
    appearance = rough.appearance;
    expected = {
      centreMm: centroidOf(rays, rough.star),
      radiiMm: expected.radiiMm.map((radiusMm) => growth * radiusMm),
    };
  }
  return { origin: 'earlier', expected, appearance, borderPointsMm: [] };
}

function profilesAround(
  volume: Volume,
  { centreMm, radiiMm }: StarBorder,
  windowMm: number,
): Profiles {
  const reachMm = Math.exp(FINE_SPAN) * Math.max(...radiiMm) + 2 * windowMm;
  return sampleProfiles(volume, fineRays(), centreMm, reachMm);
}

/** For a border that was drawn or restored. It stays as it is, except near border points. */
export function fitFromBorder(volume: Volume, expected: StarBorder): BorderFit {
  const windowMm = windowMmFor(meanRadiusMm(expected.radiiMm), volume);
  const profiles = profilesAround(volume, expected, windowMm);
  const contrast = contrastOf(stepsAlong(profiles, expected.radiiMm, { echo: 'mixed', windowMm }));
  const rise = median(stepsAlong(profiles, expected.radiiMm, { echo: 'dark', windowMm }));
  const echo = Math.abs(rise) < contrast / 2 ? 'mixed' : rise > 0 ? 'dark' : 'bright';
  return { origin: 'mask', expected, appearance: { echo, contrast, windowMm }, borderPointsMm: [] };
}

/** For each ray, the greatest nearness to any of the points. */
function nearnessToAny(
  star: StarBorder,
  pointsMm: readonly Vec3[],
  radians?: number,
): Float64Array {
  const each = pointsMm.map((point) => nearnessTo(point, star.centreMm, radians));
  return star.radiiMm.map((_, ray) => Math.max(0, ...each.map((nearness) => nearness[ray])));
}

export function fitBorder(volume: Volume, fit: BorderFit): Border {
  const rays = fineRays();
  const { borderPointsMm } = fit;
  const appearance = {
    ...fit.appearance,
    contrast: Math.max(MIN_CONTRAST, fit.appearance.contrast),
  };
  const expected = bendThrough(fit.expected, borderPointsMm, WIDE_BEND_RADIANS);
  const profiles = profilesAround(volume, expected, appearance.windowMm);
  // Around a border point the user overrules the image, or its edge would leave only a spike.
  const imageWeights = nearnessToAny(expected, borderPointsMm).map((nearness) => 1 - nearness);
  const wideNearness = nearnessToAny(expected, borderPointsMm, WIDE_BEND_RADIANS);
  let { radiiMm } = searchBorder(rays, profiles, appearance, {
    expected,
    span: [-FINE_SPAN, FINE_SPAN],
    labelCount: 25,
    stiffness: 35,
    shapeWeight: (ray) => 1.5 + BORDER_POINT_WEIGHT * wideNearness[ray],
    anchors: [
      ...anchorsOf(fit.strokeMm),
      ...borderPointsMm.map((pointMm) => ({ pointMm, toleranceMm: 0.1 })),
    ],
    imageWeights,
  });
  const evidenceAlong = (radii: Float64Array): Float64Array =>
    evidenceOf(
      averageWithNeighbours(rays, stepsAlong(profiles, radii, appearance)),
      appearance.contrast,
    );
  const smooth = (radii: Float64Array): Float64Array =>
    averageWithNeighbours(
      rays,
      radii.map((radiusMm, ray) => radiusMm / expected.radiiMm[ray]),
    ).map((ratio, ray) => ratio * expected.radiiMm[ray]);
  radiiMm = smooth(radiiMm);
  const weights = evidenceAlong(radiiMm).map((share, ray) => share * imageWeights[ray]);
  for (let pass = 0; pass < 2; pass++)
    radiiMm = centreOnEdge(rays, profiles, radiiMm, appearance, weights);
  if (fit.origin === 'mask') {
    const freedom = nearnessToAny(expected, borderPointsMm, REFIT_RADIANS);
    const kept = fit.expected.radiiMm;
    radiiMm = radiiMm.map(
      (mm, ray) => kept[ray] + Math.min(1, 2 * freedom[ray]) * (mm - kept[ray]),
    );
  }
  const star = bendThrough({ centreMm: expected.centreMm, radiiMm }, borderPointsMm);
  const evidence = evidenceAlong(star.radiiMm).map((share, ray) =>
    Math.max(share, 1 - imageWeights[ray]),
  );
  return { ...star, evidence, sweptMm: profiles.sweptMm };
}
