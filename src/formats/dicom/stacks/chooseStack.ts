// Which of several volumes in the same files to read.
import { groupBy } from '../../../common/groupBy';
import { needsOption, type StackChoice } from '../../values/readOptions';
import { number, text, type Dataset } from '../dataset';

export interface Candidate {
  /** Of its first image. */
  readonly dataset: Dataset;
  readonly sliceCount: number;
  /** What sets it apart within its series, such as "echo 2". */
  readonly difference?: string;
}

interface Listed<Stack> {
  readonly stack: Stack;
  readonly series: number;
  /** The least that names it. */
  readonly choice: StackChoice;
  readonly label: string;
}

const MAX_LISTED = 40;

function list<Stack extends Candidate>(stacks: readonly Stack[]): Listed<Stack>[] {
  const numberOf = ([{ dataset }]: Stack[]): number => number(dataset, 'SeriesNumber') ?? NaN;
  const uidOf = ({ dataset }: Stack): string => text(dataset, 'SeriesInstanceUID') ?? '';
  // The order must not depend on that of the files, so that a choice can be kept.
  const all = groupBy(stacks, uidOf).sort(
    (a, b) => numberOf(a) - numberOf(b) || uidOf(a[0]).localeCompare(uidOf(b[0]), 'en'),
  );
  const numbers = all.map(numberOf);
  const areUnique = numbers.every((each) => each >= 0) && new Set(numbers).size === all.length;
  return all.flatMap((members, place) =>
    members.map((stack, at) => {
      const { dataset, sliceCount, difference } = stack;
      const series = areUnique ? numbers[place] : place + 1;
      const words = [text(dataset, 'Modality'), text(dataset, 'SeriesDescription'), difference];
      return {
        stack,
        series,
        choice: { ...(all.length > 1 && { series }), ...(members.length > 1 && { stack: at + 1 }) },
        label: [...words, `${sliceCount} image${sliceCount > 1 ? 's' : ''}`]
          .filter(Boolean)
          .join(', '),
      };
    }),
  );
}

const flagsOf = (choice: StackChoice): string =>
  Object.entries(choice)
    .flatMap(([key, value]) => (value === undefined ? [] : `--${key} ${value}`))
    .join(' ');

/**
 * The one that is asked for, else the only one that `narrow` leaves, which `warnings` then names.
 * Otherwise it asks.
 */
export function chooseStack<Stack extends Candidate>(
  stacks: readonly Stack[],
  { series, stack }: StackChoice,
  narrow = (some: readonly Stack[]): readonly Stack[] => some,
  warnings?: Set<string>,
): Stack {
  const all = list(stacks);
  const inSeries = all.filter((each) => series === undefined || each.series === series);
  const named = stack === undefined ? inSeries : inSeries.slice(stack - 1, stack);
  const likely = narrow(named.map((each) => each.stack));
  const found = named.filter((each) => likely.includes(each.stack));
  if (found.length === 1) {
    if (named.length > 1) {
      const others = named
        .filter((each) => each !== found[0])
        .map(({ label, choice }) => `${label} (${flagsOf(choice)})`);
      warnings?.add(
        `Read: ${found[0].label}. Passed over: ${others.slice(0, 3).join('; ')}${others.length > 3 ? ' and more' : ''}.`,
      );
    }
    return found[0].stack;
  }
  const offered = found.length > 0 ? found : all;
  const finding =
    found.length > 0
      ? `The files hold ${found.length} volumes`
      : `The files hold no ${flagsOf({ series, stack })}`;
  const lines = offered
    .slice(0, MAX_LISTED)
    .map(
      ({ label, choice, series: own }) => `\n  ${label}: ${flagsOf(choice) || `--series ${own}`}`,
    );
  throw needsOption(`${finding}. Choose one:${lines.join('')}`, {
    option: 'stack',
    question: 'There are several volumes here. Which is to be opened?',
    choices: offered.map(({ label, choice }) => ({
      label,
      options: { series: undefined, stack: undefined, ...choice },
    })),
  });
}
