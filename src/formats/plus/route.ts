import { InputError } from '../../common/errors';
import type { PlusConfig } from './config';
import { describeStep, findRoute, routesFrom, type Link, type Step } from './transformGraph';

export const CROPPED = 'CroppedImage';

/** The recorded transforms come first, and replace the config's between the same two ends. */
function withConfig(recorded: readonly Link[], config?: PlusConfig): Link[] {
  const byEnds = new Map<string, Link>();
  for (const link of [...recorded, ...(config?.transforms ?? [])]) {
    const ends = [link.from, link.to].sort().join(' ');
    if (!byEnds.has(ends)) byEnds.set(ends, link);
  }
  return [...byEnds.values()];
}

/** The chain from the image to the reference. */
export function chooseRoute(
  recorded: readonly Link[],
  config: PlusConfig | undefined,
  warnings: Set<string>,
): Step[] {
  const links = withConfig(recorded, config);
  const has = (name: string): boolean => links.some(({ from, to }) => [from, to].includes(name));
  const named = config?.imageFrame ?? 'Image';
  const start = named === 'Image' && has(CROPPED) ? CROPPED : named;
  const unreferenced = !config?.referenceFrame && !has('Reference') && has('Tracker');
  if (unreferenced) warnings.add('There is no reference marker, so patient motion is not undone.');
  const end = config?.referenceFrame ?? (unreferenced ? 'Tracker' : 'Reference');
  const route = findRoute(start, end, links);
  if (route.every(({ link }) => link.matrix)) {
    throw new InputError(`No tracked transform lies between ${start} and ${end}. Fix the config.`);
  }
  const without = ({ link }: Step): Link[] => links.filter((other) => other !== link);
  if (route.some((step) => routesFrom(start, without(step)).has(end))) {
    warnings.add(
      `Several chains lead from ${start} to ${end}; the shortest is used: ` +
        `${route.map(describeStep).join(', ')}.`,
    );
  }
  return route;
}
