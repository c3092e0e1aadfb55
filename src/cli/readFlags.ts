import { Option, type Command } from 'commander';
import type { ReadOptions } from '../formats/recording';
import { decimal, listOf } from './arguments';

export interface ReadFlags {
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
    .option('--poses <table>', 'poses for untracked images: a table, or a PLUS tracker stream')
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

export function readOptionsOf({ lag, mask, clip, fan }: ReadFlags): ReadOptions {
  if (mask === 'auto' || !(mask || clip || fan)) return { lagMs: lag, mask: mask && 'auto' };
  return {
    lagMs: lag,
    mask: {
      rectangle: clip && { left: clip[0], top: clip[1], right: clip[2], bottom: clip[3] },
      fan: fan && { apex: [fan[0], fan[1]], anglesDeg: [fan[2], fan[3]], radii: [fan[4], fan[5]] },
    },
  };
}
