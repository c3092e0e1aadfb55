// Poses that are legal but unlikely. Each finding names its likely cause.
import { memoize } from '../common/memo';
import { median } from '../common/statistics';
import { column, compose, fromColumns, type Affine } from '../geometry/affine';
import { cross, distance, dot, length } from '../geometry/vector';
import { copyFrame } from './pixelSource';
import { findStepBack } from './poseStream';
import { isTracked, type Frame, type Sweep } from './sweep';

/** No hand moves this far between two frames. */
const JUMP_MM = 50;
const JUMP_RATIO = 10;
const LONGEST_GLITCH_FRAMES = 5;
const LONGEST_JUMP_MM = 500;
const PIXEL_RANGE_MM = [0.003, 3];
const SIZE_TOLERANCE = 0.01;

const pixelSizeOf = (pose: Affine): number[] => [length(column(pose, 0)), length(column(pose, 1))];
const formatSize = (sizeMm: readonly number[]): string =>
  `${sizeMm.map((mm) => Number(mm.toPrecision(3))).join(' x ')} mm`;
const isSameSize = (a: readonly number[], b: readonly number[]): boolean =>
  a.every((mm, at) => Math.abs(mm / b[at] - 1) <= SIZE_TOLERANCE);

function metresWarnings(name: string, poses: readonly Affine[]): string[] {
  if (poses.length < 5 || poses.some((pose) => length(column(pose, 3)) >= 4)) return [];
  const positions = poses.map((pose) => column(pose, 3));
  const travel = positions.reduce(
    (most, position) => Math.max(most, distance(position, positions[0])),
    0,
  );
  if (!(travel > 1e-4 && travel < 0.6)) return [];
  return [
    `${name} moves by only ${Number(travel.toPrecision(2))} mm, so its positions are probably ` +
      'in metres. Multiply them by 1000.',
  ];
}

/** For the poses of a tracked marker, which must be rigid and in millimetres. */
export function trackerPoseWarnings(name: string, poses: readonly Affine[]): string[] {
  const warnings = [];
  const volumes = poses.map((pose) =>
    dot(cross(column(pose, 0), column(pose, 1)), column(pose, 2)),
  );
  if (volumes.some((volume) => volume < 0)) {
    warnings.push(
      `${name} is mirrored, which no tracker reports. One axis was probably negated on export, ` +
        'and the volume may be a mirror image.',
    );
  }
  if (Math.abs(median(volumes.map(Math.abs)) - 1) > 0.05) {
    warnings.push(`${name} is not rigid. It may hold the pixel size, which is then applied twice.`);
  }
  return [...warnings, ...metresWarnings(name, poses)];
}

/** Applies the pixel size once: the calibration's if it has one, else the one the images state. */
export function resolvePixelSize(
  poses: readonly (Affine | undefined)[],
  statedMm: readonly number[] | undefined,
  warnings: Set<string>,
): readonly (Affine | undefined)[] {
  const first = poses.find(Boolean);
  if (!first) return poses;
  const calibratedMm = pixelSizeOf(first);
  if (!isSameSize(calibratedMm, [1, 1])) {
    if (statedMm && !isSameSize(calibratedMm, statedMm)) {
      warnings.add(
        `The calibration gives pixels of ${formatSize(calibratedMm)}, but the images state ` +
          `${formatSize(statedMm)}. The calibration's is used; was it made at another depth setting?`,
      );
    }
    return poses;
  }
  if (!statedMm) {
    warnings.add(
      'No pixel size is given, so pixels count as 1 mm and lengths are probably wrong. ' +
        'Give a calibration that holds the pixel size.',
    );
    return poses;
  }
  warnings.add(
    `The calibration holds no pixel size, so the images' ${formatSize(statedMm)} is used.`,
  );
  const toMm = fromColumns([statedMm[0], 0, 0], [0, statedMm[1], 0], [0, 0, 1], [0, 0, 0]);
  return poses.map((pose) => pose && compose(pose, toMm));
}

