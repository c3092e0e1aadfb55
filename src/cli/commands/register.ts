import { Command, Option } from 'commander';
import { InputError } from '../../common/errors';
import type { RegisteredPair, StoredAlignment } from '../../formats/dicom/registration';
import { writeRegistration } from '../../formats/dicom/writeRegistration';
import { writeMatrixText } from '../../formats/tables/matrixText';
import { toRows } from '../../geometry/affine';
import { usableSweeps } from '../../reconstruct/usableSweeps';
import { alignToCt, type CtAlignment } from '../../register/ct/alignToCt';
import { residualsMmOf } from '../../register/landmarks';
import { writeWhole } from '../../runtime/writeWhole';
import { readStart } from '../alignmentStart';
import { defineCommand, EXIT_UNTRUSTED, type Context } from '../command';
import { loadRecordings, SWEEPS_HELP } from '../inputs';
import { checkOutputs } from '../outputs';
import { readCt } from '../readCt';
import { startStopwatch } from '../stopwatch';
import { alignedSweeps, withAlignFlags, type SweepFlags } from '../sweepOptions';

interface Options extends SweepFlags {
  readonly ct: string;
  readonly initial?: string;
  readonly landmarks?: string;
  readonly landmarksOnly?: boolean;
  readonly output?: string;
  readonly force?: boolean;
  readonly otherPatient?: boolean;
}

const isDicomName = (name = ''): boolean => /\.dcm$/i.test(name);

function checkUsage(
  { ct, initial, landmarks, landmarksOnly, output }: Options,
  paths: string[],
): void {
  if (landmarksOnly && landmarks === undefined)
    throw new InputError('--landmarks-only needs --landmarks.');
  if (output === undefined) return;
  if (!/\.(dcm|txt)$/i.test(output)) {
    throw new InputError(
      `Name the output .dcm for a DICOM registration or .txt for a matrix, not ${output}.`,
    );
  }
  checkOutputs([output], [...paths, ct, initial ?? [], landmarks ?? []].flat());
}

function checkPair(
  { ultrasound, ct }: RegisteredPair,
  options: Options,
  { warnings }: Context,
): void {
  const series = [...ultrasound.series, ...ct.series];
  if (new Set(series.flatMap(({ identity }) => identity.PatientID ?? [])).size > 1) {
    const message = 'The sweep and the CT have different patient IDs.';
    if (isDicomName(options.output) && !options.otherPatient) {
      throw new InputError(`${message} If they are one person, confirm it with --other-patient.`);
    }
    warnings.push(message);
  }
  if (isDicomName(options.output) && series.some(({ source }) => !source)) {
    warnings.push(
      'A registration can refer only to DICOM images, so other programs will not match it to these files.',
    );
  }
}

function encode(
  output: string,
  alignment: Required<StoredAlignment>,
  images: RegisteredPair,
): Uint8Array {
  if (isDicomName(output)) return writeRegistration(alignment, images);
  const caution = alignment.untrusted ? 'NOT TRUSTED: ' : '';
  return writeMatrixText(alignment.usToCt, `${caution}ultrasound to CT, millimetres, row by row`);
}

function describe({ usToCt, verdict }: CtAlignment, residualsMm: number[] = []): string[] {
  const cells = toRows(usToCt).map((value) => value.toFixed(6).padStart(13));
  return [
    `${verdict.trusted ? 'Trusted' : 'NOT TRUSTED'}. Ultrasound to CT:`,
    ...[0, 4, 8, 12].map((first) => cells.slice(first, first + 4).join('')),
    ...residualsMm.map((mm, n) => `Pair ${n + 1}: ${mm.toFixed(2)} mm apart`),
    ...verdict.reasons.map(({ message, whatToTry }) => `${message} ${whatToTry}`),
  ];
}

const command = new Command('register')
  .description('align sweeps to a CT; exit status 3 if the result is not to be trusted')
  .argument('<sweep...>', SWEEPS_HELP)
  .requiredOption('--ct <ct>', 'a DICOM folder or file, or a MetaImage, NRRD or NIfTI file')
  .option('--initial <file>', 'start from this matrix (as text) or DICOM registration')
  .addOption(
    new Option('--landmarks <file.csv>', 'start from these pairs of points').conflicts('initial'),
  )
  .option('--landmarks-only', "keep the landmarks' fit, with no automatic alignment")
  .option('-o, --output <file>', 'write a DICOM registration (.dcm) or a matrix (.txt)')
  .option('--force', 'write it even if it is not trusted')
  .option('--other-patient', 'write it even if the patient IDs differ');

export const register = defineCommand<Options>(
  withAlignFlags(command),
  async (paths, options, context) => {
    checkUsage(options, paths);
    const { seconds, lap } = startStopwatch();
    const recordings = await loadRecordings(paths, context);
    const sweeps = usableSweeps((await alignedSweeps(recordings, options, context)).sweeps);
    const ct = await readCt(options.ct, context);
    const images = {
      ultrasound: { frameOfReferenceUid: sweeps[0].frameOfReferenceUid, series: recordings },
      ct: { frameOfReferenceUid: ct.frameOfReferenceUid, series: [ct] },
    };
    checkPair(images, options, context);
    const start = await readStart(options, images, context.warnings);
    lap('read');

    const method = options.landmarksOnly ? 'landmarks' : 'automatic';
    const result: CtAlignment =
      start.fit && options.landmarksOnly
        ? start.fit
        : await alignToCt(sweeps, ct, { start: start.usToCt }, context.job('Aligning'));
    const { usToCt, verdict, evidence } = result;
    const residualsMm = start.pairs && residualsMmOf(start.pairs, usToCt);
    lap('compute');

    const output = verdict.trusted || options.force ? options.output : undefined;
    if (output !== undefined) {
      const bytes = encode(output, { usToCt, method, untrusted: !verdict.trusted }, images);
      await writeWhole([{ path: output, parts: [bytes] }], context.signal);
    } else if (options.output !== undefined) {
      context.warnings.push(
        `${options.output} was not written, as the alignment is not trusted. See --force.`,
      );
    }
    lap('write');
    if (!verdict.trusted) process.exitCode = EXIT_UNTRUSTED;
    return {
      json: { usToCt: toRows(usToCt), ...verdict, method, evidence, residualsMm, output, seconds },
      lines: [...describe(result, residualsMm), ...(output ? [`Wrote ${output}`] : [])],
    };
  },
);
