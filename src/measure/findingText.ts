// A finding in words.
import { formatDate } from '../formats/dicom/dateTime';
import { visitsOf, type Finding } from './finding';
import type { Change, Size } from './history';

export const mm = (value: number): string => value.toFixed(1);
export const ml = (value: number): string =>
  value < 0.995 ? value.toPrecision(2) : value.toFixed(value < 100 ? 1 : 0);

function withSign(value: number, digits: number): string {
  const size = Math.abs(value).toFixed(digits);
  return Number(size) === 0 ? size : `${value > 0 ? '+' : '-'}${size}`;
}

export const dateOf = ({ date }: Pick<Size, 'date'>): string =>
  date ? formatDate(date) : 'no date';

export function titleOf({ name, side, site }: Finding): string {
  const place = [side, site].filter(Boolean).join(', ');
  return place ? `${name} (${place})` : name;
}

const rangeOf = ({ volumeRangeMl }: Pick<Size, 'volumeRangeMl'>): string =>
  volumeRangeMl ? ` (${volumeRangeMl.map(ml).join(' to ')})` : '';

/** A smaller guessed share of the border is not reported. */
const MIN_GUESSED_SHARE = 0.05;

/** In sentences. */
export function describeSize(finding: Finding): string[] {
  const { metrics, diameters, guessedShare = 0 } = finding;
  const each = diameters.map(({ name, mm: value }) => `${name} ${mm(value)}`).join(', ');
  const mark = finding.isApproximate ? ', approximate' : '';
  return [
    `Volume ${ml(metrics.volumeMl)} ml${rangeOf(finding)}${mark}.`,
    `Longest diameter ${mm(metrics.longestMm)} mm; ${each} mm${mark}.`,
    ...(guessedShare < MIN_GUESSED_SHARE
      ? []
      : [`Border guessed: ${Math.round(100 * guessedShare)}%.`]),
  ];
}

export function describeChange(change: Change): string {
  const { since, from, volumeShare, longestMm, isMeasurable, doublingDays } = change;
  const amounts = `volume ${withSign(100 * volumeShare, 0)}%, longest diameter ${withSign(longestMm, 1)} mm`;
  const doubling = doublingDays ? `, doubling time ${Math.round(doublingDays)} days` : '';
  const verdict = isMeasurable === false ? `no measurable change (${amounts})` : amounts + doubling;
  return `Since ${since} visit (${dateOf(from)}): ${verdict}.`;
}

export const HISTORY_COLUMNS = ['Visit', 'Volume, ml', 'Longest diameter, mm'];

export const historyRows = (finding: Finding): string[][] =>
  visitsOf(finding).map((size) => [
    dateOf(size),
    ml(size.volumeMl) + rangeOf(size),
    mm(size.longestMm),
  ]);

/** The rest of a warning is advice on using the program, which has no place in a report. */
export const doubtsOn = ({ warnings }: Finding): string[] =>
  warnings.map((warning) => warning.split(/(?<=\.) /)[0]);
