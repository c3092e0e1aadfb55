// A one-page record of a registration, with the items that AAPM TG-132 recommends.
import { joinBytes } from '../../formats/common/bytes';
import type { RegisteredImages } from '../../formats/dicom/registration';
import type { LandmarkPair } from '../../formats/tables/landmarkTable';
import { writePng } from '../../formats/pictures/writePng';
import { toRows, type Affine } from '../../geometry/affine';
import { spacingMmOf, type Grid } from '../../geometry/grid';
import { countFrames } from '../../sweep/sweep';
import type { Job } from '../../workers/job';
import { describeDisplacement, displacementOf } from '../displacement';
import { centreOf } from '../extent';
import type { SearchEvidence } from '../finding';
import { FIXED_NAMES, sourcesOfVolume, type ImagePair } from '../images';
import { residualsMmOf } from '../landmarks';
import { areOnePatient } from '../patient';
import { describeRegistration, statusOf, type Registration } from '../registration';
import { checkerboards, type Checkerboard } from './checkerboard';

export interface ReportRequest extends ImagePair {
  readonly registration: Registration;
  readonly movingSources: RegisteredImages;
  /** What to call each image where DICOM gives no description, such as its file's name. */
  readonly labels?: { readonly moving?: string; readonly fixed?: string };
  /** What the shift and turn are measured from. */
  readonly start?: Affine;
  readonly landmarks?: readonly LandmarkPair[];
  readonly evidence?: SearchEvidence;
  readonly date?: Date;
}

type Row = readonly [label: string, text: string | undefined];

const STYLE = `
@page { size: auto; margin: 12mm }
body { font: 9.5pt/1.3 system-ui, sans-serif; color: #000; background: #fff; max-width: 186mm; margin: auto }
h1 { font-size: 15pt; margin: 2mm 0 } h2 { font-size: 11pt; margin: 3mm 0 1mm }
th { text-align: left; vertical-align: top; width: 42mm } td { overflow-wrap: anywhere; white-space: pre-wrap }
.verdict { border: 2px solid; padding: 1.5mm 3mm; font-size: 12pt; font-weight: bold; margin: 0 }
.unchecked, .untrusted { color: #a00000 }
.planes { display: flex; gap: 2mm } figure { flex: 1; margin: 0 } img { width: 100% }`;

