import { InputError } from '../../common/errors';
import { compose, invert, type Affine } from '../../geometry/affine';
import { trackerPoseWarnings } from '../../sweep/poseChecks';

export const CROPPED = 'CroppedImage';

/** A transform of the config, which has a matrix, or of the frames, which each have their own. */
export interface Link {
  readonly from: string;
  readonly to: string;
  readonly matrix?: Affine;
  /** Gives nothing where the transform is missing or not valid. */
  readonly at?: (sample: number) => Affine | undefined;
}

export interface Step {
  readonly link: Link;
  readonly inverted: boolean;
}

const nameOf = ({ from, to }: Link): string => `${from}To${to}`;

export const describeStep = ({ link, inverted }: Step): string =>
  inverted ? `inverse(${nameOf(link)})` : nameOf(link);

/** The shortest route from `start` to every coordinate frame that can be reached. */
export function routesFrom(start: string, links: readonly Link[]): Map<string, Step[]> {
  const routes = new Map<string, Step[]>([[start, []]]);
  for (const [here, route] of routes) {
    for (const link of links) {
      if (link.from !== here && link.to !== here) continue;
      const inverted = link.to === here;
      const next = inverted ? link.from : link.to;
      if (!routes.has(next)) routes.set(next, [...route, { link, inverted }]);
    }
  }
  return routes;
}

export function findRoute(start: string, end: string, links: readonly Link[]): Step[] {
  const reached = routesFrom(start, links);
  const route = reached.get(end);
  if (route) return route;
  const beyond = routesFrom(end, links);
  const isCalibrated = reached.has('Probe');
  const missing = isCalibrated
    ? `${reached.has('Tracker') ? end : 'Probe'}ToTracker`
    : `ImageTo${beyond.has('Probe') || beyond.size > 1 ? 'Probe' : end}`;
  throw new InputError(
    `No chain of transforms leads from ${start} to ${end}: ${missing} is missing. ` +
      `Known are ${links.map(nameOf).join(', ')}. ` +
      (isCalibrated
        ? 'Give the poses of that tool, or a PLUS config (.xml) that names the frames to use.'
        : 'Give the calibration along with the recording: a PLUS config (.xml), or a matrix. ' +
          'If you have none, make one from a recording of a wire phantom with "freehand-us calibrate".'),
    { code: isCalibrated ? 'MISSING_POSES' : 'MISSING_CALIBRATION' },
  );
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

/** For each sample, the product along the route, or nothing where a transform on it is not valid. */
export function posesAlong(
  route: readonly Step[],
  count: number,
  warnings?: Set<string>,
): (Affine | undefined)[] {
  const steps = route.map((step) => {
    const { link } = step;
    const recorded = Array.from({ length: count }, (_, sample) => link.matrix ?? link.at?.(sample));
    if (link.at && !/Image|Pixel/.test(nameOf(link))) {
      const valid = recorded.filter((matrix) => matrix !== undefined);
      for (const warning of trackerPoseWarnings(nameOf(link), valid)) warnings?.add(warning);
    }
    return recorded.map((matrix, sample) => matrix && checked(step, matrix, sample));
  });
  return Array.from({ length: count }, (_, sample) => {
    const matrices = steps.map((step) => step[sample]).reverse();
    return matrices.every((matrix) => matrix !== undefined) ? compose(...matrices) : undefined;
  });
}
