import { InvalidArgumentError, Option, type Command } from 'commander';
import {
  ANGLE_UNITS,
  EULER_ORDERS,
  LENGTH_UNITS,
  type ReadOptions,
} from '../formats/values/readOptions';
import { checkTravel, type CineMotion } from '../sweep/cine/motion';
import { DOUBT_KINDS, type DoubtKind } from '../sweep/doubts';
import { decimal, listOf, wholeNumber } from './arguments';

export interface ReadFlags extends Omit<
  ReadOptions,
  'lagMs' | 'mask' | 'posesFile' | 'pixelMm' | 'cine'
> {
  readonly length?: number;
  readonly angle?: number;
  readonly trim?: [number, number];
  readonly reverse?: boolean;
  readonly config?: string;
  readonly poses?: string;
  readonly lag?: number | 'auto';
  readonly mask?: 'auto' | 'whole';
  readonly pixelSize?: number[];
  readonly clip?: number[];
  readonly fan?: number[];
}

function pixelSize(text: string): number[] {
  const [x, y = x, more] = text.split(',').map(decimal);
  if (x > 0 && y > 0 && more === undefined) return [x, y];
  throw new InvalidArgumentError('Give one size in mm, or two: along a row, then down a column.');
}

function doubtKinds(text: string, earlier: DoubtKind[] = []): DoubtKind[] {
  const kinds = text.split(',') as DoubtKind[];
  if (kinds.every((kind) => DOUBT_KINDS.includes(kind))) return [...earlier, ...kinds];
  throw new InvalidArgumentError(`Give one or more of ${DOUBT_KINDS.join(', ')}.`);
}

/** For the commands that read a CT, an MR or another volume. */
export function addStackFlags(command: Command): void {
  command
    .optionsGroup('Where the DICOM holds several volumes:')
    .option('--series <n>', 'the series to take, by its number', wholeNumber(0, 2 ** 31))
    .option(
      '--stack <n>',
      'the phase, echo or time point to take, from 1',
      wholeNumber(1, 2 ** 31),
    );
}

/** For the commands that read recordings. */
export function addReadFlags(command: Command): void {
  addStackFlags(command);
  command
    .optionsGroup('Reading the recording:')
    .option('--poses <table>', 'the poses to use: a table, an array or a tracker stream')
    .option('--probe-tool <name>', "the probe's tool, or part of its port's title")
    .option('--reference-tool <name>', "the patient's marker, or none")
    .addOption(
      new Option('--euler <order>', "of a table's angles; zyx is Rz Ry Rx").choices(EULER_ORDERS),
    )
    .option(
      '--columns <names>',
      'the header that a table lacks, such as x,y,z,qx,qy,qz,qw',
      (text) => text.split(','),
    )
    .option(
      '--lag <ms>',
      "added to an image's time to find its pose; auto for a water tank",
      (text) => (text === 'auto' ? text : decimal(text)),
    )
    .addOption(
      new Option('--length-unit <unit>', 'of positions that state none').choices(
        Object.keys(LENGTH_UNITS),
      ),
    )
    .addOption(new Option('--angle-unit <unit>', 'of angles that state none').choices(ANGLE_UNITS))
    .option('--pixel-size <mm>', 'where neither the calibration nor the images state it', pixelSize)
    .option(
      '--depth-setting <n>',
      'whose frames to use, where the depth changes',
      wholeNumber(1, 2 ** 31),
    )
    .option('--accept <doubts>', 'use this doubtful geometry as it is, marked as such', doubtKinds)
    .option('--clip <left,top,right,bottom>', 'keep only these pixels', listOf(4))
    .option('--fan <x,y,from,to,near,far>', 'keep only this fan: apex, degrees, radii', listOf(6))
    .addOption(
      new Option('--mask <kind>', "ignore the files' mask: find one, or keep the whole frame")
        .choices(['auto', 'whole'])
        .conflicts(['clip', 'fan']),
    )
    .optionsGroup('A cine with no poses, for an approximate volume:')
    .addOption(
      new Option('--length <mm>', 'the probe slid so far').argParser(decimal).conflicts('poses'),
    )
    .addOption(
      new Option('--angle <deg>', 'or fanned through so much')
        .argParser(decimal)
        .conflicts(['poses', 'length']),
    )
    .option('--trim <first,last>', 'use only these frames, counted from 0', listOf(2))
    .option('--reverse', 'the probe went the other way');
}

function cineMotionOf({ length, angle, trim, reverse }: ReadFlags): CineMotion | undefined {
  if ((length ?? angle ?? trim ?? reverse) === undefined) return undefined;
  const motion = { lengthMm: length, angleDeg: angle, trim, reverse };
  checkTravel(motion);
  return motion;
}

export function readOptionsOf(flags: ReadFlags): ReadOptions {
  const { lag, mask, clip, fan, probeTool, referenceTool, euler, columns, poses = '' } = flags;
  const { lengthUnit, angleUnit, pixelSize: pixelMm, depthSetting, accept, series, stack } = flags;
  const options = {
    lagMs: lag,
    cine: cineMotionOf(flags),
    probeTool,
    referenceTool,
    euler,
    columns,
    posesFile: poses,
    lengthUnit,
    angleUnit,
    pixelMm,
    depthSetting,
    accept,
    series,
    stack,
  };
  if (mask === 'auto' || !(mask || clip || fan)) return { ...options, mask: mask && 'auto' };
  return {
    ...options,
    mask: {
      rectangle: clip && { left: clip[0], top: clip[1], right: clip[2], bottom: clip[3] },
      fan: fan && { apex: [fan[0], fan[1]], anglesDeg: [fan[2], fan[3]], radii: [fan[4], fan[5]] },
    },
  };
}
