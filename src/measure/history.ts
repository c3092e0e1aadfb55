// How a lesion has changed over its visits.
import { parseDateTime } from '../formats/dicom/dateTime';

/** A lesion's size at one visit. */
export interface Size {
  /** As in DICOM. */
  readonly date?: string;
  readonly volumeMl: number;
  readonly volumeRangeMl?: readonly [number, number];
  readonly longestMm: number;
}

export interface Change {
  readonly since: 'last' | 'first';
  readonly from: Size;
  readonly volumeShare: number;
  readonly longestMm: number;
  /** False if the two volumes' ranges overlap. Undefined if neither has one. */
  readonly isMeasurable?: boolean;
  /** At steady exponential growth. Only for a growth that the ranges do not explain. */
  readonly doublingDays?: number;
}

/** Since 1970. NaN for no date. */
export const daysOf = ({ date }: Size): number =>
  (parseDateTime(`${date?.slice(0, 8)}000000`)?.[0] ?? NaN) / 86_400;

const rangeOf = ({ volumeMl, volumeRangeMl }: Size): readonly [number, number] =>
  volumeRangeMl ?? [volumeMl, volumeMl];

function changeOf(now: Size, from: Size, since: Change['since']): Change {
  const [a, b] = [rangeOf(now), rangeOf(from)];
  const isMeasurable = (now.volumeRangeMl ?? from.volumeRangeMl) && (a[0] > b[1] || b[0] > a[1]);
  const [ratio, days] = [now.volumeMl / from.volumeMl, daysOf(now) - daysOf(from)];
  const hasGrown = isMeasurable !== false && ratio > 1 && days > 0;
  return {
    since,
    from,
    volumeShare: ratio - 1,
    longestMm: now.longestMm - from.longestMm,
    isMeasurable,
    doublingDays: hasGrown ? days / Math.log2(ratio) : undefined,
  };
}

/** From the last visit, and from the first if that is another. `history` has the oldest first. */
export const changesOf = (now: Size, history: readonly Size[] = []): Change[] => [
  ...history.slice(-1).map((last) => changeOf(now, last, 'last')),
  ...history.slice(0, Number(history.length > 1)).map((first) => changeOf(now, first, 'first')),
];
