import { InputError } from '../../common/errors';
import { compose, fromRows, invert, type Affine } from '../../geometry/affine';
import { parseNumbers } from '../bytes';
import type { PlusConfig } from './config';

/** One frame's header fields, without their `Seq_Frame0000_` prefix. */
export type FrameFields = ReadonlyMap<string, string>;

/** A transform of the config, which has a matrix, or of the frames, which each have their own. */
export interface Link {
  readonly from: string;
  readonly to: string;
  readonly matrix?: Affine;
}

export interface Step {
  readonly link: Link;
  readonly inverted: boolean;
}

const nameOf = ({ from, to }: Link): string => `${from}To${to}`;

export const describeStep = ({ link, inverted }: Step): string =>
  inverted ? `inverse(${nameOf(link)})` : nameOf(link);

/** The frames' transforms come first, and replace the config's between the same two ends. */
export function listLinks(frames: readonly FrameFields[], config?: PlusConfig): Link[] {
  const keys = new Set(frames.flatMap((fields) => [...fields.keys()]));
  const recorded = [...keys].flatMap((key) => {
    const ends = /^(.+)Transform$/.exec(key)?.[1].split(/To(?![a-z])/);
    if (ends?.length !== 2 || !ends.every(Boolean)) return [];
    return [{ from: ends[0][0].toUpperCase() + ends[0].slice(1), to: ends[1] }];
  });
  const links: Link[] = [...recorded, ...(config?.transforms ?? [])];
  const endsOf = ({ from, to }: Link): string => [from, to].sort().join(' ');
  return links.filter((link, at) => links.findIndex((l) => endsOf(l) === endsOf(link)) === at);
}

/** The shortest way from `start` to every coordinate frame that can be reached. */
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
  const missing = reached.has('Probe')
    ? `${reached.has('Tracker') ? end : 'Probe'}ToTracker`
    : `ImageTo${beyond.has('Probe') ? 'Probe' : end}`;
  throw new InputError(
    `No chain of transforms leads from ${start} to ${end}: ${missing} is missing. ` +
      `Known are ${links.map(nameOf).join(', ')}. ` +
      'Give the PLUS config (.xml) that holds the calibration along with the recording.',
  );
}

function matrixAt(link: Link, fields: FrameFields, index: number): Affine | undefined {
  if (link.matrix) return link.matrix;
  const key = `${nameOf(link)}Transform`;
  const status = fields.get(`${key}Status`) ?? 'OK';
  if (!fields.has(key) || status.toUpperCase() !== 'OK') return undefined;
  return fromRows(parseNumbers(fields.get(key), 16, `${key} of frame ${index}`));
}

/** The product along the route, or nothing where a transform on it is missing or not valid. */
export function poseAlong(
  route: readonly Step[],
  fields: FrameFields,
  index: number,
): Affine | undefined {
  const matrices = [];
  for (const { link, inverted } of route) {
    const matrix = matrixAt(link, fields, index);
    if (!matrix) return undefined;
    const what = `${nameOf(link)}${link.matrix ? '' : ` of frame ${index}`}`;
    if ([3, 7, 11].some((at) => Math.abs(matrix[at]) > 1e-6)) {
      throw new InputError(`${what} does not end in 0 0 0 1. Write the matrix row by row.`);
    }
    try {
      matrices.unshift(inverted ? invert(matrix) : matrix);
    } catch {
      throw new InputError(`${what} cannot be inverted. Correct it, or mark it INVALID.`);
    }
  }
  return compose(...matrices);
}
