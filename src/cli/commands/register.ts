import { Command, Option } from 'commander';
import path from 'node:path';
import { InputError } from '../../common/errors';
import { median } from '../../common/statistics';
import { utf8 } from '../../formats/common/bytes';
import type { Corrections, RegisteredPair } from '../../formats/dicom/registration';
import { writeRegistration, type RegistrationToWrite } from '../../formats/dicom/writeRegistration';
import { writeMatrixText } from '../../formats/tables/matrixText';
import { fromRows, IDENTITY, toRows } from '../../geometry/affine';
import { usableSweeps } from '../../reconstruct/usableSweeps';
import { describeDisplacement, displacementOf } from '../../register/displacement';
import { centreOf } from '../../register/extent';
import {
  FIXED_NAMES,
  sourcesOfRecordings,
  sourcesOfVolume,
  type ImagePair,
} from '../../register/images';
import {
  checkPosition,
  fitLandmarks,
  residualsMmOf,
  type LandmarkFit,
} from '../../register/landmarks';
import { areOnePatient } from '../../register/patient';
import { SEARCHES, type RegistrationResult } from '../../register/registerImages';
import { statusOf, withStatusPrefix, toStored } from '../../register/registration';
import type { Registration } from '../../register/registration';
import { registrationReport } from '../../register/report/report';
import { writeWhole, type OutputFile } from '../../runtime/writeWhole';
import { searchAlignment, withRegistration, withStoredRegistration } from '../../visit/align';
import { withFixed } from '../../visit/images';
import { newVisit, type ReadUltrasound } from '../../visit/open';
import { sweepsOf } from '../../visit/reconstruct';
import { usedCorrectionsOf } from '../../visit/sweepList';
import type { Visit, VisitImage } from '../../visit/visit';
import { defineCommand, EXIT_UNTRUSTED, type Context } from '../command';
import { SWEEPS_HELP } from '../inputs';
import { checkOutputs } from '../outputs';
import { fixedChoiceOf, loadFixed, loadLandmarks, loadMoving } from '../imagePair';
import type { ImageFlags } from '../imagePair';
import { readRegistrationFile } from '../registrationInputs';
import { startStopwatch } from '../stopwatch';
import { correctedVisit, withAlignFlags } from '../sweepOptions';

interface Options extends ImageFlags {
  readonly search?: (typeof SEARCHES)[number];
  readonly initial?: string;
  readonly landmarksOnly?: boolean;
  readonly output?: string;
  readonly report?: string;
  readonly force?: boolean;
  readonly otherPatient?: boolean;
}

type Outcome = { registration: Registration } & Partial<Omit<RegistrationResult, 'registration'>>;

const HEADINGS = { trusted: 'Trusted', unchecked: 'NOT CHECKED', untrusted: 'NOT TRUSTED' };

const isDicomName = (name = ''): boolean => /\.dcm$/i.test(name);

function checkUsage(options: Options, paths: string[]): void {
  const { initial, landmarks, ctLandmarks, landmarksOnly, output, report } = options;
  if (landmarksOnly && landmarks === undefined)
    throw new InputError('--landmarks-only needs --landmarks.');
  if (ctLandmarks !== undefined && landmarks === undefined)
    throw new InputError("--ct-landmarks needs the ultrasound's points in --landmarks.");
  if (output !== undefined && !/\.(dcm|txt)$/i.test(output)) {
    throw new InputError(
      `Name the output .dcm for a DICOM registration or .txt for a matrix, not ${output}.`,
    );
  }
  if (report !== undefined && !/\.html?$/i.test(report))
    throw new InputError(`Name the report .html, not ${report}.`);
  const inputs = [...paths, fixedChoiceOf(options).path, initial, landmarks, ctLandmarks];
  const isGiven = (name?: string): name is string => name !== undefined;
  checkOutputs([output, report].filter(isGiven), inputs.filter(isGiven));
}

function checkPatients(sources: RegisteredPair, options: Options, { warnings }: Context): void {
  const series = [...sources.moving.series, ...sources.fixed.series];
  if (!areOnePatient(series)) {
    const message = 'The images have different patient IDs, names or birth dates.';
    if (isDicomName(options.output) && !options.otherPatient) {
      throw new InputError(`${message} If they are one person, confirm it with --other-patient.`, {
        code: 'OTHER_PATIENT',
      });
    }
    warnings.push(message);
  }
  if (isDicomName(options.output) && series.some(({ source }) => !source)) {
    warnings.push(
      'A registration can refer only to DICOM images, so other programs will not match it to these files.',
    );
  }
}

