import { Command, Option } from 'commander';
import path from 'node:path';
import { InputError } from '../../common/errors';
import { median } from '../../common/statistics';
import { utf8 } from '../../formats/common/bytes';
import type { RegisteredPair, StoredRegistration } from '../../formats/dicom/registration';
import { writeRoomCalibration } from '../../formats/transforms/roomFile';
import { toRows } from '../../geometry/affine';
import { usableSweeps } from '../../reconstruct/usableSweeps';
import { sourcesOfRecordings, sourcesOfVolume } from '../../register/images';
import {
  checkPosition,
  fitLandmarks,
  residualsMmOf,
  type LandmarkFit,
} from '../../register/landmarks';
import { areOnePatient } from '../../register/patient';
import { SEARCHES } from '../../register/registerImages';
import { writeWhole, type OutputFile } from '../../runtime/writeWhole';
import {
  withinTrust,
  withLandmarks,
  withRegistration,
  withStoredRegistration,
} from '../../visit/align';
import {
  alignFraction,
  chainOf,
  roomOfPhantom,
  storedAlignmentOf,
  treatmentOf,
  withTargetOf,
  withTreatment,
  type Chain,
} from '../../visit/fraction';
import { withFixed } from '../../visit/images';
import { newVisit, type ReadUltrasound } from '../../visit/open';
import { reconstructVisit, sweepsOf } from '../../visit/reconstruct';
import { signatureOf, withApproval, withMaker } from '../../visit/signatures';
import { usedCorrectionsOf } from '../../visit/sweepList';
import type { Visit, VisitImage } from '../../visit/visit';
import { defineCommand, EXIT_UNTRUSTED, type Context } from '../command';
import { SWEEPS_HELP } from '../inputs';
import { checkOutputs } from '../outputs';
import { fixedChoiceOf, loadFixed, loadLandmarks, loadMoving } from '../imagePair';
import type { ImageFlags } from '../imagePair';
import { encodeRegistration, isDicomName, reportOutcome, type Outcome } from '../registerOutput';
import { readRegistrationFile } from '../registrationInputs';
import { startStopwatch } from '../stopwatch';
import { correctedVisit, withAlignFlags } from '../sweepOptions';
import {
  checkTreatmentFlags,
  loadTarget,
  setUpFrom,
  withTreatmentFlags,
  withTreatmentOf,
  type TreatmentFlags,
} from '../treatmentOptions';

interface Options extends ImageFlags, TreatmentFlags {
  readonly writeRoom?: string;
  readonly operator?: string;
  readonly approvedBy?: string;
  readonly institution?: string;
  readonly station?: string;
  readonly search?: (typeof SEARCHES)[number];
  readonly initial?: string;
  readonly landmarksOnly?: boolean;
  readonly output?: string;
  readonly report?: string;
  readonly force?: boolean;
}

