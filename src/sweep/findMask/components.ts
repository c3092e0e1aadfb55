import type { PixelBounds } from '../footprint';
import { peekPixels } from '../pixelSource';
import type { Sweep } from '../sweep';

/** A few frames from all over a sweep, on a lattice of every `step`th pixel of `area`. */
export interface FrameSample {
  readonly area: PixelBounds;
  readonly step: number;
  readonly width: number;
  readonly height: number;
  readonly frames: readonly Uint8Array[];
  readonly brightest: Uint8Array;
  readonly darkest: Uint8Array;
}

/** Connected cells that are lit in some frame. */
export interface Component extends PixelBounds {
  readonly cells: Int32Array;
  /** The share of them that change from frame to frame. */
  readonly changingShare: number;
}

const SAMPLED_FRAMES = 16;
/** In grey levels. Compression changes static text by less. */
const MIN_CHANGE = 8;

export function sampleFrames(sweep: Sweep, area: PixelBounds, maxCellsASide: number): FrameSample {
  const imaged = sweep.frames.filter(({ skipReason }) => skipReason !== 'no image');
  const count = Math.min(SAMPLED_FRAMES, imaged.length);
  const spans = [area.right - area.left + 1, area.bottom - area.top + 1];
  const step = Math.ceil(Math.max(...spans) / maxCellsASide);
  const [width, height] = spans.map((span) => Math.ceil(span / step));
  const brightest = new Uint8Array(width * height);
  const darkest = new Uint8Array(width * height).fill(255);
  const frames = Array.from({ length: count }, (_, n) => {
    const pixels = peekPixels(imaged[Math.floor(((n + 0.5) * imaged.length) / count)]);
    const cells = new Uint8Array(width * height);
    for (let y = 0, to = 0; y < height; y++) {
      let from = (area.top + y * step) * sweep.width + area.left;
      for (let x = 0; x < width; x++, to++, from += step) {
        const grey = (cells[to] = pixels[from]);
        if (grey > brightest[to]) brightest[to] = grey;
        if (grey < darkest[to]) darkest[to] = grey;
      }
    }
    return cells;
  });
  return { area, step, width, height, frames, brightest, darkest };
}

/** The connected components brighter than `black`, the largest first. */
export function findComponents(
  { width, height, brightest, darkest }: FrameSample,
  black: number,
): Component[] {
  const seen = new Uint8Array(brightest.length);
  const queue = new Int32Array(brightest.length);
  const components: Component[] = [];
  let end = 0;
  for (let seed = 0; seed < seen.length; seed++) {
    if (seen[seed] || brightest[seed] <= black) continue;
    const start = end;
    let [left, right, bottom, changing] = [width, 0, 0, 0];
    seen[(queue[end++] = seed)] = 1;
    for (let next = start; next < end; next++) {
      const cell = queue[next];
      const x = cell % width;
      const y = (cell - x) / width;
      left = Math.min(left, x);
      right = Math.max(right, x);
      bottom = Math.max(bottom, y);
      if (brightest[cell] - darkest[cell] > MIN_CHANGE) changing++;
      for (let j = Math.max(0, y - 1); j <= y + 1 && j < height; j++) {
        for (let i = Math.max(0, x - 1); i <= x + 1 && i < width; i++) {
          const other = j * width + i;
          if (!seen[other] && brightest[other] > black) seen[(queue[end++] = other)] = 1;
        }
      }
    }
    const [top, cells] = [Math.floor(seed / width), queue.subarray(start, end)];
    components.push({ left, top, right, bottom, cells, changingShare: changing / cells.length });
  }
  return components.sort((a, b) => b.cells.length - a.cells.length);
}