const movesSweeps = (corrections?: Corrections): boolean =>
  corrections?.sweeps.some(({ correction }) => `${fromRows(correction)}` !== `${IDENTITY}`) ??
  false;

function encode(output: string, toWrite: RegistrationToWrite, warnings: string[]): Uint8Array {
  if (isDicomName(output)) return writeRegistration(toWrite);
  const { usToFixed, status, corrections } = toWrite.registration;
  if (movesSweeps(corrections))
    warnings.push(
      'A matrix file leaves out the corrections between sweeps. Write .dcm to keep them.',
    );
  const comment = `ultrasound to ${FIXED_NAMES[toWrite.modality]}, millimetres, row by row`;
  return writeMatrixText(usToFixed, withStatusPrefix(status, comment));
}

function describe(
  outcome: Outcome,
  { moving, fixed }: ImagePair,
  residualsMm: number[] = [],
): string[] {
  const { registration, start, alternatives = [] } = outcome;
  const { usToFixed, check } = registration;
  const cells = toRows(usToFixed).map((value) => value.toFixed(6).padStart(13));
  const from = (origin: typeof usToFixed, to: typeof usToFixed): string => {
    const moved = displacementOf(origin, to, centreOf(moving));
    const { shift, turn } = describeDisplacement(moved, fixed.modality !== 'US');
    return `${shift}; ${turn}`;
  };
  return [
    `${HEADINGS[statusOf(registration, { moving, fixed })]}. Ultrasound to ${FIXED_NAMES[fixed.modality]}:`,
    ...[0, 4, 8, 12].map((first) => cells.slice(first, first + 4).join('')),
    ...(check?.trusted ? [`Uncertainty: ${check.uncertaintyMm?.toFixed(1)} mm`] : []),
    ...(start ? [`From the start: ${from(start, usToFixed)}`] : []),
    ...residualsMm.map((mm, n) => `Pair ${n + 1}: ${mm.toFixed(2)} mm apart`),
    ...(check?.reasons ?? []).map(({ message, whatToTry }) => `${message} ${whatToTry}`),
    ...alternatives.map(
      (other) => `Also fits, from this result: ${from(usToFixed, other.usToFixed)}`,
    ),
  ];
}

function toJson(outcome: Outcome, { moving, fixed }: ImagePair): object {
  const { registration, search, start, evidence, alternatives = [] } = outcome;
  const { usToFixed, method, check } = registration;
  return {
    usToFixed: toRows(usToFixed),
    trusted: check?.trusted ?? false,
    status: statusOf(registration, { moving, fixed }),
    reasons: check?.reasons ?? [],
    uncertaintyMm: check?.uncertaintyMm ?? null,
    method,
    search,
    ...(start && displacementOf(start, usToFixed, centreOf(moving))),
    alternatives: alternatives.map((other) => ({ usToFixed: toRows(other.usToFixed) })),
    evidence,
  };
}

/** Landmarks outside an image are no start either. */
const endsAtLandmarks = ({ registration }: LandmarkFit, options: Options): boolean =>
  options.landmarksOnly === true ||
  (registration.check?.reasons ?? []).some(({ doubt }) => doubt === 'overlap');

/** With the corrections of `--initial`, unless the flags ask for new ones. */
async function startingVisit(
  read: ReadUltrasound,
  fixed: VisitImage,
  sources: RegisteredPair,
  options: Options,
  context: Context,
): Promise<Visit> {
  const initial =
    options.initial === undefined
      ? undefined
      : await readRegistrationFile(options.initial, sources);
  const corrections = options.align || options.steady ? undefined : initial?.corrections;
  const visit =
    read.volume || corrections
      ? newVisit(read)
      : await correctedVisit(read.recordings, options, context);
  const paired = withFixed(visit, fixed);
  return initial ? withStoredRegistration(paired, { ...initial, corrections }) : paired;
}

const FAR_FROM_LANDMARKS_MM = 5;
const VOLUME_HELP = 'a DICOM folder or file, or a MetaImage, NRRD or NIfTI file';

