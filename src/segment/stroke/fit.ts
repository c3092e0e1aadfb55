// Fits a lesion's border to a stroke, an earlier outline or a drawn one, and through border points.
// Where the image shows a plain edge all around, that is the border. Elsewhere the networks find it.
import { clamp, mean } from '../../common/statistics';
import type { Volume } from '../../geometry/grid';
import { distance, dot, lerp, scale, subtract, type Vec3 } from '../../geometry/vector';
import { borderOfEdges, startFromEarlier, startFromStroke } from '../edges/fit';
import type { EdgeBorder, EdgeStart } from '../edges/fit';
import type { Ensemble } from '../network/ensemble';
import { borderOfFan, type Fan } from '../network/fan';
import { fineRays, interpolateRays } from '../star/rays';
import { bendThrough, centroidOf, meanRadiusMm, nearnessToAny, outsideMm } from '../star/star';
import { pointsOf, volumeMm3Of, type FoundBorder, type StarBorder } from '../star/star';

/** The two ends of a line across a lesion. */
export type Stroke = readonly [Vec3, Vec3];

/** All that a border is fitted from, besides the image. */
export type BorderFit = {
  /** Points that the user put on the border. */
  readonly borderPointsMm: readonly Vec3[];
  /** If the border follows the edges. */
  readonly edges?: EdgeStart;
  /** How far the reader's border lies outside the one that is found. */
  readonly marginMm?: number;
} & (
  | { readonly origin: 'stroke'; readonly strokeMm: Stroke }
  | { readonly origin: 'earlier' | 'mask'; readonly expected: StarBorder }
);

/** Of a border that was drawn or restored, this much around a border point is fitted again. */
const REFIT_RADIANS = 0.45;
/** Enough for a lesion that has doubled in width. */
const FOLLOWING_PASSES = 3;

export interface Fitted {
  readonly fit: BorderFit;
  readonly border: FoundBorder;
  /** The logit that there is a lesion. */
  readonly presence: number;
}

/** About the border's longest line through its centre, as a reader would draw a stroke. */
function fanAround({ centreMm, radiiMm }: StarBorder, pointsMm: readonly Vec3[]): Fan {
  const radiusAt = interpolateRays(radiiMm);
  const halfMm = fineRays()
    .directions.map((to) => scale(to, (radiusAt(...to) + radiusAt(...scale(to, -1))) / 2))
    .reduce((a, b) => (dot(a, a) > dot(b, b) ? a : b));
  return { centreMm, halfMm, pointsMm, roughRadiiMm: radiiMm };
}

function fanOf(fit: BorderFit): Fan {
  if (fit.origin !== 'stroke') return fanAround(fit.expected, fit.borderPointsMm);
  const { strokeMm, borderPointsMm } = fit;
  const centreMm = lerp(...strokeMm, 0.5);
  const halfMm = subtract(strokeMm[0], centreMm);
  return { centreMm, halfMm, pointsMm: standingPoints(centreMm, [...strokeMm, ...borderPointsMm]) };
}

const SAME_PLACE_COSINE = Math.cos((10 * Math.PI) / 180);

/** A point replaces an older one in nearly the same direction: it is a second try at that place. */
export function standingPoints(centreMm: Vec3, pointsMm: readonly Vec3[]): Vec3[] {
  const offsets = pointsMm.map((point) => subtract(point, centreMm));
  const isSame = (a: Vec3, b: Vec3): boolean =>
    dot(a, b) > SAME_PLACE_COSINE * Math.sqrt(dot(a, a) * dot(b, b));
  return pointsMm.filter((_, n) => !offsets.slice(n + 1).some((to) => isSame(to, offsets[n])));
}

/** The spread of a border on a plain edge, and what it gains where there is none. */
const [EDGE_SPREAD, GUESSED_SPREAD] = [0.025, 0.17];

function withSpreads(border: EdgeBorder): FoundBorder {
  const spreads = border.evidence.map((share) => EDGE_SPREAD + GUESSED_SPREAD * (1 - share));
  return { ...border, spreads };
}

/** Widens a border by the margin, and takes it through the reader's points. */
function finished(fit: BorderFit, border: FoundBorder): FoundBorder {
  const { centreMm, spreads } = border;
  const radiiMm = border.radiiMm.map((mm) => Math.max(mm / 2, mm + (fit.marginMm ?? 0)));
  const ends = fit.origin === 'stroke' ? fit.strokeMm : [];
  const pointsMm = standingPoints(centreMm, [...ends, ...fit.borderPointsMm]);
  return { ...bendThrough({ centreMm, radiiMm }, pointsMm), spreads };
}

export function fitBorder(volume: Volume, ensemble: Ensemble, fit: BorderFit): FoundBorder {
  if (fit.edges)
    return finished(fit, withSpreads(borderOfEdges(volume, fit.edges, fit.borderPointsMm)));
  const border = borderOfFan(volume, ensemble, fanOf(fit));
  if (fit.origin !== 'mask') return finished(fit, border);
  const nearness = nearnessToAny(border, fit.borderPointsMm, REFIT_RADIANS);
  const radiiMm = fit.expected.radiiMm.map(
    (keptMm, ray) => keptMm + Math.min(1, 2 * nearness[ray]) * (border.radiiMm[ray] - keptMm),
  );
  return finished(fit, { ...border, radiiMm });
}

