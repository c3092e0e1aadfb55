import path from 'node:path';
import { Command, Option } from 'commander';
import { refineCalibration } from '../../calibrate/refine/refine';
import { nameCalibration, pixelMmOf, type CalibrationResult } from '../../calibrate/result';
import { calibrateFromWires } from '../../calibrate/wires/calibrate';
import { InputError } from '../../common/errors';
import {
  writeCalibrationText,
  writeCalibrationXml,
} from '../../formats/transforms/calibrationFile';
import { kindOf } from '../../recording/files/fileKinds';
import type { InputFile } from '../../formats/common/inputFile';
import { writeWhole } from '../../runtime/writeWhole';
import { decimal } from '../arguments';
import { defineCommand, EXIT_UNTRUSTED, type Context } from '../command';
import { readFiles, readInputs, SWEEPS_HELP } from '../inputs';
import { checkOutputs } from '../outputs';
import { readOptionsOf } from '../readFlags';
import { startStopwatch } from '../stopwatch';
import { brief } from '../summary';

interface Flags {
  readonly output?: string;
  readonly check?: readonly string[];
  readonly refine?: boolean;
  readonly name?: string;
  readonly probe?: string;
  readonly depth?: number;
  readonly force?: boolean;
}

const command = new Command('calibrate')
  .description('find where the image lies on the probe, from an N-wire phantom or crossing sweeps')
  .argument('<sweep...>', SWEEPS_HELP.replace('tracked DICOM, ', ''))
  .option('-o, --output <file>', 'the calibration, for --config: .txt, or .xml for PLUS too')
  .option(
    '--check <recording>',
    'score it on a second recording of the phantom; repeat for a file of poses',
    (name: string, names: string[] = []) => [...names, name],
  )
  .addOption(
    new Option(
      '--refine',
      'improve the calibration in --config, and the lag, with no phantom',
    ).conflicts('check'),
  )
  .option('--name <text>', "to keep it under (default: the output's)")
  .option('--probe <text>', 'the probe that it is for')
  .option('--depth <mm>', "the scanner's depth setting", decimal)
  .option('--force', 'write it even if it is not trusted');

interface Outcome {
  readonly result: CalibrationResult;
  readonly json: object;
  readonly lines: readonly string[];
}

async function byWires(
  files: InputFile[],
  { check = [] }: Flags,
  context: Context,
): Promise<Outcome> {
  const { readWireInputs } = await import('../../calibrate/readInputs');
  const options = readOptionsOf(context.readFlags);
  const inputs = await readWireInputs(
    files,
    await readFiles(check, context.signal),
    options,
    context.signal,
  );
  const result = await calibrateFromWires(inputs, context.job('Calibrating'));
  const { own, check: second, isPoseSolved } = result;
  return {
    result,
    json: {
      fitErrorMm: own.errorMm,
      wireErrorMm: (second ?? own).wireErrorMm,
      checkErrorMm: second?.errorMm,
      checkFramesUsed: second?.framesUsed,
      phantomPose: isPoseSolved ? 'solved' : 'given',
    },
    lines: [
      `Error ${brief(own.errorMm)} mm on ${own.framesUsed} of ${own.dots.length} frames${isPoseSolved ? "; the phantom's pose was solved for" : ''}`,
      ...(second
        ? [
            `Error ${brief(second.errorMm)} mm on ${second.framesUsed} frames of the second recording`,
          ]
        : []),
    ],
  };
}

async function bySweeps(files: InputFile[], _flags: Flags, context: Context): Promise<Outcome> {
  const { readRefineInputs } = await import('../../calibrate/readInputs');
  const inputs = await readRefineInputs(files, readOptionsOf(context.readFlags), context.signal);
  const result = await refineCalibration(inputs, context.job('Refining'));
  const { errorBeforeMm, errorMm, movedMm, lagMs } = result;
  return {
    result,
    json: { errorBeforeMm, movedMm, lagMs },
    lines: [
      `The sweeps disagreed by ${brief(errorBeforeMm)} mm, and now by ${brief(errorMm)} mm; the image moved ${brief(movedMm)} mm`,
      `The lag is ${lagMs} ms. The file keeps it; other programs must be told.`,
    ],
  };
}

export const calibrate = defineCommand<Flags>(command, async (paths, flags, context) => {
  const { output, check = [], probe, depth: depthMm } = flags;
  if (output !== undefined && !/\.(txt|xml)$/i.test(output))
    throw new InputError(`End the name ${output} in .txt or .xml.`);
  if (depthMm !== undefined && depthMm <= 0)
    throw new InputError('Give --depth in millimetres, above 0.');
  const { config, poses } = context.readFlags;
  checkOutputs([output ?? []].flat(), [...paths, ...check, config ?? [], poses ?? []].flat());

  const { seconds, lap } = startStopwatch();
  const files = await readInputs(paths, context);
  lap('read');
  const { result, json, lines } = await (flags.refine ? bySweeps : byWires)(files, flags, context);
  context.warnings.push(...result.warnings);
  lap('compute');

  const { trusted, reasons, errorMm, uncertaintyMm, framesUsed } = result;
  const name = flags.name ?? path.parse(output ?? 'Calibration').name;
  const calibration = nameCalibration(result, { name, probe, depthMm });
  const written = output !== undefined && (trusted || flags.force) ? [output] : [];
  const base = files.find((file) => kindOf(file) === 'config')?.bytes;
  await writeWhole(
    written.map((file) => ({
      path: file,
      parts: [
        /\.xml$/i.test(file)
          ? writeCalibrationXml(calibration, base)
          : writeCalibrationText(calibration),
      ],
    })),
    context.signal,
  );
  lap('write');
  if (!trusted) process.exitCode = EXIT_UNTRUSTED;

  const { imageToProbe } = calibration;
  const pixelMm = pixelMmOf(result.imageToProbe);
  return {
    json: {
      imageToProbe,
      errorMm,
      framesUsed,
      trusted,
      reasons,
      uncertaintyMm,
      pixelMm,
      ...json,
      outputs: written,
      seconds,
    },
    lines: [
      ...lines,
      `Pixels of ${pixelMm.map(brief).join(' x ')} mm. ImageToProbe:`,
      ...[0, 4, 8, 12].map((first) => `  ${imageToProbe.slice(first, first + 4).join(' ')}`),
      trusted
        ? `Trusted; the data fix the image's place to about ${brief(uncertaintyMm)} mm`
        : 'NOT TRUSTED',
      ...reasons.map(({ message, whatToTry }) => `${message} ${whatToTry}`),
      ...written.map((file) => `Wrote ${file}`),
      ...(output !== undefined && written.length === 0
        ? ['Nothing was written. See --force.']
        : []),
    ],
  };
});
