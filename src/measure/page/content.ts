// What the page for the referrer says. `html.ts` and `paint.ts` lay it out.
import { formatDate } from '../../formats/dicom/dateTime';
import type { Identity } from '../../formats/dicom/identity';
import type { Caliper } from '../../formats/values/report';
import type { Volume } from '../../geometry/grid';
import type { ReadingAxes } from '../diameters';
import { changesIn, type Finding } from '../finding';
import { describeChange, describeSize, doubtsOn, HISTORY_COLUMNS } from '../findingText';
import { historyRows, titleOf } from '../findingText';
import { caliperLines } from '../reportText';
import type { Drawing } from './drawing';
import { planePictures } from './planes';
import { volumePlot } from './plot';

/** All in the volume's coordinates. */
export interface PageRequest {
  readonly identity: Identity;
  readonly volume: Volume;
  readonly axes?: ReadingAxes;
  readonly findings: readonly Finding[];
  readonly calipers: readonly Caliper[];
  /** Whole sentences, such as how the visits were aligned. */
  readonly notes: readonly string[];
  /** The same for what is doubtful about the whole visit. */
  readonly doubts: readonly string[];
}

export interface PageSection {
  readonly title: string;
  readonly lines: readonly string[];
  readonly doubts: readonly string[];
  readonly pictures?: readonly Drawing[];
  /** The pictures fill the page's width. */
  readonly isWide?: boolean;
  /** The first row names the columns. */
  readonly history?: { readonly rows: readonly (readonly string[])[]; readonly plot: Drawing };
}

const CLOSING =
  'A range allows for an unclear border, not for errors of tracking or calibration. A change within the ranges is no measurable change. Made by ohif-freehand-us, which is not a certified medical device.';

const personOf = (name?: string): string | undefined => name?.replace(/[\^=]+/g, ' ').trim();

function headOf({ identity, doubts }: PageRequest): PageSection {
  const { PatientName, PatientID, PatientBirthDate, StudyDate, AccessionNumber } = identity;
  const referrer = personOf(identity.ReferringPhysicianName);
  const patient = [
    personOf(PatientName),
    PatientID && `ID ${PatientID}`,
    PatientBirthDate && `born ${formatDate(PatientBirthDate)}`,
  ];
  const study = [
    StudyDate ? formatDate(StudyDate) : 'not stated',
    AccessionNumber && `accession ${AccessionNumber}`,
    referrer && `referred by ${referrer}`,
  ];
  const lines = [
    `Patient: ${patient.filter(Boolean).join(', ') || 'not stated'}`,
    `Date: ${study.filter(Boolean).join(', ')}`,
  ];
  return { title: 'Freehand 3D ultrasound: findings', lines, doubts };
}

function sectionOf(finding: Finding, { volume, axes }: PageRequest): PageSection {
  const rows = [HISTORY_COLUMNS, ...historyRows(finding)];
  return {
    title: titleOf(finding),
    lines: [
      describeSize(finding).join(' '),
      ...changesIn(finding).map(describeChange),
      ...(finding.note ? [finding.note] : []),
    ],
    doubts: doubtsOn(finding),
    pictures: planePictures(volume, finding, axes),
    history: finding.history?.length ? { rows, plot: volumePlot(finding) } : undefined,
  };
}

/** The first names the patient. */
export function pageContent(request: PageRequest): PageSection[] {
  const measurements = caliperLines(request.calipers);
  return [
    headOf(request),
    ...request.findings.map((finding) => sectionOf(finding, request)),
    ...(measurements.length > 0
      ? [{ title: 'Measurements', lines: measurements, doubts: [] }]
      : []),
    { title: 'Method', lines: [[...request.notes, CLOSING].join(' ')], doubts: [] },
  ];
}
