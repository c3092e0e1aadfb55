import { Option, type Command } from 'commander';
import { EULER_ORDERS, type ReadOptions } from '../formats/values/readOptions';
import { decimal, listOf } from './arguments';

export interface ReadFlags extends Pick<
  ReadOptions,
  'probeTool' | 'referenceTool' | 'euler' | 'columns'
> {
  readonly config?: string;
  readonly poses?: string;
  readonly lag?: number | 'auto';
  readonly mask?: 'auto' | 'whole';
  readonly clip?: number[];
  readonly fan?: number[];
}

/** For the commands that read recordings. */
export function addReadFlags(command: Command): void {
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
    .option('--clip <left,top,right,bottom>', 'keep only these pixels', listOf(4))
    .option('--fan <x,y,from,to,near,far>', 'keep only this fan: apex, degrees, radii', listOf(6))
    .addOption(
      new Option('--mask <kind>', "ignore the files' mask: find one, or keep the whole frame")
        .choices(['auto', 'whole'])
        .conflicts(['clip', 'fan']),
    );
}

export function readOptionsOf(flags: ReadFlags): ReadOptions {
  const { lag, mask, clip, fan, probeTool, referenceTool, euler, columns, poses = '' } = flags;
  const options = { lagMs: lag, probeTool, referenceTool, euler, columns, posesFile: poses };
  if (mask === 'auto' || !(mask || clip || fan)) return { ...options, mask: mask && 'auto' };
  return {
    ...options,
    mask: {
      rectangle: clip && { left: clip[0], top: clip[1], right: clip[2], bottom: clip[3] },
      fan: fan && { apex: [fan[0], fan[1]], anglesDeg: [fan[2], fan[3]], radii: [fan[4], fan[5]] },
    },
  };
}
