// A lesion as it is reported. The panel, the copied text, the table, the DICOM report and the page all
// take its figures, and their names, from here.
import type { Structure } from '../formats/values/structure';
import type { Diameter } from './diameters';
import { changesOf, type Change, type Size } from './history';
import type { Metrics } from './metrics';

export interface Finding extends Structure {
  readonly metrics: Metrics;
  readonly diameters: readonly Diameter[];
  /** It lies in the volume of an untracked cine. */
  readonly isApproximate?: boolean;
  /** Of this visit, as in DICOM. */
  readonly date?: string;
  /** Its earlier visits, the oldest first. */
  readonly history?: readonly Size[];
}

export function sizeOf(finding: Pick<Finding, 'date' | 'metrics' | 'volumeRangeMl'>): Size {
  const { date, metrics, volumeRangeMl } = finding;
  return { date, volumeMl: metrics.volumeMl, volumeRangeMl, longestMm: metrics.longestMm };
}

export const visitsOf = (finding: Finding): Size[] => [...(finding.history ?? []), sizeOf(finding)];

export const changesIn = (finding: Finding): Change[] =>
  changesOf(sizeOf(finding), finding.history);

export interface Figure {
  readonly name:
    | 'volume'
    | `volume, ${'lower' | 'upper'} end of range`
    | 'longest diameter'
    | Diameter['name']
    | 'surface area'
    | 'border guessed'
    | `${'volume change' | 'longest diameter change' | 'doubling time'} since ${Change['since']} visit`;
  readonly value: number;
  readonly unit: 'ml' | 'mm' | 'mm2' | '%' | 'days';
  readonly change?: Change;
}

export function figuresOf(finding: Finding): Figure[] {
  const { metrics, volumeRangeMl, diameters, guessedShare } = finding;
  type Row = readonly [Figure['name'], number | undefined, Figure['unit'], Change?];
  const rows: Row[] = [
    ['volume', metrics.volumeMl, 'ml'],
    ['volume, lower end of range', volumeRangeMl?.[0], 'ml'],
    ['volume, upper end of range', volumeRangeMl?.[1], 'ml'],
    ['longest diameter', metrics.longestMm, 'mm'],
    ...diameters.map(({ name, mm }): Row => [name, mm, 'mm']),
    ['surface area', metrics.surfaceMm2, 'mm2'],
    ['border guessed', guessedShare && 100 * guessedShare, '%'],
    ...changesIn(finding).flatMap((change): Row[] => [
      [`volume change since ${change.since} visit`, 100 * change.volumeShare, '%', change],
      [`longest diameter change since ${change.since} visit`, change.longestMm, 'mm', change],
      [`doubling time since ${change.since} visit`, change.doublingDays, 'days', change],
    ]),
  ];
  return rows.flatMap(([name, value, unit, change]) =>
    value === undefined ? [] : { name, value, unit, change },
  );
}
