// Pictures that a scanner or grabber delivered without scanning them there.
import { mean } from '../../common/statistics';
import { distance } from '../../geometry/vector';
import type { PlacedFrame } from '../footprint';
import type { Pictures } from './pictureSample';
import { liftMm } from '../steps';

/** Speckle covers at least this share of a picture of tissue. */
const MIN_TEXTURE_SHARE = 0.3;
/** In grey levels: what rounding and a video codec change in a still picture. */
const MIN_NOISE = 0.25;
/** Texture must stand out from the noise by this factor, and a live picture change by this factor more. */
const CONTRAST = 2.5;
/** How much the noise between two frames may vary. */
const NOISE_SPREAD = 1.5;
/** A tracker's jitter stays below both: in all, and for each frame that has passed. */
const [REST_MM, REST_MM_PER_FRAME] = [1, 0.1];
/** A picture with fewer is drawn, and may well be the same in two places. */
const MIN_GREY_LEVELS = 16;
/** Two plain pictures can be alike by chance, but not in this share of a recording. */
const SLOW_SCANNER_SHARE = 0.1;
/** No tissue looks the same over this distance. */
const SAME_TISSUE_MM = 5;

const apartMm = ({ cornersMm: a }: PlacedFrame, { cornersMm: b }: PlacedFrame): number =>
  (distance(a[0], b[0]) + distance(a[1], b[1]) + distance(a[2], b[2]) + distance(a[3], b[3])) / 4;

const hasTexture = (pictures: Pictures, frame: number, noise: number): boolean =>
  pictures.textureShare(frame, CONTRAST * noise) >= MIN_TEXTURE_SHARE;

/**
 * How much the picture changes when the probe moves as far, in no more steps, from the frame at
 * `from` in the direction `way`. Nothing at the recording's end.
 */
function liveChange(
  placed: readonly PlacedFrame[],
  pictures: Pictures,
  from: number,
  way: 1 | -1,
  { travelMm, steps }: { travelMm: number; steps: number },
): number | undefined {
  if (!placed[from + way]) return undefined;
  let to = from + way;
  const reachMm = Math.min(travelMm, SAME_TISSUE_MM);
  while (
    Math.abs(to - from) < steps &&
    placed[to + way] &&
    apartMm(placed[from], placed[to + way]) <= reachMm
  )
    to += way;
  const share = Math.min(1, travelMm / apartMm(placed[from], placed[to]));
  return share * pictures.change(placed[from].index, placed[to].index);
}

const GLANCED_STEPS = 4;
/** Of the change over all those steps to that of one. Noise alone gives 1. */
const LEAST_GROWTH = 1.4;

/**
 * How many of the next frames are plainly live: a few steps all change the picture alike, and the
 * change adds up or is as large as the speckle. 0 decides nothing.
 */
function countPlainlyLive(placed: readonly PlacedFrame[], glance: Pictures, first: number): number {
  if (first + GLANCED_STEPS >= placed.length) return 0;
  // In a sweep this slow only a long repeat counts, so the steps may be longer.
  const stepMm = apartMm(placed[first], placed[first + GLANCED_STEPS]) / GLANCED_STEPS;
  const stride =
    stepMm < REST_MM_PER_FRAME ? Math.min(8, Math.ceil(REST_MM / GLANCED_STEPS / stepMm)) : 1;
  const last = first + stride * GLANCED_STEPS;
  if (last >= placed.length) return 0;
  let [least, most, sum] = [Infinity, 0, 0];
  for (let at = first; at < last; at += stride) {
    const change = glance.change(placed[at].index, placed[at + stride].index);
    [least, most, sum] = [Math.min(least, change), Math.max(most, change), sum + change];
  }
  if (least < MIN_NOISE || most > 2 * least) return 0;
  const frame = placed[first].index;
  const isLive =
    glance.change(frame, placed[last].index) > (LEAST_GROWTH * sum) / GLANCED_STEPS ||
    glance.textureShare(frame, CONTRAST * least) < MIN_TEXTURE_SHARE / 2;
  return isLive ? last - first : 0;
}

/** The last of the frames after `first` that show its picture, if they have been shown to be no new scans. */
function endOfRepeats(
  placed: readonly PlacedFrame[],
  pictures: Pictures,
  first: number,
): { last: number; isRepeat: boolean; mayBeChance?: boolean } {
  const frame = placed[first].index;
  const changeTo = (at: number, from = first): number =>
    pictures.change(placed[from].index, placed[at].index);
  const firstChange = changeTo(first + 1);
  let last = first;
  if (firstChange === 0 && !hasTexture(pictures, frame, MIN_NOISE)) {
    // Wires in water have too little texture to judge by, but never repeat to the last pixel.
    while (placed[last + 1] && pictures.areIdentical(frame, placed[last + 1].index)) last++;
    // The planes on either side of a drawn ball's middle are the same too, as are the next two.
    const isBetweenOthers =
      last > first &&
      first > 0 &&
      last < placed.length - 1 &&
      !pictures.areIdentical(placed[first - 1].index, placed[last + 1].index);
    return { last, isRepeat: isBetweenOthers, mayBeChance: last === first + 1 };
  }
  let noise = Math.max(MIN_NOISE, firstChange);
  const mostNoise = CONTRAST * noise;
  if (!hasTexture(pictures, frame, noise)) return { last, isRepeat: false };
  for (last++; placed[last + 1]; last++) {
    const change = changeTo(last + 1);
    if (change > Math.min(NOISE_SPREAD * noise, mostNoise)) break;
    // The repeats begin later: `first` is the live frame before them.
    if (CONTRAST * Math.max(MIN_NOISE, changeTo(last + 1, last)) < noise)
      return { last: first, isRepeat: false };
    noise = Math.max(noise, change);
  }
  const travelMm = placed
    .slice(first, last + 1)
    .reduce((most, each) => Math.max(most, apartMm(placed[first], each)), 0);
  const move = { travelMm, steps: last - first };
  const live = [
    liveChange(placed, pictures, first, -1, move),
    liveChange(placed, pictures, last, 1, move),
  ].flatMap((change) => change ?? []);
  const isCertain = travelMm > SAME_TISSUE_MM && live.length === 0;
  const isExact = firstChange === 0 && pictures.areIdentical(frame, placed[first + 1].index);
  return {
    last,
    isRepeat: isExact || isCertain || (live.length > 0 && Math.min(...live) >= CONTRAST * noise),
  };
}