/** A weaker step in log grey is no more than uneven tissue makes. */
const PLAIN_CONTRAST = 0.22;
/** The networks know few bright lesions, so the edges of those need be less plain. */
const PLAIN_EVIDENCE = { dark: 0.91, mixed: 0.96, bright: 0.78 };
/** The stroke's ends lie about this far from the border, and at most that, in half strokes. */
const [USUAL_MISS, MAX_MISS] = [0.04, 0.12];
/** An edge that holds more than this many times the networks' volume belongs to something else. */
const MAX_EXCESS = { dark: 1.15, mixed: 1.15, bright: 2.3 };
/** Blur in echo power makes a dark lesion look smaller by up to this much. */
const MAX_BLUR_MM = 0.6;

/** The border along the edges, if they are plain all around. */
function plainEdge(volume: Volume, start: EdgeStart): FoundBorder | undefined {
  const { contrast, echo } = start.appearance;
  const edge = contrast > PLAIN_CONTRAST && borderOfEdges(volume, start);
  return edge && edge.meanEvidence > PLAIN_EVIDENCE[echo] ? withSpreads(edge) : undefined;
}

const isWithin = (edge: StarBorder, learned: StarBorder, { appearance }: EdgeStart): boolean =>
  volumeMm3Of(edge.radiiMm) < MAX_EXCESS[appearance.echo] * volumeMm3Of(learned.radiiMm);

/** The margin between an edge and a stroke's ends. Undefined if the reader meant another border. */
function marginTo(stroke: Stroke, { appearance }: EdgeStart, edge: StarBorder): number | undefined {
  if (appearance.echo === 'bright') return 0;
  const halfMm = distance(...stroke) / 2;
  const missesMm = stroke.map((end) => outsideMm(edge, end));
  const meanMm = mean(missesMm);
  // A miss that an unsteady hand explains counts little.
  const trust = meanMm ** 2 / (meanMm ** 2 + (USUAL_MISS * halfMm) ** 2);
  const marginMm = appearance.echo === 'dark' ? clamp(trust * meanMm, 0, MAX_BLUR_MM) : 0;
  return missesMm.every((mm) => Math.abs(mm - marginMm) < MAX_MISS * halfMm) ? marginMm : undefined;
}

export function fitStroke(volume: Volume, ensemble: Ensemble, strokeMm: Stroke): Fitted {
  const plain: BorderFit = { origin: 'stroke', strokeMm, borderPointsMm: [] };
  function learned(isQuick: boolean): Fitted {
    const { presence, ...found } = borderOfFan(volume, ensemble, fanOf(plain), isQuick);
    return { fit: plain, border: finished(plain, found), presence };
  }
  const edges = startFromStroke(volume, strokeMm);
  const edge = plainEdge(volume, edges);
  const marginMm = edge && marginTo(strokeMm, edges, edge);
  if (!edge || marginMm === undefined) return learned(false);
  const { border, presence } = learned(true);
  if (!isWithin(edge, border, edges)) return learned(false);
  const fit = { ...plain, edges, marginMm };
  return { fit, border: finished(fit, edge), presence };
}

/** An earlier border, moved and scaled onto the lesion by the networks. */
function followLearned(volume: Volume, ensemble: Ensemble, earlier: StarBorder): Fitted {
  for (let pass = 1, expected = earlier; ; pass++) {
    const isLast = pass === FOLLOWING_PASSES;
    const { presence, ...border } = borderOfFan(volume, ensemble, fanAround(expected, []), !isLast);
    if (isLast)
      return { fit: { origin: 'earlier', expected, borderPointsMm: [] }, border, presence };
    const growth = meanRadiusMm(border.radiiMm) / meanRadiusMm(earlier.radiiMm);
    expected = {
      centreMm: centroidOf(fineRays(), border),
      radiiMm: earlier.radiiMm.map((radiusMm) => growth * radiusMm),
    };
  }
}

/** By the networks, and by the edges if they are plain. */
function follow(volume: Volume, ensemble: Ensemble, earlier: StarBorder): [Fitted, Fitted?] {
  const learned = followLearned(volume, ensemble, earlier);
  const edges = startFromEarlier(volume, earlier);
  const border = plainEdge(volume, edges);
  if (!border || !isWithin(border, learned.border, edges)) return [learned];
  return [learned, { ...learned, fit: { ...learned.fit, edges }, border }];
}

/** The mean distance between two borders. */
function gapMm(a: StarBorder, { centreMm, radiiMm }: StarBorder): number {
  const radiusAt = interpolateRays(radiiMm);
  const gapAt = (pointMm: Vec3): number =>
    Math.abs(distance(pointMm, centreMm) - radiusAt(...subtract(pointMm, centreMm)));
  return mean(pointsOf(fineRays(), a).map(gapAt));
}

/**
 * With the volume that the earlier border was drawn on, the same fit is made there too. What it
 * lacks of the reader's border is added now, so that a habit of either does not pass for a change.
 */
export function fitEarlier(
  volume: Volume,
  ensemble: Ensemble,
  earlier: StarBorder,
  earlierVolume?: Volume,
): Fitted {
  const [learned, edge] = follow(volume, ensemble, earlier);
  if (!earlierVolume) return edge ?? learned;
  const [learnedThen, edgeThen] = follow(earlierVolume, ensemble, earlier);
  const [now, then] =
    edge && edgeThen && gapMm(earlier, edgeThen.border) < 2 * gapMm(earlier, learnedThen.border)
      ? [edge, edgeThen]
      : [learned, learnedThen];
  const marginMm = meanRadiusMm(earlier.radiiMm) - meanRadiusMm(then.border.radiiMm);
  const fit = { ...now.fit, marginMm };
  return { ...now, fit, border: finished(fit, now.border) };
}