const command = new Command('register')
  .description(
    'align ultrasound to a CT, an MR or an earlier ultrasound; exit status 3 if the result is not to be trusted',
  )
  .argument('<sweep...>', `${SWEEPS_HELP}; or one ultrasound volume`)
  .option('--ct <volume>', `the fixed image is this CT: ${VOLUME_HELP}`)
  .option('--mr <volume>', 'or this MR')
  .option('--prior <volume|sweep>', 'or this earlier ultrasound')
  .addOption(
    new Option(
      '--search <where>',
      'by default near if there is a start or a volume overlaps the image, else everywhere',
    ).choices(SEARCHES),
  )
  .option(
    '--initial <file>',
    'start from this matrix (as text), ITK transform or DICOM registration',
  )
  .addOption(
    new Option('--landmarks <file>', 'start from these pairs of points').conflicts('initial'),
  )
  .option(
    '--ct-landmarks <file>',
    "the fixed image's points, if --landmarks has only the ultrasound's",
  )
  .addOption(
    new Option(
      '--landmarks-only',
      "keep the landmarks' fit, and only check it against the images",
    ).conflicts('search'),
  )
  .option('-o, --output <file>', 'write a DICOM registration (.dcm) or a matrix (.txt)')
  .option('--report <file.html>', 'write a one-page report, whatever the verdict')
  .option('--force', 'write the output even if it is not trusted')
  .option('--other-patient', 'write it even if the images name different patients');

export const register = defineCommand<Options>(
  withAlignFlags(command),
  async (paths, options, context) => {
    checkUsage(options, paths);
    const { seconds, lap } = startStopwatch();
    const { warnings } = context;
    const fixed = await loadFixed(options, context);
    const read = await loadMoving(paths, options, context);
    // As the files state them, since one with no frame of reference fits any registration.
    const own = read.volume ? sourcesOfVolume(read.volume) : sourcesOfRecordings(read.recordings);
    const sources = { moving: own, fixed: sourcesOfVolume(fixed) };
    checkPatients(sources, options, context);
    const visit = await startingVisit(read, fixed, sources, options, context);
    const { sweeps, steadying } = await sweepsOf(visit, context.job('Steadying'));
    const moving = read.volume ? { volume: read.volume } : { sweeps: usableSweeps(sweeps) };
    const images = { moving, fixed };
    const landmarks = await loadLandmarks(options);
    const fit = landmarks && fitLandmarks(landmarks, images);
    lap('read');

    const outcome: Outcome =
      fit && endsAtLandmarks(fit, options)
        ? { registration: await checkPosition(fit.registration, images, context.job('Checking')) }
        : await searchAlignment(
            fit ? withRegistration(visit, fit.registration) : visit,
            images,
            options.search,
            context.job('Aligning'),
          );
    const { registration } = outcome;
    const hasFailed = registration.check?.trusted === false;
    if (!registration.check)
      warnings.push('The images could not confirm this position, so it is marked NOT CHECKED.');
    const residualsMm = landmarks && residualsMmOf(landmarks, registration.usToFixed);
    if (
      residualsMm &&
      registration.method === 'automatic' &&
      median(residualsMm) > FAR_FROM_LANDMARKS_MM
    ) {
      warnings.push(
        `The result leaves the landmarks a median ${median(residualsMm).toFixed(1)} mm apart. Check which is right.`,
      );
    }
    lap('compute');

    const files: OutputFile[] = [];
    const output = !hasFailed || options.force ? options.output : undefined;
    if (output !== undefined) {
      const stored = toStored(registration, images, usedCorrectionsOf(visit, own.series));
      const toWrite = { registration: stored, sources, modality: fixed.modality };
      files.push({ path: output, parts: [encode(output, toWrite, warnings)] });
    } else if (options.output !== undefined) {
      warnings.push(
        `${options.output} was not written, as the alignment is not trusted. See --force.`,
      );
    }
    if (options.report !== undefined) {
      const labels = {
        moving: paths.map((each) => path.basename(each)).join(', '),
        fixed: fixed.label,
      };
      const request = { ...outcome, ...images, movingSources: sources.moving, labels, landmarks };
      const html = await registrationReport(request, context.job('Reporting'));
      files.push({ path: options.report, parts: [utf8(html)] });
    }
    await writeWhole(files, context.signal);
    lap('write');
    if (hasFailed) process.exitCode = EXIT_UNTRUSTED;
    return {
      json: {
        ...toJson(outcome, images),
        residualsMm,
        steady: steadying,
        output,
        report: options.report,
        seconds,
      },
      lines: [
        ...describe(outcome, images, residualsMm),
        ...files.map((file) => `Wrote ${file.path}`),
      ],
    };
  },
);
