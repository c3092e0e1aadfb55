// What stays the same on a scanner's screen through a recording: the tint, where tissue is shown, and
// the graphics drawn over it. Found once, from a few frames.
import { splitColour } from '../kernels/colour';
import { findBoxSides } from './boxSides';
import { isBar, isLineOrBox, thinAndSolidShapes, type Shape } from './shapes';
import { findTint, NO_TINT } from './tint';

/** Plain data, which is sent to the workers. */
export interface ScreenModel {
  readonly width: number;
  readonly tints: Float32Array;
  /** For each square of `CELL_PX`, a sum of `IN_TISSUE` and `HAS_GRAPHIC`. */
  readonly cells: Uint8Array;
  /** For each pixel of a graphic over tissue: its offset, and those of the tissue on either side, or -1. */
  readonly graphics: Int32Array;
}

export const [IN_TISSUE, HAS_GRAPHIC] = [1, 2];
const CELL_PX = 8;
export const cellsAcross = (width: number): number => ((width + CELL_PX - 1) / CELL_PX) | 0;

export function cellOf(at: number, width: number): number {
  const row = (at / width) | 0;
  return ((row / CELL_PX) | 0) * cellsAcross(width) + (((at - row * width) / CELL_PX) | 0);
}

/** The fraction of a shape that lies in cells with a flag. */
export function fractionInCells(
  { offsets }: Pick<Shape, 'offsets'>,
  flag: number,
  { cells, width }: Pick<ScreenModel, 'cells' | 'width'>,
): number {
  let count = 0;
  for (const at of offsets) if (cells[cellOf(at, width)] & flag) count++;
  return count / offsets.length;
}

const SAMPLED_FRAMES = 12;
/**
 * A graphic is coloured in this fraction of the frames, and its chroma varies by no more than this.
 */
const STATIC_FRACTION = 0.8;
const STATIC_CHROMA_SD = 10;
/** Grey levels: tissue is brighter than the first, and a still picture varies by less than the second. */
const [BLACK, STATIC_RANGE] = [10, 10];
const [WHITE_LINE, MIN_WHITE_PIXELS] = [170, 8];
/** How far to look for tissue beside a graphic. */
const WIDEST_FILL_PX = 12;

/** Over the sampled frames, for each pixel. */
interface Statistics {
  readonly frames: number;
  readonly darkest: Uint8Array;
  readonly brightest: Uint8Array;
  readonly colouredCount: Uint8Array;
  readonly chromaSum: Uint16Array;
  readonly chromaSquares: Uint32Array;
  readonly chromaMax: Uint8Array;
}

function gatherStatistics(samples: readonly Uint8Array[], tints: Float32Array): Statistics {
  const count = samples[0].length / 3;
  const [brightest, colouredCount, chromaMax] = [0, 0, 0].map(() => new Uint8Array(count));
  const darkest = new Uint8Array(count).fill(255);
  const [chromaSum, chromaSquares] = [new Uint16Array(count), new Uint32Array(count)];
  for (const rgb of samples) {
    const { luma, chroma, coloured } = splitColour(rgb, tints);
    for (let at = 0; at < count; at++) {
      darkest[at] = Math.min(darkest[at], luma[at]);
      brightest[at] = Math.max(brightest[at], luma[at]);
    }
    for (const at of coloured) {
      colouredCount[at]++;
      chromaSum[at] += chroma[at];
      chromaSquares[at] += chroma[at] ** 2;
      chromaMax[at] = Math.max(chromaMax[at], chroma[at]);
    }
  }
  const frames = samples.length;
  return { frames, darkest, brightest, colouredCount, chromaSum, chromaSquares, chromaMax };
}

/** The cells that show grey tissue, and those between them, which may be lumen. All, if hardly any does. */
function findTissueCells(statistics: Statistics, width: number): Uint8Array {
  const { brightest, colouredCount, frames } = statistics;
  const across = cellsAcross(width);
  const down = Math.ceil(brightest.length / width / CELL_PX);
  const counts = new Uint8Array(across * down);
  for (let at = 0; at < brightest.length; at++) {
    if (brightest[at] > BLACK && colouredCount[at] <= frames / 4) counts[cellOf(at, width)]++;
  }
  const isFull = (cell: number): boolean => counts[cell] > 0.6 * CELL_PX ** 2;
  // A line of text can fill a cell too, but not a square of four.
  const isTissue = (cell: number): boolean =>
    isFull(cell) &&
    [1, -1].some((dx) =>
      [across, -across].some((dy) => [dx, dy, dx + dy].every((to) => isFull(cell + to))),
    );
  if ([...counts.keys()].filter(isTissue).length < 0.05 * counts.length)
    return counts.fill(IN_TISSUE);
  const cells = new Uint8Array(counts.length);
  const fillBetween = (first: number, step: number, length: number): void => {
    const line = Array.from({ length }, (_, n) => first + n * step);
    const [from, to] = [line.findIndex(isTissue), line.findLastIndex(isTissue)];
    if (from >= 0) for (const cell of line.slice(from, to + 1)) cells[cell] = IN_TISSUE;
  };
  for (let row = 0; row < down; row++) fillBetween(row * across, 1, across);
  for (let column = 0; column < across; column++) fillBetween(column, across, down);
  return cells;
}

