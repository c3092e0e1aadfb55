import { Command } from 'commander';
import { InputError } from '../../common/errors';
import { checkOptions } from '../../common/options';
import { fromColumns } from '../../geometry/affine';
import type { Grid } from '../../geometry/grid';
import { cross, dot, length, normalize, scale, type Vec3 } from '../../geometry/vector';
import { writePng } from '../../formats/pictures/writePng';
import { METHODS, reconstructOptionsSchema } from '../../reconstruct/options';
import { reslice as resliceSweeps } from '../../reconstruct/reslice';
import { warmUp } from '../../reconstruct/warmUp';
import { writeWhole } from '../../runtime/writeWhole';
import { sweepsOf } from '../../visit/reconstruct';
import { decimal, listOf, wholeNumber } from '../arguments';
import { defineCommand } from '../command';
import { loadRecordings, SWEEPS_HELP } from '../inputs';
import { methodOptions, withMethodFlags, type MethodFlags } from '../methodOptions';
import { checkOutputs } from '../outputs';
import { startStopwatch } from '../stopwatch';
import { describeFrames, summarizeFrames } from '../summary';
import { correctedVisit, reportSweeps, withAlignFlags, type SweepFlags } from '../sweepOptions';
import { volumeFiles, volumeOutputFor, warnIfUnidentified } from '../volumeOutput';

interface Options extends MethodFlags, SweepFlags {
  readonly output: string;
  readonly origin: Vec3;
  readonly right: Vec3;
  readonly down: Vec3;
  readonly size: readonly [number, number];
  readonly spacing: number;
}

const MAX_PIXELS_A_SIDE = 16384;
/** About a degree, which allows for directions typed with two decimals. */
const RIGHT_ANGLE_TOLERANCE = 0.02;

function planeOf({ origin, right, down, size, spacing }: Options): Grid {
  if (!(Math.abs(dot(right, down)) < RIGHT_ANGLE_TOLERANCE * length(right) * length(down))) {
    throw new InputError('Give --right and --down as two directions at a right angle.');
  }
  const normal = cross(right, down);
  const [x, y, z] = [right, cross(normal, right), normal].map((axis) =>
    scale(normalize(axis), spacing),
  );
  return { size: [...size, 1], indexToWorld: fromColumns(x, y, z, origin) };
}

const command = new Command('reslice')
  .description('compute any plane straight from the frames')
  .argument('<sweep...>', SWEEPS_HELP)
  .requiredOption('-o, --output <file>', 'a .png, or a volume file of one slice')
  .requiredOption('--origin <x,y,z>', 'the centre of the top left pixel, in mm', listOf(3))
  .requiredOption('--right <x,y,z>', 'the direction along a row', listOf(3))
  .requiredOption('--down <x,y,z>', 'the direction down a column', listOf(3))
  .requiredOption('--size <w,h>', 'in pixels', listOf(2, wholeNumber(1, MAX_PIXELS_A_SIDE)))
  .requiredOption('--spacing <mm>', 'the pixel size', decimal);

export const reslice = defineCommand<Options>(
  withMethodFlags(
    withAlignFlags(command),
    METHODS.filter((method) => method !== 'pnn'),
  ),
  async (paths, flags, context) => {
    const { output, size } = flags;
    const options = { ...methodOptions(flags), spacingMm: undefined };
    const plane = planeOf(flags);
    const isPicture = /\.png$/i.test(output);
    if (!isPicture) volumeOutputFor(output, ['.png']);
    checkOutputs([output], paths);

    const { seconds, lap } = startStopwatch();
    const job = context.job('Reslicing');
    warmUp(job, options.method);
    const recordings = await loadRecordings(paths, context);
    lap('read');
    const visit = await correctedVisit(recordings, flags, context);
    warnIfUnidentified(visit, [output], context.warnings);
    const corrected = await sweepsOf(visit, context.job('Steadying'));
    const slice = await resliceSweeps(corrected.sweeps, plane, options, job);
    if (!slice.voxels.some(Boolean)) context.warnings.push('The plane misses the swept region.');
    lap('compute');
    const frames = summarizeFrames(recordings);
    const settings = checkOptions(reconstructOptionsSchema, options);
    const origin = { ...corrected, reconstruction: { settings, ...frames } };
    const files = isPicture
      ? [{ path: output, parts: writePng(slice) }]
      : await volumeFiles(output, slice, visit, {
          description: 'Derived ultrasound reslice',
          origin,
        });
    await writeWhole(files, context.signal);
    lap('write');

    const { json, lines } = reportSweeps(visit, corrected, flags);
    return {
      json: { output, size, ...frames, seconds, ...json },
      lines: [`Wrote ${output}: ${size.join(' x ')} pixels; ${describeFrames(frames)}`, ...lines],
    };
  },
);
