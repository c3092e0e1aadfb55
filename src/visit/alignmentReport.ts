// A one-page record of an alignment, with the items that AAPM TG-132 recommends.
import { mean } from '../common/statistics';
import { formatDate } from '../formats/dicom/dateTime';
import type { RegisteredImages } from '../formats/dicom/registration';
import { toRows, type Affine } from '../geometry/affine';
import { spacingMmOf, type Grid } from '../geometry/grid';
import type { PageSection } from '../measure/page/content';
import type { SearchEvidence } from '../register/finding';
import { FIXED_NAMES, sourcesOfVolume } from '../register/images';
import { residualsMmOf } from '../register/landmarks';
import { areOnePatient } from '../register/patient';
import { describeRegistration } from '../register/registration';
import { countFrames } from '../sweep/sweep';
import { landmarksOf, registrationOf } from './align';
import { alignmentPictures } from './alignmentPictures';
import { doubtsOf } from './doubts';
import { chainOf, fractionOf, hasPatientAxes, treatmentOf } from './fraction';
import { describeLink, describeTargetFit, fractionFacts, mm, NO_COUCH_MOVE } from './fractionText';
import { describeSigned, signatureOf } from './signatures';
import { movingSourcesOf, type ReconstructedVisit } from './visit';

export interface ReportExtras {
  /** What to call the ultrasound where DICOM gives no description, such as its file's name. */
  readonly label?: string;
  readonly evidence?: SearchEvidence;
}

type Facts = Record<string, string | undefined>;

const BLANK = '_'.repeat(40);
const LEVELS =
  '☐ 0 whole scan aligned  ☐ 1 locally aligned  ☐ 2 usable, with risk of deformation  ☐ 3 for diagnosis only  ☐ 4 not acceptable';

const linesOf = (facts: Facts): string[] =>
  Object.entries(facts).flatMap(([name, text]) => (text ? `${name}: ${text}` : []));
const joinParts = (...parts: (string | false | undefined)[]): string =>
  parts.filter(Boolean).join('; ');

function describeSources({ series }: RegisteredImages, label?: string): string {
  const each = series.map(({ identity, source }) =>
    joinParts(source?.description, formatDate(identity.StudyDate ?? ''), source?.seriesInstanceUid),
  );
  return joinParts(!series[0]?.source?.description && label, ...each);
}

function describePatients(series: RegisteredImages['series']): string {
  const each = series.map(({ identity: { PatientName, PatientID, PatientBirthDate } }) =>
    joinParts(PatientName?.replaceAll('^', ' '), PatientID, PatientBirthDate),
  );
  return [...new Set(each.filter(Boolean))].join(' and ') || 'Not stated in the files';
}

const describeGrid = (grid: Grid): string =>
  `${grid.size.join(' × ')} voxels of ${spacingMmOf(grid)
    .map((each) => each.toFixed(2))
    .join(' × ')} mm`;

function describeResiduals(visit: ReconstructedVisit, usToFixed: Affine): string {
  const pairs = landmarksOf(visit);
  const residualsMm = residualsMmOf(pairs, usToFixed);
  const usedMm = residualsMm.filter((_, n) => !pairs[n].leftOut);
  if (usedMm.length === 0) return 'No landmarks were given';
  const each = residualsMm.map(
    (value, n) => `${value.toFixed(1)}${pairs[n].leftOut ? ' (left out)' : ''}`,
  );
  return `Mean ${mm(mean(usedMm))}, largest ${mm(Math.max(...usedMm))}. Each: ${each.join(', ')}`;
}

function evidenceFacts({ bone, overlap, lc2GapMm, driftMm }: SearchEvidence = {}): Facts {
  if (bone)
    return {
      Bone: `${Math.round(100 * bone.score)}% of the echoes that look like bone lie on the CT's`,
    };
  if (overlap === undefined) return {};
  return {
    Overlap: `${Math.round(100 * overlap)}% of the compared ultrasound`,
    'Second measure': `Fits best ${mm(lc2GapMm ?? NaN)} from the first`,
    'Parts fitted alone': `Within ${mm(driftMm ?? NaN)} of the result`,
  };
}