/**
 * An image may state axes and an origin of its own. 3D Slicer's transforms act on the millimetres
 * that those give; PLUS's act on pixels. Undefined if the poses act on pixels.
 */
export function applyImageAxes(
  poses: readonly (Affine | undefined)[],
  pixelToMm: Affine,
  isFromSlicer: boolean,
  warnings: Set<string>,
): (Affine | undefined)[] | undefined {
  const first = poses.find(Boolean);
  if (!first) return undefined;
  // A calibration fitted with a free scale is near 1, though not exactly.
  const actsOnMm = pixelSizeOf(first).every((mm) => Math.abs(mm - 1) < 0.15);
  const statesSize = !isSameSize(pixelSizeOf(pixelToMm), [1, 1]);
  const fields = 'own axes or origin (TransformMatrix and Offset, or their NRRD equals)';
  if (isFromSlicer ? statesSize && !actsOnMm : !actsOnMm) {
    warnings.add(`The images' ${fields} are not used, since the calibration acts on pixels.`);
    return undefined;
  }
  if (!isFromSlicer)
    warnings.add(`The images' ${fields} are applied before the poses. PLUS would ignore them.`);
  const placed = poses.map((pose) => pose && compose(pose, pixelToMm));
  return [...resolvePixelSize(placed, undefined, warnings)];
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

function skipOutlierPoses(sweep: Sweep, warnings: Set<string>): Sweep {
  const runs = cutAtJumps(sweep).map(({ numbers }) => numbers);
  const longest = runs.reduce((most, run) => Math.max(most, run.length), 0);
  const outliers = new Set(
    runs.filter((run) => run.length <= Math.min(LONGEST_GLITCH_FRAMES, longest / 3)).flat(),
  );
  if (outliers.size === 0) return sweep;
  const listed = [...outliers].slice(0, 8).join(', ') + (outliers.size > 8 ? ' and more' : '');
  warnings.add(
    `Skipped for a pose far from its neighbours: frame ${listed}. ` +
      'The tracker probably confused two markers, or metal disturbed it.',
  );
  const frames = sweep.frames.map((frame, at): Frame =>
    outliers.has(at) ? copyFrame(frame, { skipReason: 'wild pose' as const }) : frame,
  );
  return { ...sweep, frames };
}

/** Skips frames whose pose is an outlier, and warns of other implausible geometry. */
export function checkGeometry(recorded: Sweep, warnings: Set<string>): Sweep {
  const sweep = skipOutlierPoses(recorded, warnings);
  const longJump = cutAtJumps(sweep).find(({ jumpMm }) => jumpMm > LONGEST_JUMP_MM);
  if (longJump) {
    warnings.add(
      `The image leaps by ${Math.round(longJump.jumpMm)} mm at frame ${longJump.numbers[0]}, which makes ` +
        'the volume huge or coarse. The tracker or its reference marker was probably moved.',
    );
  }
  const first = sweep.frames.find(isTracked);
  const sizeMm = first ? pixelSizeOf(first.imageToReference) : [];
  if (sizeMm.some((mm) => mm < PIXEL_RANGE_MM[0])) {
    warnings.add(
      `Pixels are ${formatSize(sizeMm)}, so the poses are probably in metres. Use millimetres.`,
    );
  } else if (sizeMm.some((mm) => mm > PIXEL_RANGE_MM[1])) {
    warnings.add(
      `Pixels are ${formatSize(sizeMm)}. The calibration is probably inverted, or not in millimetres.`,
    );
  }
  if (!sizeMm.some((mm) => mm < PIXEL_RANGE_MM[0])) {
    const poses = sweep.frames.filter(isTracked).map((frame) => frame.imageToReference);
    for (const warning of metresWarnings('The image', poses)) warnings.add(warning);
  }
  const back = findStepBack(sweep.frames.map(({ timeS }) => timeS));
  if (back >= 0) {
    warnings.add(
      `Time runs backwards at frame ${back}. The clock was reset, or recordings were joined; ` +
        'the frames are used in the order stored.',
    );
  }
  return sweep;
}