/** A vessel that the probe follows may stay in place, but its edge comes and goes. */
function hasFlickeringEdge(
  shape: Shape,
  isStatic: Uint8Array,
  width: number,
  statistics: Statistics,
): boolean {
  const { chromaMax } = statistics;
  let [edge, flickering, peak] = [0, 0, 0];
  for (const at of shape.offsets) peak = Math.max(peak, chromaMax[at]);
  for (const at of shape.offsets) {
    for (const near of [at - 1, at + 1, at - width, at + width]) {
      if (isStatic[near] !== 0) continue;
      edge++;
      if (chromaMax[near] > 0.4 * peak) flickering++;
    }
  }
  return flickering > 0.6 * edge;
}

/** Markers and logos keep to the rim of the tissue. */
function liesAmidTissue(shape: Shape, width: number, { brightest }: Statistics): boolean {
  const centre = (shape.top + (shape.height >> 1)) * width + shape.left + (shape.width >> 1);
  const hasTissueAlong = (step: number, halfPx: number): boolean =>
    Array.from({ length: 16 }, (_, n) => centre + step * (Math.ceil(halfPx) + 12 + n)).some(
      (at) => brightest[at] > BLACK,
    );
  const [halfX, halfY] = [shape.width / 2, shape.height / 2];
  return [1, -1].every(
    (sign) => hasTissueAlong(sign, halfX) && hasTissueAlong(sign * width, halfY),
  );
}

function findGraphics(statistics: Statistics, width: number): Pick<Shape, 'offsets'>[] {
  const { frames, darkest, brightest, colouredCount, chromaSum, chromaSquares } = statistics;
  const [isStatic, isWhite] = [new Uint8Array(darkest.length), new Uint8Array(darkest.length)];
  let [changing, flowing] = [0, 0];
  for (let at = 0; at < darkest.length; at++) {
    const count = colouredCount[at];
    if (brightest[at] - darkest[at] > STATIC_RANGE) changing++;
    if (darkest[at] > WHITE_LINE && count < frames / 2) isWhite[at] = 1;
    if (count === 0) continue;
    const variance = chromaSquares[at] / count - (chromaSum[at] / count) ** 2;
    if (count >= STATIC_FRACTION * frames && variance <= STATIC_CHROMA_SD ** 2) isStatic[at] = 1;
    else flowing++;
  }
  const { thin, solid } = thinAndSolidShapes(isStatic, width);
  // In a still picture flow is as static as text, and only shape tells them apart.
  if (frames < 4 || changing < 0.005 * darkest.length) {
    return [
      ...thin.filter((shape) => isLineOrBox(shape)),
      ...solid.filter(isBar),
      { offsets: findBoxSides(isStatic, width) },
    ];
  }
  const flickers = (shape: Shape): boolean => hasFlickeringEdge(shape, isStatic, width, statistics);
  const vessels = solid.filter(
    (shape) => !isBar(shape) && liesAmidTissue(shape, width, statistics),
  );
  const coloured = [...thin, ...solid].filter(
    (shape) => !vessels.includes(shape) && !flickers(shape),
  );
  // Some scanners draw the Doppler box in white.
  const white = flowing > 0 ? thinAndSolidShapes(isWhite, width).thin : [];
  return [...coloured, ...white.filter((shape) => shape.offsets.length >= MIN_WHITE_PIXELS)];
}

/** For each pixel of the graphics, the nearest pair of other pixels that it lies between. */
function listFills(offsets: readonly number[], width: number, count: number): Int32Array {
  const isGraphic = new Uint8Array(count);
  for (const at of offsets) isGraphic[at] = 1;
  const fills = new Int32Array(3 * offsets.length).fill(-1);
  offsets.forEach((at, index) => {
    fills[3 * index] = at;
    let narrowest = WIDEST_FILL_PX;
    for (const step of [1, width, width + 1, width - 1]) {
      let [before, after] = [1, 1];
      while (before < narrowest && isGraphic[at - before * step] !== 0) before++;
      while (after < narrowest && isGraphic[at + after * step] !== 0) after++;
      if (before + after > narrowest) continue;
      narrowest = before + after - 1;
      fills.set([at - before * step, at + after * step], 3 * index + 1);
    }
  });
  return fills;
}

/** `rgbAt` gives a frame's interleaved RGB, and is asked for only a few. */
export async function findScreenModel(
  frameCount: number,
  width: number,
  rgbAt: (frame: number) => Uint8Array | Promise<Uint8Array>,
): Promise<ScreenModel> {
  const samples = [];
  const count = Math.min(SAMPLED_FRAMES, frameCount);
  for (let n = 0; n < count; n++)
    samples.push(await rgbAt(Math.floor(((n + 0.5) * frameCount) / count)));
  if (samples.every((rgb) => splitColour(rgb, NO_TINT).coloured.length === 0)) {
    const cells = new Uint8Array(samples[0] ? cellOf(samples[0].length / 3 - 1, width) + 1 : 0);
    return { width, tints: NO_TINT, cells: cells.fill(IN_TISSUE), graphics: new Int32Array() };
  }
  const tints = findTint(samples);
  const statistics = gatherStatistics(samples, tints);
  const cells = findTissueCells(statistics, width);
  const graphics = findGraphics(statistics, width);
  const offsets = graphics
    .filter((shape) => fractionInCells(shape, IN_TISSUE, { cells, width }) >= 0.5)
    .flatMap((shape) => shape.offsets);
  for (const at of graphics.flatMap((shape) => shape.offsets))
    cells[cellOf(at, width)] |= HAS_GRAPHIC;
  return { width, tints, cells, graphics: listFills(offsets, width, samples[0].length / 3) };
}
