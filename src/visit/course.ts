// A patient's fractions so far, from their stored registrations: as a table, a plot and CSV.
import type { ListedRegistration } from '../blobs/alignmentFiles';
import { formatDate } from '../formats/dicom/dateTime';
import type { Fraction } from '../formats/values/treatment';
import { length } from '../geometry/vector';
import type { Drawing, Point } from '../measure/page/drawing';

export type ListedFraction = NonNullable<ListedRegistration['fraction']>;

/** The oldest first. Of several saves of one ultrasound, the last counts. */
export function courseOf(
  registrations: readonly Pick<ListedRegistration, 'fraction' | 'createdAt' | 'seriesNumber'>[],
): ListedFraction[] {
  const inOrder = registrations.toSorted(
    (a, b) => a.seriesNumber - b.seriesNumber || a.createdAt.localeCompare(b.createdAt),
  );
  const last = new Map(
    inOrder.flatMap(({ fraction }) =>
      fraction ? [[fraction.ultrasoundUid, fraction] as const] : [],
    ),
  );
  return [...last.values()].sort((a, b) => a.date.localeCompare(b.date));
}

export const COURSE_COLUMNS = ['Date', 'Left', 'Post.', 'Sup.', 'Total, mm'];
const MARKS = { trusted: '', unchecked: ' NOT CHECKED', untrusted: ' NOT TRUSTED' };

const dayOf = ({ date }: Fraction): string => formatDate(date.slice(0, 8)) || 'No date';

export const courseRows = (course: readonly Fraction[]): string[][] =>
  course.map((fraction) => {
    const { targetShiftMm, withinTolerance, status } = fraction;
    const total = `${length(targetShiftMm).toFixed(1)}${withinTolerance === false ? ' BEYOND' : ''}${MARKS[status]}`;
    return [dayOf(fraction), ...targetShiftMm.map((mm) => mm.toFixed(1)), total];
  });

const [WIDTH, HEIGHT] = [230, 96];
const [LEFT, RIGHT, TOP, BOTTOM] = [44, WIDTH - 6, 16, HEIGHT - 16];
const INSET = 10;
const AXES = [
  ['Left', '#e8833a'],
  ['Posterior', '#3aa8e8'],
  ['Superior', '#58b368'],
];

/** The shift along each of the patient's axes, fraction by fraction. */
export function coursePlot(course: readonly Fraction[]): Drawing {
  const mostMm = Math.ceil(
    Math.max(1, ...course.flatMap(({ targetShiftMm }) => targetShiftMm.map(Math.abs))),
  );
  const heightOf = (mm: number): number =>
    (TOP + BOTTOM) / 2 - ((BOTTOM - TOP) * mm) / (2 * mostMm);
  const pointOf = (n: number, mm: number): Point => [
    LEFT + INSET + ((RIGHT - LEFT - 2 * INSET) * n) / (course.length - 1 || 1),
    heightOf(mm),
  ];
  const traces = AXES.flatMap(([, colour], axis) => {
    const points = course.map(({ targetShiftMm }, n) => pointOf(n, targetShiftMm[axis]));
    return [
      { points, width: 1, colour },
      ...points.map(([x, y]) => ({
        points: [[x, y] as const, [x + 0.01, y] as const],
        width: 5,
        colour,
      })),
    ];
  });
  return {
    title: "The target's shift at each fraction",
    size: [WIDTH, HEIGHT],
    lines: [
      {
        points: [
          [LEFT, TOP],
          [LEFT, BOTTOM],
        ],
        width: 0.5,
      },
      {
        points: [
          [LEFT, heightOf(0)],
          [RIGHT, heightOf(0)],
        ],
        width: 0.5,
      },
      ...traces,
    ],
    labels: [
      ...[mostMm, -mostMm].map((mm) => ({
        text: `${mm} mm`,
        at: [LEFT - 3, heightOf(mm) + 4] as const,
        anchor: 'end' as const,
      })),
      ...AXES.map(([text, colour], n) => ({
        text,
        colour,
        at: [LEFT + [8, 44, 110][n], 10] as const,
        anchor: 'start' as const,
      })),
      { text: dayOf(course[0]), at: [LEFT, HEIGHT - 3], anchor: 'start' },
      { text: dayOf(course[course.length - 1]), at: [RIGHT, HEIGHT - 3], anchor: 'end' },
    ],
  };
}
