// Measurements in words, for the panel's list and for pasting into a radiologist's report.
import type { Caliper } from '../formats/values/report';
import { valuesOf } from './calipers';
import { changesIn, type Finding } from './finding';
import { describeChange, describeSize, doubtsOn, mm, titleOf } from './findingText';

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
  const mark = caliper.isApproximate ? ', approximate' : '';
  return `${values.map(({ value }) => mm(value)).join(' x ')} ${UNIT_NAMES[values[0].unit]}${mark}`;
}

export const caliperName = ({ name, tool }: Caliper): string => name.trim() || TOOL_NAMES[tool];

export const caliperLines = (calipers: readonly Caliper[]): string[] =>
  calipers
    .filter((caliper) => describeCaliper(caliper))
    .map((caliper) => `${caliperName(caliper)}: ${describeCaliper(caliper)}.`);

interface ReportParts {
  readonly findings: readonly Finding[];
  readonly calipers: readonly Caliper[];
  /** Whole sentences, such as how the alignment was checked. */
  readonly notes?: readonly string[];
}

/** Plain text with one line for each finding. It names no patient. */
export function reportText({ findings, calipers, notes = [] }: ReportParts): string {
  const lines = [
    'Freehand 3D ultrasound.',
    ...findings.map((finding) =>
      [
        `${titleOf(finding)}:`,
        ...describeSize(finding),
        ...changesIn(finding).map(describeChange),
        ...doubtsOn(finding),
        ...(finding.note ? [finding.note] : []),
      ].join(' '),
    ),
    ...caliperLines(calipers),
    ...notes,
  ];
  return lines.map((line) => line.replace(/\p{Cc}/gu, ' ')).join('\n');
}
