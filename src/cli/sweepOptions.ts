import { Option, type Command } from 'commander';
import { InputError } from '../common/errors';
import type { Recording } from '../recording/readRecordings';
import { IDENTITY, toRows } from '../geometry/affine';
import { COMPOUNDINGS, DEFAULT_SLICE_THICKNESS_MM } from '../reconstruct/options';
import type { CorrectedRange } from '../register/corrections';
import type { SweepAlignmentOptions, SweepCorrection } from '../register/sweeps/alignSweeps';
import { SWEEP_ALIGNMENTS } from '../register/sweeps/criteria';
import { describeSteadying, type SteadyReport } from '../steady/report';
import { findSweeps } from '../sweep/split';
import { moveSweep, type Sweep } from '../sweep/sweep';
import { decimal, wholeNumber } from './arguments';
import { EXIT_UNTRUSTED, type Context } from './command';
import { sweepEntries, sweepsOf } from './summary';

export interface SweepFlags {
  readonly align?: 'none' | SweepAlignmentOptions['method'];
  readonly baseline?: number;
  readonly steady?: boolean;
}

interface AlignedSweeps {
  readonly sweeps: readonly Sweep[];
  /** Where each comes from, and how it was moved. */
  readonly ranges: readonly CorrectedRange[];
  /** For the JSON, and the same for a person to read. */
  readonly entries: readonly { readonly correction: number[] }[];
  readonly lines: readonly string[];
  /** With `--steady`, one for each recording. */
  readonly steadying?: readonly SteadyReport[];
}

export function withAlignFlags(command: Command): Command {
  return command
    .option('--steady', 'remove jitter and changes of probe pressure first')
    .optionsGroup('Several sweeps:')
    .addOption(
      new Option('--align <method>', 'register them to each other; by default none').choices([
        'none',
        ...SWEEP_ALIGNMENTS,
      ]),
    )
    .option(
      '--baseline <n>',
      'the sweep that stays still, counted from 1 (default: 1)',
      wholeNumber(1, Infinity),
    );
}

export function withCompoundFlags(command: Command): Command {
  return command
    .addOption(
      new Option('--compound <rule>', 'combine them where they overlap; by default mean').choices(
        COMPOUNDINGS,
      ),
    )
    .option(
      '--slice-thickness <mm>',
      `for wiener (default: ${DEFAULT_SLICE_THICKNESS_MM})`,
      decimal,
    );
}

function warningsOf({ verdict, notes }: SweepCorrection, number: number): string[] {
  const doubts = verdict.reasons.map(({ message, whatToTry }) => `${message} ${whatToTry}`);
  return verdict.trusted
    ? notes.map((note) => `Sweep ${number}: ${note}`)
    : [
        `Sweep ${number} keeps the tracker's poses, as its correction is not trusted. ${doubts.join(' ')}`,
      ];
}

export async function steadied(
  recordings: readonly Recording[],
  steady: boolean | undefined,
  context: Context,
): Promise<{ recordings: readonly Recording[]; steadying?: SteadyReport[] }> {
  if (!steady) return { recordings };
  const { steadySweep } = await import('../steady/steady');
  const done = [];
  for (const recording of recordings) {
    const { sweep, report } = await steadySweep(recording.sweep, context.job('Steadying'));
    done.push({ recording: { ...recording, sweep }, report });
  }
  return {
    recordings: done.map(({ recording }) => recording),
    steadying: done.map(({ report }) => report),
  };
}

/** Steadies the recordings if asked, splits them into sweeps, and corrects those whose alignment is trusted. */
export async function alignedSweeps(
  recorded: readonly Recording[],
  flags: SweepFlags,
  context: Context,
): Promise<AlignedSweeps> {
  const { recordings, steadying } = await steadied(recorded, flags.steady, context);
  const aligned = await splitAndAlign(recordings, flags, context);
  return {
    ...aligned,
    steadying,
    lines: [...(steadying ?? []).map(describeSteadying), ...aligned.lines],
  };
}

async function splitAndAlign(
  recordings: readonly Recording[],
  { align = 'none', baseline = 1 }: SweepFlags,
  context: Context,
): Promise<AlignedSweeps> {
  const [sweeps, entries] = [sweepsOf(recordings), recordings.flatMap(sweepEntries)];
  const ranges = recordings
    .flatMap(({ sweep }, recording) => findSweeps(sweep).map((range) => ({ ...range, recording })))
    .map((range, at) => ({ ...range, isBaseline: at + 1 === baseline, correction: IDENTITY }));
  if (baseline > sweeps.length) {
    throw new InputError(
      `There is no sweep ${baseline}. Give a --baseline from 1 to ${sweeps.length}.`,
    );
  }
  if (align === 'none') {
    const unmoved = entries.map((entry) => ({
      ...entry,
      correction: toRows(IDENTITY),
      trusted: true,
    }));
    return {
      sweeps,
      ranges,
      entries: unmoved,
      lines: sweeps.length > 1 ? [`${sweeps.length} sweeps, as tracked`] : [],
    };
  }
  if (sweeps.length === 1)
    context.warnings.push('There is only one sweep, so nothing was aligned.');
  const { alignSweeps } = await import('../register/sweeps/alignSweeps');
  const found = await alignSweeps(
    sweeps,
    { method: align, baseline: baseline - 1 },
    context.job('Aligning'),
  );
  context.warnings.push(...found.flatMap((each, at) => warningsOf(each, at + 1)));
  if (found.some(({ verdict }) => !verdict.trusted)) process.exitCode = EXIT_UNTRUSTED;
  const describe = ({ verdict, shiftMm, turnDeg }: SweepCorrection, at: number): string => {
    const moved = `moved ${shiftMm.toFixed(1)} mm and turned ${turnDeg.toFixed(1)} degrees`;
    return `Sweep ${at + 1}: ${at + 1 === baseline ? 'the baseline' : verdict.trusted ? moved : 'NOT TRUSTED, not moved'}`;
  };
  return {
    sweeps: sweeps.map((sweep, at) => moveSweep(sweep, found[at].correction)),
    ranges: ranges.map((range, at) => ({ ...range, correction: found[at].correction })),
    entries: found.map(({ correction, verdict, ...rest }, at) => ({
      ...entries[at],
      correction: toRows(correction),
      ...verdict,
      ...rest,
    })),
    lines: found.map(describe),
  };
}
