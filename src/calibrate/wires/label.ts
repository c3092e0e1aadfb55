// Tells which dot is which wire. Every assignment of the phantom's Ns to the rows of dots is tried,
// and the tracker's poses decide between them.
import { seededRandom } from '../../common/random';
import { median, quantile } from '../../common/statistics';
import { directionOf, type NWire, type Wire } from '../../formats/plus/phantom';
import { compose, invert, transformPoint, type Affine } from '../../geometry/affine';
import { cross, dot, lerp, subtract } from '../../geometry/vector';
import { pixelMmOf } from '../result';
import type { Dot } from './dots';
import {
  crossingOf,
  errorMmOf,
  fitWires,
  weighByDensity,
  type Crossing,
  type WireFit,
} from './fit';
import { findRows, positionOnRow, type Row } from './rows';

export interface DottedFrame {
  readonly probeToReference?: Affine;
  readonly dots: readonly Dot[];
}

/** The Ns in the order of their layers, each with its wires in the same order across. */
function inLayers(nWires: readonly NWire[]): NWire[] {
  const acrossOf = ([first, , last]: NWire): ReturnType<typeof subtract> =>
    subtract(last.frontMm, first.frontMm);
  const across = acrossOf(nWires[0]);
  const normal = cross(directionOf(nWires[0][0]), across);
  return nWires
    .map((nWire): NWire =>
      dot(acrossOf(nWire), across) < 0 ? [nWire[2], nWire[1], nWire[0]] : nWire,
    )
    .sort((a, b) => dot(normal, subtract(a[0].frontMm, b[0].frontMm)));
}

/** Each gives the Ns of `count` rows from the top down, with their wires from left to right. */
function layouts(nWires: readonly NWire[], count: number): NWire[][] {
  const layers = inLayers(nWires);
  return layers.slice(count - 1).flatMap((_, first) => {
    const visible = layers.slice(first, first + count);
    return (count > 1 ? [visible, [...visible].reverse()] : [visible]).flatMap((order) => [
      order,
      order.map(([a, b, c]): NWire => [c, b, a]),
    ]);
  });
}

const TRIALS = 24;
/** Enough frames to score a trial. */
const SCORED_FRAMES = 60;

/** RANSAC: of the fits to a few random frames each, the one that suits the most frames. */
function consensusFit(
  byFrame: readonly Crossing[][],
  pose: Affine | undefined,
): WireFit | undefined {
  const random = seededRandom(1);
  const scored = byFrame
    .filter((_, n) => n % Math.ceil(byFrame.length / SCORED_FRAMES) === 0)
    .flat();
  const sampleSize = Math.ceil((pose ? 8 : 20) / byFrame[0].length);
  let best: { fit?: WireFit; errorMm: number } = { errorMm: Infinity };
  for (let trial = 0; trial < TRIALS; trial++) {
    const sample = Array.from(
      { length: sampleSize },
      () => byFrame[Math.floor(random() * byFrame.length)],
    );
    try {
      const fit = fitWires(trial === 0 ? scored : sample.flat(), pose, pose ? 1 : 5);
      // A low quantile, since the probe may have been turned round for half of the frames.
      const errorMm = quantile(
        scored.map((crossing) => errorMmOf(fit, crossing)),
        0.4,
      );
      if (errorMm < best.errorMm) best = { fit, errorMm };
    } catch {
      // A few frames may determine nothing. Another trial will.
    }
  }
  return best.fit;
}

/** A dot lies this near to where the fit expects its wire. Reverberations lie farther. */
const GATE_MM = 2.5;
const STRAIGHTNESS_MM = 0.8;

