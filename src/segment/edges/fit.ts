// Fits a border to the edges in a volume: roughly at first, then exactly from an expected shape.
import { clamp, mean, quantile } from '../../common/statistics';
import { voxelMm3, type Volume } from '../../geometry/grid';
import { distance, lerp, type Vec3 } from '../../geometry/vector';
import { centreOnEdge, searchBorder, stepsAlong, type Appearance, type Echo } from './search';
import { sampleProfiles } from '../star/profiles';
import { coarseRays, fineRays, interpolateRays, averageWithNeighbours } from '../star/rays';
import {
  bendThrough,
  centroidOf,
  fitEllipsoid,
  meanRadiusMm,
  nearnessToAny,
  pointsOf,
  type StarBorder,
} from '../star/star';

type Stroke = readonly [Vec3, Vec3];

/** What the rough search found. */
export interface EdgeStart {
  readonly expected: StarBorder;
  readonly appearance: Appearance;
  readonly strokeMm?: Stroke;
}

export interface EdgeBorder extends StarBorder {
  /** For each ray, from 0 to 1, how plainly the image shows the border there. */
  readonly evidence: Float64Array;
  /** The mean of that, over the rays that were swept. */
  readonly meanEvidence: number;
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
export function startFromStroke(volume: Volume, strokeMm: Stroke): EdgeStart {
  const rays = coarseRays();
  const radiiMm = new Float64Array(rays.directions.length).fill(distance(...strokeMm) / 2);
  const ball = { centreMm: lerp(...strokeMm, 0.5), radiiMm };
  const { star, appearance, evidence } = roughBorder(volume, ball, strokeMm);
  const weights = evidence.map((share) => 0.3 + share);
  const expected = fitEllipsoid(pointsOf(rays, star), weights, centroidOf(rays, star));
  return { expected, appearance, strokeMm };
}

/** An earlier border, moved and scaled onto the lesion as it is now. */
export function startFromEarlier(volume: Volume, earlier: StarBorder): EdgeStart {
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
  return { expected, appearance };
}

export function borderOfEdges(
  volume: Volume,
  fit: EdgeStart,
  borderPointsMm: readonly Vec3[] = [],
): EdgeBorder {
  const rays = fineRays();
  const appearance = {
    ...fit.appearance,
    contrast: Math.max(MIN_CONTRAST, fit.appearance.contrast),
  };
  const expected = bendThrough(fit.expected, borderPointsMm, WIDE_BEND_RADIANS);
  const reachMm = Math.exp(FINE_SPAN) * Math.max(...expected.radiiMm) + 2 * appearance.windowMm;
  const profiles = sampleProfiles(volume, rays, expected.centreMm, reachMm);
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
  const { windowMm, contrast } = appearance;
  const isSeenAt = (radiusMm: number, ray: number): boolean =>
    profiles.meanGrey(ray, radiusMm - windowMm, radiusMm) > 0 &&
    profiles.meanGrey(ray, radiusMm, radiusMm + windowMm) > 0;
  // A ray that meets a gap between frames takes its neighbours' word.
  function evidenceAlong(radii: Float64Array): Float64Array {
    const [steps, seen] = [
      stepsAlong(profiles, radii, appearance),
      radii.map((radiusMm, ray) => Number(isSeenAt(radiusMm, ray))),
    ].map((values) => averageWithNeighbours(rays, values));
    return evidenceOf(
      steps.map((step, ray) => step / seen[ray] || 0),
      contrast,
    );
  }
  const smooth = (radii: Float64Array): Float64Array =>
    averageWithNeighbours(
      rays,
      radii.map((radiusMm, ray) => radiusMm / expected.radiiMm[ray]),
    ).map((ratio, ray) => ratio * expected.radiiMm[ray]);
  radiiMm = smooth(radiiMm);
  const weights = evidenceAlong(radiiMm).map((share, ray) => share * imageWeights[ray]);
  for (let pass = 0; pass < 2; pass++)
    radiiMm = centreOnEdge(rays, profiles, radiiMm, appearance, weights);
  const evidence = evidenceAlong(radiiMm).map((share, ray) =>
    Math.max(share, 1 - imageWeights[ray]),
  );
  const swept = evidence.filter((_, ray) => isSeenAt(radiiMm[ray], ray));
  return { centreMm: expected.centreMm, radiiMm, evidence, meanEvidence: mean([...swept]) || 0 };
}
