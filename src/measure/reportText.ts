// Measurements in words, for the panel's list and for pasting into a radiologist's report.
import type { Caliper } from '../formats/values/report';
import type { Structure } from '../formats/values/structure';
import { valuesOf } from './calipers';
import type { Metrics } from './metrics';

interface Measured extends Pick<Structure, 'volumeRangeMl' | 'guessedShare'> {
  readonly metrics: Pick<Metrics, 'volumeMl' | 'longestMm' | 'diametersMm'>;
}

/** The same lesion at an earlier visit. */
export interface PriorMeasurement extends Measured {
  /** As it is to be printed. */
  readonly date?: string;
}

export function changeOf(
  now: Measured,
  earlier: Measured,
): { volumeShare: number; longestMm: number } {
  return {
    volumeShare: now.metrics.volumeMl / earlier.metrics.volumeMl - 1,
    longestMm: now.metrics.longestMm - earlier.metrics.longestMm,
  };
}

const mm = (value: number): string => value.toFixed(1);
const ml = (value: number): string =>
  value < 1 ? value.toPrecision(2) : value.toFixed(value < 100 ? 1 : 0);

function withSign(value: number, digits: number): string {
  const size = Math.abs(value).toFixed(digits);
  return Number(size) === 0 ? size : `${value > 0 ? '+' : '-'}${size}`;
}

/** A smaller guessed share of the border is not reported. */
const MIN_GUESSED_SHARE = 0.05;

export function describeOutline({ metrics, volumeRangeMl, guessedShare = 0 }: Measured): string {
  const range = volumeRangeMl ? ` (${volumeRangeMl.map(ml).join(' to ')})` : '';
  const guessed =
    guessedShare < MIN_GUESSED_SHARE
      ? ''
      : `; ${Math.round(100 * guessedShare)}% of the border guessed`;
  return `${ml(metrics.volumeMl)} ml${range}, ${metrics.diametersMm.map(mm).join(' x ')} mm, longest diameter ${mm(metrics.longestMm)} mm${guessed}`;
}

export function describeChange(now: Measured, earlier: PriorMeasurement): string {
  const { volumeShare, longestMm } = changeOf(now, earlier);
  const [a, b] = [now.volumeRangeMl, earlier.volumeRangeMl];
  const overlap = a && b && a[0] <= b[1] && b[0] <= a[1] ? '; the volume ranges overlap' : '';
  return `Since ${earlier.date ?? 'the earlier visit'}: volume ${withSign(100 * volumeShare, 0)}% (was ${ml(earlier.metrics.volumeMl)} ml), longest diameter ${withSign(longestMm, 1)} mm (was ${mm(earlier.metrics.longestMm)} mm)${overlap}`;
}

const TOOL_NAMES = {
  Length: 'Length',
  Bidirectional: 'Diameters',
  Angle: 'Angle',
  ArrowAnnotate: 'Arrow',
  EllipticalROI: 'Ellipse',
};
const UNIT_NAMES = { mm: 'mm', mm2: 'mm²', deg: 'degrees' };

/** Empty for an arrow. */
export function describeCaliper(caliper: Caliper): string {
  const values = valuesOf(caliper);
  if (values.length === 0) return '';
  return `${values.map(({ value }) => mm(value)).join(' x ')} ${UNIT_NAMES[values[0].unit]}`;
}

export const caliperName = ({ name, tool }: Caliper): string => name.trim() || TOOL_NAMES[tool];

interface ReportParts {
  readonly outlines: readonly (Measured &
    Pick<Structure, 'name' | 'warnings'> & { readonly earlier?: PriorMeasurement })[];
  readonly calipers: readonly Caliper[];
  /** Whole sentences, such as how the alignment was checked. */
  readonly notes?: readonly string[];
}

/** The rest of a warning is advice on using the program, which has no place in a report. */
const firstSentence = (warning: string): string => warning.split(/(?<=\.) /)[0];

/** Plain text with one line for each finding. It names no patient. */
export function reportText({ outlines, calipers, notes = [] }: ReportParts): string {
  const lines = [
    'Freehand 3D ultrasound.',
    ...outlines.map((outline) =>
      [
        `${outline.name}: ${describeOutline(outline)}.`,
        ...(outline.earlier ? [`${describeChange(outline, outline.earlier)}.`] : []),
        ...outline.warnings.map(firstSentence),
      ].join(' '),
    ),
    ...calipers
      .filter((caliper) => describeCaliper(caliper))
      .map((caliper) => `${caliperName(caliper)}: ${describeCaliper(caliper)}.`),
    ...notes,
  ];
  return lines.map((line) => line.replace(/\p{Cc}/gu, ' ')).join('\n');
}
