import { visitsOf, type Finding } from '../finding';
import { dateOf, ml } from '../findingText';
import { daysOf } from '../history';
import type { Drawing, Point } from './drawing';

const [WIDTH, HEIGHT] = [230, 84];
const [LEFT, RIGHT, TOP, BOTTOM] = [56, WIDTH - 6, 6, HEIGHT - 16];
const INSET = 8;

/** The volume at each visit, with its range, from 0 up. */
export function volumePlot(finding: Finding): Drawing {
  const visits = visitsOf(finding);
  const days = visits.map(daysOf);
  const isDated = days.every((day, n) => day > (days[n - 1] ?? -Infinity));
  const times = isDated ? days.map((day) => day - days[0]) : visits.map((_, n) => n);
  const mostMl = Math.max(...visits.map((size) => size.volumeRangeMl?.[1] ?? size.volumeMl));
  const pointOf = (n: number, volumeMl: number): Point => [
    LEFT + INSET + ((RIGHT - LEFT - 2 * INSET) * times[n]) / (Math.max(...times) || 1),
    BOTTOM - ((BOTTOM - TOP) * volumeMl) / mostMl,
  ];
  const middles = visits.map(({ volumeMl }, n) => pointOf(n, volumeMl));
  const corners: Point[] = [
    [LEFT, TOP],
    [LEFT, BOTTOM],
    [RIGHT, BOTTOM],
  ];
  return {
    title: 'Volume at each visit, with its range',
    size: [WIDTH, HEIGHT],
    lines: [
      { points: corners, width: 0.5 },
      { points: middles, width: 1 },
      ...middles.map(([x, y]) => ({ points: [[x, y] as const, [x + 0.01, y] as const], width: 6 })),
      ...visits.flatMap(({ volumeRangeMl }, n) =>
        volumeRangeMl ? { points: volumeRangeMl.map((end) => pointOf(n, end)), width: 2 } : [],
      ),
    ],
    labels: [
      { text: `${ml(mostMl)} ml`, at: [LEFT - 3, TOP + 6], anchor: 'end' },
      { text: '0', at: [LEFT - 3, BOTTOM], anchor: 'end' },
      { text: dateOf(visits[0]), at: [LEFT, HEIGHT - 3], anchor: 'start' },
      { text: dateOf(finding), at: [RIGHT, HEIGHT - 3], anchor: 'end' },
    ],
  };
}
