// A few hundred means of a frame's pixels: enough to tell whether two frames show the same picture.
import { bytesIn, isInFile, partOfSource, readRange } from '../../common/fileRange';
import { maskBounds } from '../footprint';
import { sourceOf } from '../pixelSource';
import type { Sweep } from '../sweep';

/** Whole rows are far cheaper to fetch from a file than scattered pixels. */
const STRIPS = 5;
/** The mean of a block this wide and high has a quarter of a grabber's noise, and most of the speckle. */
const BLOCK = 4;
const BLOCKS_PER_STRIP = 48;
/** In grey levels: how far a grabber's black level wanders. */
const LARGEST_FLICKER = 8;
const OUTLIER_RATIO = 3;

export interface Pictures {
  /** A frame's block means, strip by strip. None if the mask is too small to judge by. */
  sampleOf(frame: number): Float32Array;
  /** The usual difference in grey levels, apart from flicker. */
  change(a: number, b: number): number;
  /** The share of blocks that stand out from their neighbours by this many grey levels. */
  textureShare(frame: number, contrast: number): number;
  /** In every pixel of the mask. */
  areIdentical(a: number, b: number): boolean;
  hasGreyLevels(frame: number, least: number): boolean;
}

const MIN_BLOCKS = 20;

function stripsOf(sweep: Sweep, most: number): { top: number; columns: number[] }[] {
  const [{ width, mask }, { top, bottom }] = [sweep, maskBounds(sweep)];
  const count = Math.min(most, Math.floor((bottom - top + 1) / BLOCK));
  const strips = Array.from({ length: count }, (_, n) => {
    const row = top + Math.floor(((n + 0.5) * (bottom - top + 1)) / count - BLOCK / 2);
    const inside: number[] = [];
    for (let x = 0; x + BLOCK <= width; x += BLOCK) {
      const at = row * width + x;
      if (mask[at] && mask[at + (BLOCK - 1) * (width + 1)]) inside.push(x);
    }
    const every = Math.ceil(inside.length / BLOCKS_PER_STRIP);
    return { top: row, columns: inside.filter((_x, at) => at % every === 0) };
  });
  return strips.flatMap(({ columns }) => columns).length < MIN_BLOCKS ? [] : strips;
}

function addBlockMeans(
  rows: Uint8Array,
  width: number,
  columns: readonly number[],
  means: Float32Array,
  first: number,
): void {
  for (let n = 0; n < columns.length; n++) {
    let sum = 0;
    for (let at = columns[n]; at < BLOCK * width; at += width)
      sum += rows[at] + rows[at + 1] + rows[at + 2] + rows[at + 3];
    means[first + n] = sum / BLOCK ** 2;
  }
}

/** `ends` are those of the strips, each of which may be brighter or darker as a whole. */
function changeBetween(
  a: Float32Array,
  b: Float32Array,
  ends: readonly number[],
  differences: Float32Array,
): number {
  let first = 0;
  let sum = 0;
  for (let strip = 0; strip < ends.length; strip++) {
    const end = ends[strip];
    let offset = 0;
    for (let at = first; at < end; at++)
      offset += Math.max(-LARGEST_FLICKER, Math.min(LARGEST_FLICKER, b[at] - a[at]));
    offset /= end - first;
    for (let at = first; at < end; at++) sum += differences[at] = Math.abs(b[at] - a[at] - offset);
    first = end;
  }
  // A clock or a caption inside the mask changes a few blocks a lot, and must count for little.
  for (let pass = 0; pass < 2; pass++) {
    const most = (OUTLIER_RATIO * sum) / a.length;
    sum = 0;
    for (let at = 0; at < a.length; at++) sum += Math.min(most, differences[at]);
  }
  return sum / a.length || 0;
}

/** One strip is enough for a first look, which shows most frames to be live. */
export function picturesOf(sweep: Sweep, stripCount = STRIPS): Pictures {
  const { width, frames, mask } = sweep;
  const strips = stripsOf(sweep, stripCount);
  let count = 0;
  const ends = strips.map(({ columns }) => (count += columns.length));
  const differences = new Float32Array(count);
  const samples: (Float32Array | undefined)[] = frames.map(() => undefined);
  const all = new Float32Array(count * frames.length);
  const buffer = new Uint8Array(BLOCK * width);
  const pixelsOf = (frame: number): Uint8Array => bytesIn(sourceOf(frames[frame]));

  function sampleOf(frame: number): Float32Array {
    if (samples[frame]) return samples[frame];
    const means = (samples[frame] = all.subarray(frame * count, (frame + 1) * count));
    let first = 0;
    for (const { top, columns } of strips) {
      const rows = partOfSource(sourceOf(frames[frame]), top * width, (top + BLOCK) * width);
      addBlockMeans(isInFile(rows) ? readRange(rows, buffer) : rows, width, columns, means, first);
      first += columns.length;
    }
    return means;
  }

  return {
    sampleOf,
    change: (a, b) => changeBetween(sampleOf(a), sampleOf(b), ends, differences),
    textureShare(frame, contrast) {
      const means = sampleOf(frame);
      let [rough, first] = [0, 0];
      for (const { columns } of strips) {
        for (let at = first + 1; at < first + columns.length - 1; at++)
          if (Math.abs(means[at] - (means[at - 1] + means[at + 1]) / 2) > contrast) rough++;
        first += columns.length;
      }
      return rough / count || 0;
    },
    areIdentical(a, b) {
      const [first, second] = [pixelsOf(a), pixelsOf(b)];
      for (let at = 0; at < mask.length; at++)
        if (first[at] !== second[at] && mask[at]) return false;
      return true;
    },
    hasGreyLevels(frame, least) {
      const [pixels, used] = [pixelsOf(frame), new Set<number>()];
      for (let at = 0; at < mask.length && used.size < least; at++)
        if (mask[at]) used.add(pixels[at]);
      return used.size >= least;
    },
  };
}
