// From the transforms on a chain to one pose for each of the tracker's samples.
import { InputError } from '../../common/errors';
import { nameOf, type Step } from '../../formats/plus/transformGraph';
import type { Tracking } from '../../formats/values/imageSeries';
import { LENGTH_UNITS, needsOption, type ReadOptions } from '../../formats/values/readOptions';
import { column, compose, invert, type Affine } from '../../geometry/affine';
import { isRigid } from '../../geometry/rigid';
import { length } from '../../geometry/vector';
import type { Doubt } from '../../sweep/doubts';
import { hasTinyPixels, trackerPoseDoubts, travelIfInMetres } from '../../sweep/poseChecks';
import { findFillers, findHeldSamples, type Poses } from '../../sweep/stale/stalePoses';

export interface PosesAlong {
  /** Nothing where a transform on the chain is not valid, or is stale. */
  readonly poses: Poses;
  /** With the stale ones. It is `poses` itself if there are none. */
  readonly asRecorded: Poses;
  readonly doubts: readonly Doubt[];
}

function checked({ link, inverted }: Step, matrix: Affine, sample: number): Affine {
  const what = (): string => `${nameOf(link)}${link.matrix ? '' : ` of frame ${sample}`}`;
  if (
    Math.abs(matrix[3]) + Math.abs(matrix[7]) + Math.abs(matrix[11]) + Math.abs(matrix[15] - 1) >
    1e-4
  ) {
    throw new InputError(
      `${what()} does not end in 0 0 0 1, so it is probably transposed. Write it row by row.`,
    );
  }
  try {
    return inverted ? invert(matrix) : matrix;
  } catch {
    throw new InputError(`${what()} cannot be inverted. Correct it, or mark it INVALID.`);
  }
}

/** A matrix whose pixels are in metres is so throughout. A fixed one may be in either unit. */
function inMillimetres(matrix: Affine, { link }: Step, factor: number, hasUnit?: boolean): Affine {
  if (factor === 1) return matrix;
  const isTiny = hasTinyPixels(matrix);
  const isShiftInUnit = link.matrix
    ? isTiny || (isRigid(matrix) && length(column(matrix, 3)) < 1)
    : !hasUnit;
  return matrix.map((value, at) =>
    at % 4 < 3 && (at < 12 ? isTiny : isShiftInUnit) ? factor * value : value,
  );
}

function askForUnit(finding: string): InputError {
  const question = `${finding}, so its lengths are probably in metres.`;
  return needsOption(`${question} Give --length-unit m, or mm if they are not.`, {
    option: 'lengthUnit',
    question: `${question} Which unit is it?`,
    choices: [
      { label: 'Metres', options: { lengthUnit: 'm' } },
      { label: 'Millimetres', options: { lengthUnit: 'mm' } },
    ],
  });
}

const validOf = (poses: Poses): Affine[] => poses.filter((pose) => pose !== undefined);

function checkUnit(route: readonly Step[], stored: readonly Poses[], { hasUnit }: Tracking): void {
  const valid = stored.map(validOf);
  const tiny = route.find(
    (_, at) => valid[at][0] && hasTinyPixels(valid[at][0]) && length(column(valid[at][0], 0)) > 0,
  );
  if (tiny) throw askForUnit(`${nameOf(tiny.link)} gives pixels of under 0.003`);
  const tracked = route.flatMap(({ link }, at) => (link.at ? { link, poses: valid[at] } : []));
  if (hasUnit || !tracked.every(({ poses }) => poses.every((pose) => length(column(pose, 3)) < 4)))
    return;
  for (const { link, poses } of tracked) {
    const travel = travelIfInMetres(poses);
    if (travel) throw askForUnit(`${nameOf(link)} moves by only ${travel}`);
  }
}

const without = (poses: Poses, samples: ReadonlySet<number>): Poses =>
  samples.size === 0 ? poses : poses.map((pose, at) => (samples.has(at) ? undefined : pose));

export function posesAlong(
  route: readonly Step[],
  tracking: Tracking,
  { lengthUnit }: ReadOptions,
  warnings?: Set<string>,
): PosesAlong {
  const { count, hasUnit } = tracking;
  const stored = route.map(({ link }) =>
    Array.from({ length: count }, (_, sample) => link.matrix ?? link.at?.(sample)),
  );
  if (!lengthUnit) checkUnit(route, stored, tracking);
  const factor = LENGTH_UNITS[lengthUnit ?? 'mm'];
  const links = route.map((step, at) =>
    stored[at].map((matrix) => matrix && inMillimetres(matrix, step, factor, hasUnit)),
  );
  const steps = route.map((step, at) =>
    links[at].map((matrix, sample) => matrix && checked(step, matrix, sample)),
  );
  const asRecorded = Array.from({ length: count }, (_, sample) => {
    const matrices = steps.map((step) => step[sample]).reverse();
    return matrices.every((matrix) => matrix !== undefined) ? compose(...matrices) : undefined;
  });
  const tracked = route.flatMap(({ link }, at) =>
    link.at ? { name: nameOf(link), own: links[at] } : [],
  );
  let poses: Poses = asRecorded;
  const checks = [
    [findFillers, 'stands at the origin'] as const,
    ...(tracked.length > 1 ? [[findHeldSamples, 'repeats its pose'] as const] : []),
  ];
  for (const [find, finding] of checks) {
    for (const { name, own } of tracked) {
      const stale = new Set(find(own, poses));
      poses = without(poses, stale);
      if (stale.size > 0)
        warnings?.add(
          `${stale.size} of ${count} poses are not used: ${name} ${finding} there. Its marker was probably hidden.`,
        );
    }
  }
  const doubts = tracked
    .filter(({ name }) => !/Image|Pixel/.test(name))
    .flatMap(({ name, own }) => trackerPoseDoubts(name, validOf(own)));
  return { poses, asRecorded, doubts };
}