/** For the alignment to the fixed image. Undefined if there is none. */
export function alignmentReportOf(
  visit: ReconstructedVisit,
  { label, evidence }: ReportExtras = {},
): PageSection[] | undefined {
  const [{ fixed, ultrasound }, registration, chain] = [
    visit,
    registrationOf(visit),
    chainOf(visit),
  ];
  if (!fixed || !registration || !chain) return undefined;
  const [treatment, fraction, { made, approved }] = [
    treatmentOf(visit),
    fractionOf(visit),
    signatureOf(visit, fixed),
  ];
  const { usToFixed, check, target } = registration;
  const [moving, other] = [movingSourcesOf(visit), sourcesOfVolume(fixed)];
  const series = [...other.series, ...moving.series];
  const verdict = describeRegistration(registration, chain.status);
  const isTrusted = chain.status === 'trusted';
  const { sweeps, volume } = ultrasound;
  const extent =
    sweeps.length > 0
      ? `${countFrames(sweeps).used} frames in ${sweeps.length} sweep(s)`
      : describeGrid(volume.grid);
  const cells = toRows(chain.usToCt).map((value) => value.toFixed(4));
  const section = (title: string, facts: Facts, doubts: string[] = []): PageSection => ({
    title,
    lines: linesOf(facts),
    doubts,
  });
  return [
    section(
      'Image registration report',
      { Patient: describePatients([...series, visit]), Verdict: isTrusted ? verdict : undefined },
      [
        ...(isTrusted ? [] : [verdict]),
        ...(areOnePatient(series) ? [] : ['THE IMAGES NAME DIFFERENT PATIENTS.']),
        ...(check?.reasons ?? []).map(({ message }) => message),
        ...doubtsOf(visit),
      ],
    ),
    section('Images', {
      [`Fixed, ${FIXED_NAMES[fixed.modality]}`]: joinParts(
        describeSources(other, fixed.label),
        describeGrid(fixed.grid),
      ),
      'Moving, ultrasound': joinParts(describeSources(moving, label), extent),
      'On to the CT': treatment.link && describeLink(treatment.link),
      Plan: treatment.planLabel,
      Isocentre: treatment.isocentreMm?.map(mm).join(', '),
      'Room calibration': treatment.room?.name,
    }),
    section('Registration', {
      Transform: `Rigid, over ${target ? 'the target' : 'all of the ultrasound'}. It does not follow deformation.`,
      Target: target && describeTargetFit(target),
      Uncertainty: chain.uncertaintyMm ? mm(chain.uncertaintyMm) : 'Not known',
      ...(typeof fraction === 'object'
        ? fractionFacts(fraction, hasPatientAxes(visit))
        : { Shift: fraction }),
      [`Ultrasound to ${treatment.link ? 'CT' : 'fixed'}`]: [0, 4, 8]
        .map((at) => `\n${cells.slice(at, at + 4).join('   ')}`)
        .join(''),
      ...evidenceFacts(evidence),
      'Landmark residuals': describeResiduals(visit, usToFixed),
    }),
    {
      ...section(
        fixed.modality === 'US'
          ? 'Today in green, the earlier ultrasound in magenta'
          : 'Checkerboards',
        {},
      ),
      pictures: alignmentPictures(
        ultrasound,
        fixed,
        usToFixed,
        target && treatment.target?.centreMm,
      ),
      isWide: true,
    },
    section(
      'Review',
      {
        'Made by': describeSigned(made) ?? BLANK,
        'Approved by': describeSigned(approved) ?? BLANK,
        'Accuracy level': LEVELS,
        'Intended use': BLANK,
      },
      [NO_COUCH_MOVE],
    ),
  ];
}

/** Names the institution and the station under the patient. */
export const withPlace = (
  [head, ...rest]: readonly PageSection[],
  place: string,
): PageSection[] => [
  { ...head, lines: [...head.lines, ...linesOf({ 'Made at': place })] },
  ...rest,
];

/** With the patient's ID and the ultrasound's date, in letters that any file system takes. */
export function reportFileNameOf({
  identity: { PatientID, StudyDate },
}: ReconstructedVisit): string {
  const parts = ['alignment', PatientID, StudyDate && formatDate(StudyDate)].filter(Boolean);
  return `${parts.join('-').replace(/[^\p{L}\p{N}-]+/gu, '_')}.html`;
}
