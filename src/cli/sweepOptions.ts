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

const UNJOINED = ['leave-out', 'as-tracked', 'best-fit'] as const;

export interface SweepFlags {
  readonly align?: 'none' | SweepAlignmentOptions['method'];
  readonly baseline?: number;
  readonly unjoined?: (typeof UNJOINED)[number];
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
    )
    .addOption(
      new Option(
        '--unjoined <choice>',
        'what to do with a sweep that disagrees and cannot be joined; by default leave-out',
      ).choices(UNJOINED),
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

const TREATMENTS = {
  'leave-out':
    'disagrees with the others and could not be joined, so it is left out (see --unjoined)',
  'as-tracked': "disagrees with the others, and keeps the tracker's poses, NOT TRUSTED",
  'best-fit': 'is moved to its best fit, NOT TRUSTED',
  unconfirmed: "keeps the tracker's poses, as its correction is not trusted",
};

const DISAGREE =
  'The sweeps disagree where they overlap, so the volume shows things twice. Join them with --align auto.';

function warningsOf(
  { verdict, notes }: SweepCorrection,
  number: number,
  treatment?: keyof typeof TREATMENTS,
): string[] {
  const [reason] = verdict.reasons;
  return treatment
    ? [`Sweep ${number} ${TREATMENTS[treatment]}. ${reason.message} ${reason.whatToTry}`]
    : notes.map((note) => `Sweep ${number}: ${note}`);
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
  { align, baseline = 1, unjoined = 'leave-out' }: SweepFlags,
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
  if (align === undefined && sweeps.length > 1) {
    const { sweepsDisagree } = await import('../register/sweeps/alignSweeps');
    if (await sweepsDisagree(sweeps, context.job('Comparing'))) context.warnings.push(DISAGREE);
  }
  if (align === undefined || align === 'none') {
    const unmoved = entries.map((entry) => ({
      ...entry,
      correction: toRows(IDENTITY),
      trusted: false,
    }));
    return {
      sweeps,
      ranges,
      entries: unmoved,
      lines: sweeps.length > 1 ? [`${sweeps.length} sweeps, as tracked, not checked`] : [],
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
  const treatments = found.map(({ outcome }) => {
    if (outcome === 'contradicts') return unjoined;
    if (outcome === 'unconfirmed') return unjoined === 'best-fit' ? unjoined : outcome;
    return undefined;
  });
  context.warnings.push(...found.flatMap((each, at) => warningsOf(each, at + 1, treatments[at])));
  if (treatments.some(Boolean)) process.exitCode = EXIT_UNTRUSTED;
  const corrections = found.map(({ correction, bestFit }, at) =>
    treatments[at] === 'best-fit' ? bestFit : correction,
  );
  const isUsed = (_: unknown, at: number): boolean => treatments[at] !== 'leave-out';
  function describe({ outcome, shiftMm, turnDeg }: SweepCorrection, at: number): string {
    const moved = `moved ${shiftMm.toFixed(1)} mm and turned ${turnDeg.toFixed(1)} degrees`;
    const words = {
      baseline: 'the baseline',
      moved,
      confirmed: 'fits as tracked, not moved',
      unconfirmed: 'NOT TRUSTED, not moved',
      'as-tracked': 'NOT TRUSTED, not moved',
      'best-fit': `NOT TRUSTED, ${moved}`,
      'leave-out': 'NOT TRUSTED, left out',
    };
    return `Sweep ${at + 1}: ${words[treatments[at] ?? (outcome as 'moved')]}`;
  }
  return {
    sweeps: sweeps.map((sweep, at) => moveSweep(sweep, corrections[at])).filter(isUsed),
    ranges: ranges.map((range, at) => ({ ...range, correction: corrections[at] })).filter(isUsed),
    entries: found.map(({ verdict, bestFit, ...rest }, at) => ({
      ...entries[at],
      ...verdict,
      ...rest,
      correction: toRows(corrections[at]),
      bestFit: toRows(bestFit),
      used: isUsed(rest, at),
    })),
    lines: found.map(describe),
  };
}
