import { InputError } from '../../common/errors';
import { IDENTITY } from '../../geometry/affine';
import type { Tracking } from '../../formats/values/imageSeries';
import { NO_REFERENCE, type ReadOptions } from '../../formats/values/readOptions';
import { askForReference, chooseTools } from '../../formats/tables/tools';
import type { PlusConfig } from '../../formats/plus/config';
import {
  CROPPED,
  describeStep,
  findRoute,
  routesFrom,
  type Link,
  type Step,
} from '../../formats/plus/transformGraph';

/** The recorded transforms come first, and replace the config's between the same two ends. */
function withConfig(recorded: readonly Link[], config?: PlusConfig): Link[] {
  const byEnds = new Map<string, Link>();
  for (const link of [...recorded, ...(config?.transforms ?? [])]) {
    const ends = [link.from, link.to].sort().join(' ');
    if (!byEnds.has(ends)) byEnds.set(ends, link);
  }
  return [...byEnds.values()];
}

/** Links the name Probe to the tool on the probe, and finds the reference's name. */
function withTools(
  tracking: Tracking,
  links: Link[],
  start: string,
  options: ReadOptions,
): { links: Link[]; reference?: string } {
  const tracked = tracking.links.filter(({ from, at }) => at && !/Image/.test(from));
  const tools = [...new Set(tracked.map(({ from }) => from))];
  const reached = routesFrom(start, links);
  const [joined] = tracked
    .flatMap(({ from, to }) => [from, to])
    .filter((name) => reached.has(name));
  if (tracking.hasChosenTools || tools.length === 0) return { links };
  const { probeTool, referenceTool } = options;
  if (joined && !probeTool && !referenceTool) return { links };
  if (!joined && !reached.has('Probe')) return { links };
  const given = {
    referenceTool,
    probeTool: probeTool ?? (tools.includes('Probe') ? 'Probe' : undefined),
  };
  const { probe, reference } = chooseTools(tools, given);
  const end =
    referenceTool === NO_REFERENCE ? tracked.find(({ from }) => from === probe)?.to : reference;
  if (probe === 'Probe') return { links, reference: end };
  const others = links.filter((link) => !(tracked.includes(link) && link.from === 'Probe'));
  return { links: [...others, { from: 'Probe', to: probe, matrix: IDENTITY }], reference: end };
}

/** The chain from the image to the reference. */
export function chooseRoute(
  tracking: Tracking,
  config: PlusConfig | undefined,
  options: ReadOptions,
  warnings: Set<string>,
): Step[] {
  const all = withConfig(tracking.links, config);
  const has = (name: string): boolean => all.some(({ from, to }) => [from, to].includes(name));
  const named = config?.imageFrame ?? 'Image';
  const start = named === 'Image' && has(CROPPED) ? CROPPED : named;
  const { links, reference } = withTools(tracking, all, start, options);
  const stated = options.referenceTool
    ? (reference ?? config?.referenceFrame)
    : (config?.referenceFrame ?? reference);
  const ends = new Set(
    tracking.links.filter(({ from, at }) => at && !/Image/.test(from)).map(({ to }) => to),
  );
  const root = has('Tracker') ? 'Tracker' : ends.size === 1 ? [...ends][0] : undefined;
  const end = stated ?? (has('Reference') ? 'Reference' : (root ?? 'Reference'));
  if (!stated && end === 'Tracker') {
    const others = tracking.links
      .map(({ from }) => from)
      .filter((from) => !/Image|Probe|Stylus|Needle|Pointer/.test(from));
    if (others.length > 0 && has('Probe') && links === all) throw askForReference(others);
    warnings.add('There is no reference marker, so patient motion is not undone.');
  }
  const route = findRoute(start, end, links);
  if (route.every(({ link }) => link.matrix)) {
    throw new InputError(`No tracked transform lies between ${start} and ${end}. Fix the config.`);
  }
  if (config?.isBareMatrix && !route.some(({ link }) => link === config.transforms[0]))
    warnings.add('The calibration matrix is not used: the recording holds its own.');
  const without = ({ link }: Step): Link[] => links.filter((other) => other !== link);
  if (route.some((step) => routesFrom(start, without(step)).has(end))) {
    warnings.add(
      `Several chains lead from ${start} to ${end}; the shortest is used: ` +
        `${route.map(describeStep).join(', ')}.`,
    );
  }
  return route;
}
