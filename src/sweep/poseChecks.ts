// Poses that are legal but unlikely. Each finding names its likely cause.
import { memoize } from '../common/memo';
import { median } from '../common/statistics';
import { column, type Affine } from '../geometry/affine';
import { cross, distance, dot, length } from '../geometry/vector';
import type { Doubt } from './doubts';
import { describeFrameNumbers } from './stale/skipStale';
import { isTracked, withSkipped, type Sweep } from './sweep';

/** No hand moves this far between two frames. */
const JUMP_MM = 50;
const JUMP_RATIO = 10;
const LONGEST_GLITCH_FRAMES = 5;
const LONGEST_JUMP_MM = 500;
const PIXEL_RANGE_MM = [0.003, 3];
/** Real calibrations stay within 3 degrees of a right angle. */
const MAX_SKEW_DEG = 7;

export const pixelSizeOf = (pose: Affine): number[] => [
  length(column(pose, 0)),
  length(column(pose, 1)),
];
export const formatSize = (sizeMm: readonly number[]): string =>
  `${sizeMm.map((mm) => Number(mm.toPrecision(3))).join(' x ')} mm`;

export const hasTinyPixels = (pose: Affine): boolean =>
  pixelSizeOf(pose).some((mm) => mm < PIXEL_RANGE_MM[0]);

/** How far a tool travels, if that and its distance from the origin would be usual in metres. */
export function travelIfInMetres(poses: readonly Affine[]): number | undefined {
  if (poses.length < 5 || poses.some((pose) => length(column(pose, 3)) >= 4)) return undefined;
  const positions = poses.map((pose) => column(pose, 3));
  const travel = positions.reduce(
    (most, position) => Math.max(most, distance(position, positions[0])),
    0,
  );
  // A probe that only turns about the origin jitters, and follows no path.
  const step = median(positions.slice(1).map((position, at) => distance(position, positions[at])));
  return travel > Math.max(1e-4, 3.5 * step) && travel < 0.6
    ? Number(travel.toPrecision(2))
    : undefined;
}

/** For the poses of a tracked marker, which must be rigid. */
export function trackerPoseDoubts(name: string, poses: readonly Affine[]): Doubt[] {
  const doubts: Doubt[] = [];
  const volumes = poses.map((pose) =>
    dot(cross(column(pose, 0), column(pose, 1)), column(pose, 2)),
  );
  if (volumes.some((volume) => volume < 0)) {
    doubts.push({
      kind: 'mirrored',
      message:
        `${name} is mirrored, which no tracker reports. One axis was probably negated on export, ` +
        'and the volume may be a mirror image.',
    });
  }
  if (Math.abs(median(volumes.map(Math.abs)) - 1) > 0.05) {
    doubts.push({
      kind: 'scaled',
      message: `${name} is not rigid. It may hold the pixel size, which is then applied twice.`,
    });
  }
  return doubts;
}

interface Run {
  readonly numbers: number[];
  readonly jumpMm: number;
}

/** How far apart two poses put one pixel. */
function pixelShiftMm(a: Affine, b: Affine, x: number, y: number): number {
  let squares = 0;
  for (let n = 0; n < 3; n++)
    squares += ((b[n] - a[n]) * x + (b[4 + n] - a[4 + n]) * y + b[12 + n] - a[12 + n]) ** 2;
  return Math.sqrt(squares);
}

/** The numbers of the tracked frames, cut wherever the image jumps, and the length of each jump. */
const cutAtJumps = memoize(({ frames, width, height }: Sweep): Run[] => {
  const [numbers, stepsMm]: number[][] = [[], []];
  let before: Affine | undefined;
  for (let number = 0; number < frames.length; number++) {
    const pose = frames[number].imageToReference;
    if (!pose) continue;
    before ??= pose;
    numbers.push(number);
    stepsMm.push(
      Math.max(pixelShiftMm(before, pose, 0, 0), pixelShiftMm(before, pose, width, height)),
    );
    before = pose;
  }
  const minMm = Math.max(JUMP_MM, JUMP_RATIO * median(stepsMm));
  const runs: Run[] = [];
  numbers.forEach((number, at) => {
    if (at === 0 || stepsMm[at] > minMm) runs.push({ numbers: [], jumpMm: stepsMm[at] });
    runs[runs.length - 1].numbers.push(number);
  });
  return runs;
});

/** Skips the few frames whose pose lies far from those around them. */
export function skipWildPoses(sweep: Sweep, warnings: Set<string>): Sweep {
  const runs = cutAtJumps(sweep).map(({ numbers }) => numbers);
  const longest = runs.reduce((most, run) => Math.max(most, run.length), 0);
  const wild = runs
    .filter((run) => run.length <= Math.min(LONGEST_GLITCH_FRAMES, longest / 3))
    .flat();
  if (wild.length === 0) return sweep;
  warnings.add(
    `Skipped for a pose far from its neighbours: ${describeFrameNumbers(wild)}. ` +
      'The tracker probably confused two markers, or metal disturbed it.',
  );
  return withSkipped(sweep, new Map(wild.map((number) => [number, 'wild pose'])));
}

/** Of the pixels' size and shape. The sweep must have a tracked frame. */
export function pixelDoubts(sweep: Sweep): Doubt[] {
  const doubts: Doubt[] = [];
  const pose = sweep.frames.find(isTracked)?.imageToReference as Affine;
  const sizeMm = pixelSizeOf(pose);
  if (hasTinyPixels(pose) || sizeMm.some((mm) => mm > PIXEL_RANGE_MM[1])) {
    doubts.push({
      kind: 'pixel-size',
      message: `Pixels are ${formatSize(sizeMm)}. The calibration is probably ${hasTinyPixels(pose) ? 'in metres' : 'inverted, or not in millimetres'}.`,
    });
  }
  const cosine = dot(column(pose, 0), column(pose, 1)) / (sizeMm[0] * sizeMm[1]);
  const angleDeg = (Math.acos(cosine) * 180) / Math.PI;
  if (Math.abs(angleDeg - 90) > MAX_SKEW_DEG) {
    doubts.push({
      kind: 'skew',
      message:
        `The calibration is skewed: rows and columns lie ${Math.round(angleDeg)} degrees apart, not at a right angle. ` +
        'A number in it is probably mistyped.',
    });
  }
  return doubts;
}

export function leapDoubts(sweep: Sweep): Doubt[] {
  const leap = cutAtJumps(sweep).find(({ jumpMm }) => jumpMm > LONGEST_JUMP_MM);
  if (!leap) return [];
  const message =
    `The image leaps by ${Math.round(leap.jumpMm)} mm at frame ${leap.numbers[0]}, which makes ` +
    'the volume huge or coarse. The tracker or its reference marker was probably moved.';
  return [{ kind: 'leap', message }];
}

export function positionDoubts(sweep: Sweep): Doubt[] {
  const travel = travelIfInMetres(
    sweep.frames.filter(isTracked).map((frame) => frame.imageToReference),
  );
  const message = `The image moves by only ${travel} mm, so its positions are probably in metres.`;
  return travel ? [{ kind: 'small-positions', message }] : [];
}