/** The Ns of each frame whose three dots are all where a fit expects them. */
function labelByFit(
  frames: readonly DottedFrame[],
  nWires: readonly NWire[],
  fit: WireFit,
): Crossing[] {
  const [acrossMm, downMm] = pixelMmOf(fit.imageToProbe);
  if (!(acrossMm * downMm > 1e-10 && fit.imageToProbe.every(Number.isFinite))) return [];
  return frames.flatMap(({ probeToReference, dots }, frame) => {
    if (!probeToReference) return [];
    const toImage = invert(compose(fit.referenceToPhantom, probeToReference, fit.imageToProbe));
    function dotOf({ frontMm, backMm }: Wire): Dot | undefined {
      const [front, back] = [transformPoint(toImage, frontMm), transformPoint(toImage, backMm)];
      const [x, y] = lerp(front, back, front[2] / (front[2] - back[2]));
      const scoreOf = (candidate: Dot): number =>
        candidate.strength *
        (1 - Math.hypot((candidate.x - x) * acrossMm, (candidate.y - y) * downMm) / GATE_MM);
      return dots
        .filter((candidate) => scoreOf(candidate) > 0)
        .sort((a, b) => scoreOf(b) - scoreOf(a))[0];
    }
    return nWires.flatMap((nWire) => {
      const [a, b, c] = nWire.map(dotOf);
      if (!a || !b || !c || a === b || b === c || a === c) return [];
      const row: Row = [a, b, c];
      const offMm = positionOnRow(row, b).below * Math.hypot(c.x - a.x, c.y - a.y) * downMm;
      return Math.abs(offMm) < STRAIGHTNESS_MM
        ? crossingOf(frame, probeToReference, nWire, row)
        : [];
    });
  });
}

export interface Labelling {
  readonly crossings: readonly Crossing[];
  readonly fit: ReturnType<typeof fitWires>;
  /** About the number of crossings, less for those that fit badly. */
  readonly support: number;
}

const MIN_CROSSINGS = 4;

function refineLabelling(
  frames: readonly DottedFrame[],
  nWires: readonly NWire[],
  start: WireFit,
  pose?: Affine,
): Labelling | undefined {
  let labelling: Labelling | undefined;
  for (let round = 0; round < 3; round++) {
    const last = labelling?.fit ?? start;
    const crossings = weighByDensity(
      labelByFit(frames, nWires, last),
      pixelMmOf(last.imageToProbe)[0],
    );
    if (crossings.length < MIN_CROSSINGS) return undefined;
    const fit = fitWires(crossings, pose, 3, last);
    const support = crossings.reduce(
      (sum, crossing) => sum + 1 / (1 + errorMmOf(fit, crossing) ** 2),
      0,
    );
    labelling = { crossings, fit, support };
  }
  return labelling;
}

/** The labellings of the dots that some calibration explains, the best first. */
export function labelDots(
  frames: readonly DottedFrame[],
  nWires: readonly NWire[],
  referenceToPhantom: Affine | undefined,
): { labellings: Labelling[]; framesWithRows: number } {
  const withRows = frames.flatMap(({ probeToReference, dots }, frame) => {
    const rows = probeToReference ? findRows(dots, nWires.length) : [];
    return probeToReference && rows.length > 0 ? { frame, probeToReference, rows } : [];
  });
  if (withRows.length === 0) return { labellings: [], framesWithRows: 0 };
  const counts = withRows.map(({ rows }) => rows.length);
  // The number of rows that a fifth of the frames reach. A shallow image may never show them all.
  const count = Math.floor(quantile(counts, 0.8));
  const full = withRows.filter(({ rows }) => rows.length >= count);
  const labellings = layouts(nWires, count).flatMap((layout) => {
    const byFrame = full.map(({ frame, probeToReference, rows }) =>
      layout.map((nWire, n) => crossingOf(frame, probeToReference, nWire, rows[n])),
    );
    const start = consensusFit(byFrame, referenceToPhantom);
    return (start && refineLabelling(frames, nWires, start, referenceToPhantom)) ?? [];
  });
  return {
    labellings: labellings.sort((a, b) => b.support - a.support),
    framesWithRows: counts.filter((own) => own >= median(counts)).length,
  };
}
