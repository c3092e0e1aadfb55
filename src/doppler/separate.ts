// Separates colour and power Doppler from the B-mode image that the scanner drew it on.
import { allocateShared } from '../common/sharedMemory';
import { splitColour, type ColourPlanes } from '../kernels/colour';
import { encodeFlow } from '../sweep/flow';
import type { Frame } from '../sweep/sweep';
import {
  cellOf,
  cellsAcross,
  HAS_GRAPHIC,
  IN_TISSUE,
  fractionInCells,
  type ScreenModel,
} from './screenModel';
import { isLineOrBox, takeShapes, type Shape } from './shapes';

export type FrameImage = Pick<Frame, 'pixels' | 'flow'>;

/** Distances in the Cb-Cr plane. Pure red has 136, and the darkest colours of a Doppler map about 30. */
const CERTAIN_CHROMA = 60;
const WEAKEST_PEAK_CHROMA = 24;
/** JPEG blurs an edge of colour over this distance. The true edge lies at half of the peak. */
const FRINGE_PX = 2;
/** JPEG also rings in the blocks around an edge, by up to this fraction of its chroma. */
const RINGING_FRACTION = 0.3;
const TALLEST_TEXT_PX = 20;
/** A line without its fringe. Anything wider may be a straight vessel, seen along its length. */
const WIDEST_BARE_LINE_PX = 4.5;
/** The top of some colour maps is white. */
const [PALE, WHITE] = [150, 215];
/** Smaller patches are noise; larger ones may be too where they touch a graphic, whose fringe varies. */
const [MIN_PIXELS, MIN_PIXELS_NEAR_GRAPHIC] = [4, 40];

function peakAround(chroma: Uint8Array, at: number, width: number): number {
  let peak = 0;
  for (let row = at - FRINGE_PX * width; row <= at + FRINGE_PX * width; row += width) {
    const last = Math.min(chroma.length - 1, row + FRINGE_PX);
    for (let near = Math.max(0, row - FRINGE_PX); near <= last; near++) {
      if (chroma[near] > peak) peak = chroma[near];
    }
  }
  return peak;
}

/** The offsets, in order, of the coloured pixels that are no artefact of JPEG. */
function flowPixels(
  { chroma, coloured }: ColourPlanes,
  width: number,
  skipped: Uint8Array,
): number[] {
  const across = cellsAcross(width);
  const cellPeaks = new Uint8Array(cellOf(chroma.length - 1, width) + 1);
  for (const at of coloured) {
    const cell = cellOf(at, width);
    if (chroma[at] > cellPeaks[cell]) cellPeaks[cell] = chroma[at];
  }
  const isRinging = (value: number, cell: number): boolean => {
    for (let row = cell - across; row <= cell + across; row += across) {
      const last = Math.min(cellPeaks.length - 1, row + 1);
      for (let near = Math.max(0, row - 1); near <= last; near++) {
        if (value < RINGING_FRACTION * cellPeaks[near]) return true;
      }
    }
    return false;
  };
  const found = [];
  for (const at of coloured) {
    if (skipped[at]) continue;
    if (chroma[at] < CERTAIN_CHROMA) {
      if (isRinging(chroma[at], cellOf(at, width))) continue;
      const peak = peakAround(chroma, at, width);
      if (peak < WEAKEST_PEAK_CHROMA || 2 * chroma[at] < peak) continue;
    }
    found.push(at);
  }
  return found;
}

/** Adds the white runs that lie between two flow pixels of a row. */
function withWhiteCentres(offsets: readonly number[], luma: Uint8Array, width: number): number[] {
  const all = [...offsets];
  for (let n = 1; n < offsets.length; n++) {
    const [from, to] = [offsets[n - 1] + 1, offsets[n]];
    let end = from;
    let sum = 0;
    while (end < to && luma[end] >= PALE) sum += luma[end++];
    if (end === to && sum >= WHITE * (to - from) && to - from <= to % width)
      for (let at = from; at < to; at++) all.push(at);
  }
  return all;
}

/** Hides each graphic behind what lies on both sides of it. */
function fillGraphics(
  image: Uint8Array,
  graphics: Int32Array,
  mix: (a: number, b: number) => number,
): void {
  for (let n = 0; n < graphics.length; n += 3) {
    image[graphics[n]] =
      graphics[n + 1] < 0 ? 0 : mix(image[graphics[n + 1]], image[graphics[n + 2]]);
  }
}

function mayBeFlow(shape: Shape, model: ScreenModel, screenHeight: number): boolean {
  const { offsets, top, width, height } = shape;
  const isBanner = width > 0.9 * model.width && (top === 0 || top + height === screenHeight);
  if (offsets.length < MIN_PIXELS || isBanner) return false;
  const isNearGraphic = (): boolean => fractionInCells(shape, HAS_GRAPHIC, model) > 0.5;
  if (fractionInCells(shape, IN_TISSUE, model) >= 0.5) {
    return offsets.length >= MIN_PIXELS_NEAR_GRAPHIC || !isNearGraphic();
  }
  // Outside the tissue, colour may be changing text or an ECG, but also a water phantom's tube.
  const isSolid =
    Math.min(width, height) > TALLEST_TEXT_PX && offsets.length > 0.4 * width * height;
  return isSolid && !isNearGraphic();
}

/** One byte a pixel, reused from frame to frame and left cleared. */
let marks = new Uint8Array();

/** One frame of interleaved RGB. Under flow the grey image is black, as blood is. */
export function separateFlow(rgb: Uint8Array, model: ScreenModel): FrameImage {
  const { width, graphics } = model;
  const planes = splitColour(rgb, model.tints);
  const pixels = allocateShared(planes.luma.length);
  pixels.set(planes.luma);
  if (marks.length !== pixels.length) marks = new Uint8Array(pixels.length);
  for (let n = 0; n < graphics.length; n += 3) marks[graphics[n]] = 1;
  const offsets = withWhiteCentres(flowPixels(planes, width, marks), pixels, width);
  for (const at of offsets) marks[at] = 1;
  for (let n = 0; n < graphics.length; n += 3) marks[graphics[n]] = 0;
  let flow: Uint8Array | undefined;
  for (const shape of takeShapes(marks, width, offsets)) {
    if (!mayBeFlow(shape, model, pixels.length / width)) continue;
    for (const at of shape.offsets) pixels[at] = 0;
    // A box that was moved, or shown for only part of the recording, is not among the graphics.
    if (isLineOrBox(shape, WIDEST_BARE_LINE_PX)) continue;
    flow ??= allocateShared(pixels.length);
    for (const at of shape.offsets) {
      // The sum of the channels rises along the usual maps: dark to red to yellow, and to blue to cyan.
      const strength = (rgb[3 * at] + rgb[3 * at + 1] + rgb[3 * at + 2]) >> 1;
      flow[at] = encodeFlow(strength, rgb[3 * at + 2] > rgb[3 * at]);
    }
  }
  fillGraphics(pixels, graphics, (a, b) => (a + b) >> 1);
  if (!flow) return { pixels };
  fillGraphics(flow, graphics, Math.min);
  return { pixels, flow };
}