function checkUsage(options: Options, paths: string[]): void {
  const { initial, landmarks, ctLandmarks, landmarksOnly, output, report } = options;
  checkTreatmentFlags(options);
  if (landmarksOnly && options.target !== undefined)
    throw new InputError('--target needs an automatic alignment. Leave out --landmarks-only.');
  if (landmarksOnly && landmarks === undefined)
    throw new InputError('--landmarks-only needs --landmarks.');
  if (ctLandmarks !== undefined && landmarks === undefined)
    throw new InputError("--ct-landmarks needs the ultrasound's points in --landmarks.");
  if (output !== undefined && !/\.(dcm|txt|tfm)$/i.test(output)) {
    throw new InputError(
      `Name the output .dcm for a DICOM registration, .txt for a matrix or .tfm for ITK, not ${output}.`,
    );
  }
  if (report !== undefined && !/\.html?$/i.test(report))
    throw new InputError(`Name the report .html, not ${report}.`);
  const inputs = [...paths, fixedChoiceOf(options).path, initial, landmarks, ctLandmarks];
  const isGiven = (name?: string): name is string => name !== undefined;
  checkOutputs([output, report, options.writeRoom].filter(isGiven), inputs.filter(isGiven));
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

/** Landmarks outside an image are no start either. */
const endsAtLandmarks = ({ registration }: LandmarkFit, options: Options): boolean =>
  options.landmarksOnly === true ||
  (registration.check?.reasons ?? []).some(({ doubt }) => doubt === 'overlap');

/** With the corrections of `--initial`, unless the flags ask for new ones. */
async function startingVisit(
  read: ReadUltrasound,
  fixed: VisitImage,
  initial: StoredRegistration | undefined,
  options: Options,
  context: Context,
): Promise<Visit> {
  const corrections = options.align || options.steady ? undefined : initial?.corrections;
  const visit =
    read.volume || corrections
      ? newVisit(read)
      : await correctedVisit(read.recordings, options, context);
  const paired = withFixed(visit, fixed);
  return initial ? withStoredRegistration(paired, { ...initial, corrections }) : paired;
}

async function reportPage(
  visit: Visit,
  paths: string[],
  { evidence }: Outcome,
  options: Options,
  context: Context,
): Promise<string> {
  const [{ alignmentReportOf, withPlace }, { pageHtml }] = await Promise.all([
    import('../../visit/alignmentReport'),
    import('../../measure/page/html'),
  ]);
  const label = paths.map((each) => path.basename(each)).join(', ');
  const place = [options.institution, options.station].filter(Boolean).join(', ');
  const reconstructed = await reconstructVisit(visit, context.job('Reporting'));
  const { approvedBy, operator } = options;
  return pageHtml(
    withPlace(
      alignmentReportOf(signed(reconstructed, operator, approvedBy), { label, evidence }) ?? [],
      place,
    ),
  );
}

function signed<Own extends Visit>(visit: Own, operator?: string, approvedBy?: string): Own {
  const made =
    operator === undefined
      ? visit
      : withMaker({ ...visit, registrations: [] }, visit, operator, new Date());
  const { signatures } =
    approvedBy === undefined
      ? made
      : withApproval(made, visit.fixed as VisitImage, approvedBy, new Date());
  return { ...visit, signatures };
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
  .option(
    '-o, --output <file>',
    'write a DICOM registration (.dcm), a matrix (.txt) or an ITK transform (.tfm)',
  )
  .option('--report <file.html>', 'write a one-page report, whatever the verdict')
  .option('--force', 'write the output even if it is not trusted')
  .option('--other-patient', 'write it even if the images name different patients');

withTreatmentFlags(command)
  .option(
    '--write-room <file>',
    'write the room calibration that this scan of a phantom at the isocentre gives',
  )
  .option('--operator <name>', 'who makes the alignment')
  .option('--approved-by <name>', 'who has approved it')
  .option('--institution <text>', 'where it is made')
  .option('--station <text>', 'and on which station');

export const register = defineCommand<Options>(
  withAlignFlags(command),
  async (paths, options, context) => {
    checkUsage(options, paths);
    const { seconds, lap } = startStopwatch();
    const { warnings } = context;
    context.job('Starting').pool.wake();
    const fixed = await loadFixed(options, context);
    const read = await loadMoving(paths, options, context);
    // As the files state them, since one with no frame of reference fits any registration.
    const own = read.volume ? sourcesOfVolume(read.volume) : sourcesOfRecordings(read.recordings);
    const sources = { moving: own, fixed: sourcesOfVolume(fixed) };
    checkPatients(sources, options, context);
    const initial =
      options.initial === undefined
        ? undefined
        : await readRegistrationFile(options.initial, sources);
    let visit = await withTreatmentOf(
      await startingVisit(read, fixed, initial, options, context),
      options,
      context,
    );
    const { sweeps, steadying } = await sweepsOf(visit, context.job('Steadying'));
    const moving = read.volume ? { volume: read.volume } : { sweeps: usableSweeps(sweeps) };
    const images = { moving, fixed };
    if (initial) {
      const usToFixed = setUpFrom(initial.usToFixed, visit, images);
      visit = withTreatment(withRegistration(visit, { usToFixed, method: 'imported' }), {
        setUp: toRows(usToFixed),
      });
    }
    const target = await loadTarget(visit, images, options, context);
    const landmarks = await loadLandmarks(options);
    const fit = landmarks && fitLandmarks(landmarks, images);
    lap('read');

    const outcome: Outcome =
      fit && endsAtLandmarks(fit, options)
        ? {
            registration: withinTrust(
              visit,
              await checkPosition(fit.registration, images, context.job('Checking')),
            ),
          }
        : await alignFraction(
            fit ? withRegistration(visit, fit.registration) : visit,
            images,
            { search: options.search, target },
            context.job('Aligning'),
          );
    const { registration } = outcome;
    visit = withTargetOf(
      withRegistration(withLandmarks(visit, landmarks ?? []), registration),
      outcome,
    );
    const chain = chainOf(visit, images) as Chain;
    const hasFailed = chain.status === 'untrusted';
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
    const isUsable = !hasFailed || options.force === true;
    const output = isUsable ? options.output : undefined;
    if (output !== undefined) {
      const { link } = treatmentOf(visit);
      const stored = storedAlignmentOf(
        visit,
        images,
        usedCorrectionsOf(visit, own.series),
        true,
      ) as StoredRegistration;
      const signature = signatureOf(signed(visit, options.operator, options.approvedBy), fixed);
      const toWrite = {
        registration: { ...stored, signature },
        sources: { moving: own, fixed: link?.ct ?? sources.fixed },
        modality: link ? ('CT' as const) : fixed.modality,
      };
      const equipment = { InstitutionName: options.institution, StationName: options.station };
      files.push({
        path: output,
        parts: [encodeRegistration(output, toWrite, equipment, warnings)],
      });
    } else if (options.output !== undefined) {
      warnings.push(
        `${options.output} was not written, as the alignment is not trusted. See --force.`,
      );
    }
    if (options.writeRoom !== undefined)
      files.push({
        path: options.writeRoom,
        parts: [writeRoomCalibration(roomOfPhantom(visit, images), new Date())],
      });
    if (options.report !== undefined)
      files.push({
        path: options.report,
        parts: [utf8(await reportPage(visit, paths, outcome, options, context))],
      });
    await writeWhole(files, context.signal);
    lap('write');
    if (hasFailed) process.exitCode = EXIT_UNTRUSTED;
    const asksForShift = [options.target, options.plan, options.isocentre, options.tolerance].some(
      (each) => each !== undefined,
    );
    if (asksForShift && !isUsable)
      warnings.push('No shift is given, as the alignment is not trusted.');
    const { json, lines } = reportOutcome(
      visit,
      outcome,
      { images, chain, givesShift: asksForShift && isUsable },
      residualsMm,
    );
    return {
      json: { ...json, residualsMm, steady: steadying, output, report: options.report, seconds },
      lines: [...lines, ...files.map((file) => `Wrote ${file.path}`)],
    };
  },
);