/**
 * The frames that repeat an earlier picture, though the probe has moved on: the scanner was frozen,
 * or is slower than the recording. A live picture changes with each move, which tells it from noise.
 */
export function findRepeatedPictures(
  placed: readonly PlacedFrame[],
  pictures: Pictures,
  glance: Pictures,
): number[] {
  const [repeated, lone]: number[][] = [[], []];
  for (let first = 0; first < placed.length - 1;) {
    const live = countPlainlyLive(placed, glance, first);
    if (live > 0) {
      first += live;
      continue;
    }
    const { last, isRepeat, mayBeChance } = endOfRepeats(placed, pictures, first);
    const hasMoved = (at: number): boolean =>
      apartMm(placed[first], placed[at]) > Math.min(REST_MM, REST_MM_PER_FRAME * (at - first));
    const later = isRepeat ? Array.from({ length: last - first }, (_, n) => first + 1 + n) : [];
    const moved = later.filter(hasMoved);
    if (
      moved.some((at) => at === last || apartMm(placed[first], placed[at]) > REST_MM) &&
      pictures.hasGreyLevels(placed[first].index, MIN_GREY_LEVELS)
    )
      for (const at of moved) (mayBeChance ? lone : repeated).push(placed[at].index);
    first = isRepeat ? last + 1 : Math.max(last, first + 1);
  }
  return lone.length >= SLOW_SCANNER_SHARE * placed.length ? [...repeated, ...lone] : repeated;
}

/** In grey levels: the noise of a blank picture's blocks, and how far a real one lies from it. */
const [FLAT_WITHIN, ABRUPT_BY] = [4, 12];
/** The rest may be a message such as "No signal". */
const MIN_FLAT_SHARE = 0.9;
const LIFTED_MM = 2;
/** Video's black is 16. */
const BRIGHTEST_BLACK = 20;

function shareWithin(sample: Float32Array, level: number, reach: number): number {
  let count = 0;
  for (let at = 0; at < sample.length; at++) if (Math.abs(sample[at] - level) <= reach) count++;
  return count / sample.length;
}

/** A message may cover some of a strip, but not most of it. */
function isPlainlyUneven(sample: Float32Array): boolean {
  let steps = 0;
  for (let at = 1; at < sample.length; at++)
    if (Math.abs(sample[at] - sample[at - 1]) > FLAT_WITHIN) steps++;
  return steps > 0.4 * sample.length;
}

/** The one grey that a picture shows, if it does. */
function flatLevelOf(sample: Float32Array): number | undefined {
  const some = [0.1, 0.3, 0.5, 0.7, 0.9].map((share) => sample[Math.floor(share * sample.length)]);
  const level = some.sort((a, b) => a - b)[2];
  return shareWithin(sample, level, FLAT_WITHIN) >= MIN_FLAT_SHARE ? level : undefined;
}

/**
 * The frames in which the video signal dropped out. Water is as empty, but echoes fade into it,
 * whereas here most of the picture vanishes from one frame to the next.
 */
export function findBlankPictures(
  placed: readonly PlacedFrame[],
  pictures: Pictures,
  glance: Pictures,
): number[] {
  const levels = placed.map(({ index }) =>
    isPlainlyUneven(glance.sampleOf(index)) ? undefined : flatLevelOf(pictures.sampleOf(index)),
  );
  const blank: number[] = [];
  for (let first = 0, last = 0; first < placed.length; first = ++last) {
    const level = levels[first];
    if (level === undefined) continue;
    while (Math.abs((levels[last + 1] ?? Infinity) - level) <= FLAT_WITHIN) last++;
    // A probe in the air shows nothing either, and ends its sweep.
    const from = placed[first - 1] ?? placed[last + 1];
    if (!from || placed.slice(first, last + 1).some((to) => liftMm({ from, to }) > LIFTED_MM))
      continue;
    const abrupt = [placed[first - 1], placed[last + 1]].filter(
      (next) =>
        next &&
        1 - shareWithin(pictures.sampleOf(next.index), level, ABRUPT_BY) >= MIN_TEXTURE_SHARE,
    );
    const isBetweenBrighter =
      abrupt.length === 2 &&
      level <= BRIGHTEST_BLACK &&
      abrupt.every(({ index }) => mean([...pictures.sampleOf(index)]) > level);
    if (isBetweenBrighter || abrupt.some(({ index }) => hasTexture(pictures, index, 1)))
      for (let at = first; at <= last; at++) blank.push(placed[at].index);
  }
  return blank;
}
