// Which of a tracker's samples belongs to which image.
import { InputError } from '../../common/errors';
import type { Affine } from '../../geometry/affine';
import { posesAt } from '../../sweep/poseStream';
import type { ImageSeries, Tracking } from '../../formats/values/imageSeries';
import { needsOption } from '../../formats/values/readOptions';
import type { Doubt } from '../../sweep/doubts';

/** No tracker is this slow. */
const LONGEST_INTERVAL_S = 0.9;

export const MISSING_TIMES_MESSAGE =
  'A lag needs a time for every image and pose, and some have none. Leave it out.';

interface Timing {
  readonly lagMs?: number;
  /** The lag comes from the probe's calibration, and says nothing of when a video began. */
  readonly isLagOfProbe?: boolean;
  /** Receives what had to be guessed. */
  readonly doubts: Doubt[];
}

type Rows = readonly (number | undefined)[];

const baseName = (path: string): string => path.replace(/^.*[\\/]/, '').toLowerCase();
const stemOf = (path: string): string => baseName(path).replace(/\.[a-z]\w{1,3}$/, '');
const numberIn = (path = ''): number => Number(/(\d+)\D*$/.exec(stemOf(path))?.[1]);

/** Nothing if a key comes twice, since the rows are then no list of images. */
function rowsByKey<Key>(keys: readonly Key[], lookups: readonly Key[]): Rows | undefined {
  const rows = new Map(keys.map((key, row) => [key, row]));
  return rows.size === keys.length ? lookups.map((key) => rows.get(key)) : undefined;
}

function rowsByFile({ frames, warnings }: ImageSeries, fileNames: readonly string[]): Rows {
  const names = frames.map(({ fileName }) => fileName ?? '');
  // A spreadsheet drops the zeros before a name that is only a number.
  const keyOf = (name: string): string => stemOf(name).replace(/^0+(?=\d+$)/, '');
  const named = fileNames.map((name, row) => keyOf(name) || `/${row}`);
  const rows = rowsByKey(named, names.map(keyOf));
  if (!rows || new Set(names.map(keyOf)).size < names.length)
    throw new InputError(
      'Two rows of the pose table, or two images, have the same file name. Give one sweep at a time.',
    );
  const matched = rows.filter((row) => row !== undefined).length;
  if (matched === 0) {
    throw new InputError(
      `The pose table names files such as ${baseName(fileNames[0])}, but the images are such as ` +
        `${baseName(names[0])}. Correct that column, or remove it to match them in order.`,
    );
  }
  if (matched < frames.length)
    warnings.add(
      `${frames.length - matched} images have no row in the pose table, and are skipped.`,
    );
  if (matched < named.length)
    warnings.add(`${named.length - matched} rows of the pose table name no image that is here.`);
  return rows;
}

/** A column of frame numbers may count the images, or be the tracker's own counter. */
function rowsByNumber(
  { frames, warnings }: ImageSeries,
  numbers: readonly number[],
  doubts?: Doubt[],
): Rows | undefined {
  const sorted = numbers.toSorted((a, b) => a - b);
  if (numbers.length === frames.length) return rowsByKey(numbers, sorted);
  const inNames = frames.map(({ fileName }) => numberIn(fileName));
  const first = sorted[sorted.length - 1] === frames.length ? 1 : 0;
  const isNamed = new Set(inNames).size === frames.length && inNames.every(Number.isFinite);
  const own = isNamed ? inNames : frames.map((_, at) => first + at);
  const [fewer, more] = [numbers, own].sort((a, b) => a.length - b.length);
  const among = new Set(more);
  // With more rows than images, only gaps in the images' numbers show that the rows count images.
  const hasGaps = isNamed && own[own.length - 1] - own[0] >= own.length;
  const rows =
    fewer.every((number) => among.has(number)) &&
    (fewer === numbers || hasGaps) &&
    rowsByKey(numbers, own);
  if (!rows) return undefined;
  const message =
    `There are ${frames.length} images and ${numbers.length} poses. They are matched by the table's frame numbers, ` +
    `${isNamed ? 'to the numbers in the names' : `counted from ${first}`}.`;
  // Only a row for the first or the last image shows where the count begins.
  if (isNamed || first === 1 || sorted[0] === 0) warnings.add(message);
  else
    doubts?.push({
      kind: 'frame-numbers',
      message: `${message} If they count from 1, every pose is one frame off.`,
    });
  return rows;
}

const hasTrackersClock = ({ frames, hasOwnClock }: ImageSeries): boolean =>
  !hasOwnClock && frames.every(({ timeS }) => timeS !== undefined);

/**
 * Each image's row, by file names, frame numbers or equal counts. Undefined if they must be matched
 * by time.
 */
