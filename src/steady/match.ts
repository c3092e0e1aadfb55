// Finds where blocks of one frame's texture lie in the next frame.
import { defineTask } from '../workers/task';
import { halveTexture, textureOf, type Texture, type TextureLayout } from './texture';

/** In cells of the texture. `right` and `bottom` lie just beyond it. */
export interface Block {
  readonly left: number;
  readonly top: number;
  readonly right: number;
  readonly bottom: number;
}

export type Shift = readonly [across: number, down: number];

export interface BlockMatch {
  /** In cells. */
  readonly shift: Shift;
  readonly correlation: number;
  /**
   * For each axis, in proportion to 1 over the shift's variance. Layered tissue fixes only the
   * depth.
   */
  readonly weights: Shift;
}

interface MatchInput {
  readonly layout: TextureLayout;
  readonly blocks: readonly Block[];
  readonly frames: readonly Uint8Array[];
  /** For each frame but the last, the shift to the next that the tracker gives, if they are to be matched. */
  readonly expected: readonly (Shift | undefined)[];
  /** How far from that to search, in cells. */
  readonly reach: Shift;
}

/** A block may lie this many cells from the frame's own shift. */
const MAX_STEPS = 4;

/** Normalised, over every `stride`th row and column of the block that stays within both. */
function correlate(
  a: Texture,
  b: Texture,
  block: Block,
  dx: number,
  dy: number,
  stride = 1,
): number {
  const { width, height, values: from } = a;
  const to = b.values;
  const [left, right] = [Math.max(block.left, -dx), Math.min(block.right, width - dx)];
  const bottom = Math.min(block.bottom, height - dy);
  const offset = dy * width + dx;
  let both = 0;
  let ofFrom = 0;
  let ofTo = 0;
  for (let y = Math.max(block.top, -dy); y < bottom; y += stride) {
    for (let at = y * width + left, end = y * width + right; at < end; at += stride) {
      const one = from[at];
      const other = to[at + offset];
      // Skip cells outside the mask, which would bias the shift toward 0.
      if (one === 0 || other === 0) continue;
      both += one * other;
      ofFrom += one * one;
      ofTo += other * other;
    }
  }
  return both / Math.sqrt(ofFrom * ofTo) || 0;
}

/** The middle of the rough search and its reach, in cells of half the size. */
export const searchWindowOf = (expected: Shift, reach: Shift): number[] =>
  [...expected, ...reach].map((cells) => Math.round(cells / 2));

/** The whole frame's shift, to the nearest two cells, from textures of half the size. */
function roughShift(a: Texture, b: Texture, expected: Shift, reach: Shift): Shift {
  const whole = { left: 0, top: 0, right: a.width, bottom: a.height };
  const [x, y, reachX, reachY] = searchWindowOf(expected, reach);
  let best = { correlation: -1, dx: x, dy: y };
  for (let dy = y - reachY; dy <= y + reachY; dy++) {
    for (let dx = x - reachX; dx <= x + reachX; dx++) {
      const correlation = correlate(a, b, whole, dx, dy, 2);
      if (correlation > best.correlation) best = { correlation, dx, dy };
    }
  }
  return [2 * best.dx, 2 * best.dy];
}

/** The sub-cell peak of a Gaussian through three values, of which the middle one is the highest. */
function peakOf(before: number, middle: number, after: number): { at: number; curvature: number } {
  const [a, b, c] = [before, middle, after].map((value) =>
    Math.log(1 + Math.max(-0.5, value / middle)),
  );
  const curvature = 2 * b - a - c;
  return { at: curvature > 0 ? (c - a) / (2 * curvature) : 0, curvature };
}

function matchBlock(a: Texture, b: Texture, block: Block, start: Shift): BlockMatch | undefined {
  const cache = new Map<number, number>();
  function at(dx: number, dy: number): number {
    const key = dy * a.width + dx;
    if (!cache.has(key)) cache.set(key, correlate(a, b, block, dx, dy));
    return cache.get(key) ?? 0;
  }
  let [x, y] = start;
  for (let attempt = 0; attempt <= MAX_STEPS; attempt++) {
    const correlation = at(x, y);
    const around = [at(x - 1, y), at(x + 1, y), at(x, y - 1), at(x, y + 1)];
    const best = around.indexOf(Math.max(...around));
    if (around[best] > correlation) {
      x += [-1, 1, 0, 0][best];
      y += [0, 0, -1, 1][best];
      continue;
    }
    if (correlation <= 0) return undefined;
    const across = peakOf(around[0], correlation, around[1]);
    const down = peakOf(around[2], correlation, around[3]);
    const signalToNoise = correlation ** 2 / (1.05 - correlation ** 2);
    return {
      shift: [x + across.at, y + down.at],
      correlation,
      weights: [signalToNoise * across.curvature, signalToNoise * down.curvature],
    };
  }
  return undefined;
}

/** For each frame but the last, each block's match in the next frame. */
export const matchFramesTask = defineTask(
  'matchFrames',
  ({ layout, blocks, frames, expected, reach }: MatchInput): (BlockMatch | undefined)[][] => {
    let last: { frame: number; full: Texture; half: Texture } | undefined;
    function texturesOf(frame: number): { full: Texture; half: Texture } {
      if (last?.frame === frame) return last;
      const full = textureOf(frames[frame], layout);
      last = { frame, full, half: halveTexture(full) };
      return last;
    }
    return expected.map((shift, frame) => {
      if (!shift) return [];
      const [a, b] = [texturesOf(frame), texturesOf(frame + 1)];
      let start = roughShift(a.half, b.half, shift, reach);
      return blocks.map((block) => {
        const match = matchBlock(a.full, b.full, block, start);
        // Blocks come in order of depth, and a good neighbour is the best start.
        if (match && match.correlation > 0.3)
          start = [Math.round(match.shift[0]), Math.round(match.shift[1])];
        return match;
      });
    });
  },
);