const escape = (text: string): string =>
  text.replace(/[&<>"']/g, (letter) => `&#${letter.charCodeAt(0)};`);

function table(title: string, rows: readonly Row[]): string {
  const cells = rows.flatMap(([label, text]) =>
    text ? `<tr><th scope="row">${escape(label)}</th><td>${escape(text)}</td></tr>` : [],
  );
  return `<h2>${title}</h2><table>${cells.join('')}</table>`;
}

const joinParts = (...parts: (string | false | undefined)[]): string =>
  parts.filter(Boolean).join('; ');

function describeSources({ series }: RegisteredImages, label?: string): string {
  const each = series.map(({ identity, source }) =>
    joinParts(source?.description, identity.StudyDate, source?.seriesInstanceUid),
  );
  return joinParts(!series[0]?.source?.description && label, ...each);
}

function describePatients({ series }: RegisteredImages): string {
  const each = series.map(({ identity: { PatientName, PatientID, PatientBirthDate } }) =>
    joinParts(PatientName?.replaceAll('^', ' '), PatientID, PatientBirthDate),
  );
  return [...new Set(each.filter(Boolean))].join(' and ') || 'Not stated in the files';
}

const describeGrid = (grid: Grid): string =>
  `${grid.size.join(' × ')} voxels of ${spacingMmOf(grid)
    .map((mm) => mm.toFixed(2))
    .join(' × ')} mm`;

function imageRows({ moving, fixed, movingSources, labels }: ReportRequest): Row[] {
  const fixedSources = sourcesOfVolume(fixed);
  const series = [...fixedSources.series, ...movingSources.series];
  const extent = moving.volume
    ? describeGrid(moving.volume.grid)
    : `${countFrames(moving.sweeps).used} frames in ${moving.sweeps.length} sweep(s)`;
  return [
    ['Patient', describePatients({ series })],
    ['Warning', areOnePatient(series) ? undefined : 'THE IMAGES NAME DIFFERENT PATIENTS.'],
    [
      `Fixed: ${FIXED_NAMES[fixed.modality]}`,
      joinParts(describeSources(fixedSources, labels?.fixed), describeGrid(fixed.grid)),
    ],
    ['Moving: ultrasound', joinParts(describeSources(movingSources, labels?.moving), extent)],
  ];
}

function resultRows({ registration: { usToFixed }, start, moving, fixed }: ReportRequest): Row[] {
  const moved =
    start &&
    describeDisplacement(
      displacementOf(start, usToFixed, centreOf(moving)),
      fixed.modality !== 'US',
    );
  const cells = toRows(usToFixed).map((value) => value.toFixed(4));
  return [
    ['Transform', 'Rigid, over all of the ultrasound. It does not follow deformation.'],
    ['Shift from the start', moved?.shift],
    ['Turn from the start', moved?.turn],
    ['Ultrasound to fixed', [0, 4, 8].map((at) => cells.slice(at, at + 4).join('   ')).join('\n')],
  ];
}

function describeResiduals(pairs: readonly LandmarkPair[], usToFixed: Affine): string | undefined {
  const residualsMm = residualsMmOf(pairs, usToFixed);
  const usedMm = residualsMm.filter((_, n) => !pairs[n].leftOut);
  if (usedMm.length === 0) return undefined;
  const each = residualsMm.map(
    (mm, n) => `${mm.toFixed(1)}${pairs[n].leftOut ? ' (left out)' : ''}`,
  );
  const meanMm = usedMm.reduce((a, b) => a + b) / usedMm.length;
  return `Mean ${meanMm.toFixed(1)} mm, largest ${Math.max(...usedMm).toFixed(1)} mm. Each: ${each.join(', ')}`;
}

function checkRows(request: ReportRequest): Row[] {
  const { registration, landmarks = [], evidence } = request;
  const { check, usToFixed } = registration;
  const status = statusOf(registration, request);
  const uncertaintyMm = status === 'trusted' ? check?.uncertaintyMm : undefined;
  const isCurrent = registration.method === 'automatic' && status !== 'unchecked';
  const { bone, ...tissue } = (isCurrent && evidence) || {};
  const { overlap, lc2GapMm, driftMm } = bone ? ({} as typeof tissue) : tissue;
  return [
    ['Uncertainty', uncertaintyMm ? `${uncertaintyMm.toFixed(1)} mm` : 'Not known'],
    ['Doubts', check?.reasons.map(({ message }) => message).join(' ')],
    [
      'Bone',
      bone && `${Math.round(100 * bone.score)}% of the echoes that look like bone lie on the CT's`,
    ],
    [
      'Overlap',
      overlap === undefined
        ? undefined
        : `${Math.round(100 * overlap)}% of the compared ultrasound`,
    ],
    [
      'Second measure',
      lc2GapMm === undefined ? undefined : `Fits best ${lc2GapMm.toFixed(1)} mm from the first`,
    ],
    [
      'Parts fitted alone',
      driftMm === undefined ? undefined : `Within ${driftMm.toFixed(1)} mm of the result`,
    ],
    ['Landmark residuals', describeResiduals(landmarks, usToFixed) ?? 'No landmarks were given'],
  ];
}

function figure({ name, edges, widthMm, picture }: Checkerboard, hasPatientAxes: boolean): string {
  const png = btoa(
    Array.from(joinBytes(writePng(picture)), (byte) => String.fromCharCode(byte)).join(''),
  );
  const title = hasPatientAxes
    ? `${name} (left ${edges[0]}, top ${edges[1]})`
    : "On the fixed image's axes";
  const caption = escape(`${title}, ${widthMm.toFixed(0)} mm wide`);
  return `<figure><img alt="Checkerboard: ${caption}" src="data:image/png;base64,${png}"><figcaption>${caption}</figcaption></figure>`;
}

/** One printable HTML page, with no script and nothing to fetch. */
export async function registrationReport(request: ReportRequest, job: Job): Promise<string> {
  const { registration, fixed, date = new Date() } = request;
  const status = statusOf(registration, request);
  const boards = await checkerboards(request, registration.usToFixed, job);
  const blank = '_'.repeat(40);
  return `<!doctype html>
<html lang="en"><head><meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<title>Image registration report</title><style>${STYLE}</style></head><body>
<h1>Image registration report</h1>
<p class="verdict ${status}">${describeRegistration(registration, status)}</p>
${table('Images', imageRows(request))}
${table('Registration', resultRows(request))}
${table('Checks', checkRows(request))}
<h2>Checkerboards</h2>
<div class="planes">${boards.map((board) => figure(board, fixed.modality !== 'US')).join('')}</div>
${table('Review', [
  ['Made', `${date.toISOString().slice(0, 16).replace('T', ' ')} UTC, by ohif-freehand-us`],
  [
    'Accuracy level',
    '☐ 0 whole scan aligned  ☐ 1 locally aligned  ☐ 2 usable, with risk of deformation  ☐ 3 for diagnosis only  ☐ 4 not acceptable',
  ],
  ['Intended use', blank],
  ['Reviewed by, date', blank],
])}
</body></html>
`;
}
