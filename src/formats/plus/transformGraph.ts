import { InputError } from '../../common/errors';
import type { Affine } from '../../geometry/affine';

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

export const nameOf = ({ from, to }: Link): string => `${from}To${to}`;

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