export function rowsOf(
  series: ImageSeries,
  tracking: Tracking,
  doubts?: Doubt[],
): Rows | undefined {
  const { frames } = series;
  const inOrder = tracking.count === frames.length ? frames.map((_, at) => at) : undefined;
  if (tracking === series.tracking) return inOrder;
  if (tracking.fileNames && frames[0]?.fileName) return rowsByFile(series, tracking.fileNames);
  if (tracking.timesS && hasTrackersClock(series)) return undefined;
  const numbers = tracking.frameNumbers ?? tracking.fileNames?.map(numberIn);
  const canUseTimes = !inOrder && tracking.timesS && frames[0]?.timeS !== undefined;
  const hasNumbers = numbers?.every(Number.isFinite) && !canUseTimes;
  return (numbers && hasNumbers ? rowsByNumber(series, numbers, doubts) : undefined) ?? inOrder;
}

/** The images' times on the tracker's clock. An image with none of its own takes that of its row. */
export function frameTimesOf(
  series: ImageSeries,
  { timesS }: Tracking,
  rows?: Rows,
): (number | undefined)[] {
  // A cine's lag counts from its first frame.
  const keepsOwn = !!series.source || !series.hasOwnClock;
  return series.frames.map(({ timeS }, at) => {
    const ofRow = timesS?.[rows?.[at] ?? -1];
    return keepsOwn ? (timeS ?? ofRow) : (ofRow ?? timeS);
  });
}

const spanOf = (timesS: readonly number[]): string =>
  `${timesS[0].toFixed(2)} to ${timesS[timesS.length - 1].toFixed(2)} s`;

function askForStart(
  frameTimesS: readonly number[],
  timesS: readonly number[],
  probeLagMs = 0,
): InputError {
  const togetherMs = Math.round(1000 * (timesS[0] - frameTimesS[0]) + probeLagMs);
  const finding =
    `Its ${frameTimesS.length} images run from ${spanOf(frameTimesS)} by their own clock, and the ` +
    `${timesS.length} poses from ${spanOf(timesS)}.`;
  const atZero =
    Math.abs(timesS[0]) < frameTimesS[frameTimesS.length - 1] && togetherMs !== probeLagMs;
  return needsOption(
    `${finding} Give the tracker's time at the first frame with --lag, in ms: --lag=${togetherMs} if both began together.`,
    {
      option: 'lagMs',
      question: `${finding} When was the first frame taken?`,
      choices: [
        { label: 'With the first pose', options: { lagMs: togetherMs } },
        ...(atZero ? [{ label: "At the tracker's time 0", options: { lagMs: probeLagMs } }] : []),
      ],
    },
  );
}

function posesByTime(
  series: ImageSeries,
  frameTimesS: readonly number[],
  stream: { timesS: readonly number[]; poses: readonly (Affine | undefined)[] },
  { lagMs, isLagOfProbe, doubts }: Timing,
): (Affine | undefined)[] {
  const [{ width, height, hasOwnClock }, { timesS, poses }] = [series, stream];
  if (hasOwnClock && (lagMs === undefined || isLagOfProbe))
    throw askForStart(frameTimesS, timesS, lagMs);
  const poseTimesS = frameTimesS.map((timeS) => timeS + (lagMs ?? 0) / 1000);
  const matched = posesAt(stream, poseTimesS, [(width - 1) / 2, (height - 1) / 2, 0]);
  if (!matched.some(Boolean) && poses.some(Boolean)) {
    throw new InputError(
      `Its ${frameTimesS.length} images run from ${spanOf(frameTimesS)}, and the ${poses.length} poses ` +
        `from ${spanOf(timesS)}. Give times in seconds, and the difference of the clocks as the lag: ` +
        `${Math.round(1000 * (timesS[0] - frameTimesS[0]))} ms, if both began together.`,
    );
  }
  const intervalS = (timesS[timesS.length - 1] - timesS[0]) / (timesS.length - 1);
  if (intervalS >= LONGEST_INTERVAL_S) {
    doubts.push({
      kind: 'slow-poses',
      message:
        `The poses lie ${Number(intervalS.toPrecision(3))} s apart, so their times are probably not in seconds. ` +
        'For milliseconds, name the column "time (ms)".',
    });
  }
  return matched;
}

/** One pose and time for each frame. `poses` has one for each sample of the tracking. */
export function matchPoses(
  series: ImageSeries,
  tracking: Tracking,
  poses: readonly (Affine | undefined)[],
  timing: Timing,
): { poses: (Affine | undefined)[]; timesS: (number | undefined)[] } {
  const { lagMs } = timing;
  const rows = rowsOf(series, tracking, timing.doubts);
  const timesS = frameTimesOf(series, tracking, rows);
  if (rows && !lagMs) return { poses: rows.map((row) => poses[row ?? -1]), timesS };
  const isTimed = timesS.every(
    (timeS, at) => timeS !== undefined || (rows && rows[at] === undefined),
  );
  if (!tracking.timesS || !isTimed) {
    if (lagMs) throw new InputError(MISSING_TIMES_MESSAGE);
    throw new InputError(
      `There are ${series.frames.length} images but ${poses.length} poses, and no times to match them by. ` +
        'Give one pose for each image, or time stamps for both.',
    );
  }
  const frameTimesS = timesS.map((timeS) => timeS ?? NaN);
  return {
    poses: posesByTime(
      series,
      frameTimesS,
      { timesS: tracking.timesS, poses },
      rows ? { ...timing, isLagOfProbe: false } : timing,
    ),
    timesS,
  };
}
