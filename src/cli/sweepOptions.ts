import { Option, type Command } from 'commander';
import { InputError } from '../common/errors';
import type { Recording } from '../formats/values/recording';
import { IDENTITY, toRows } from '../geometry/affine';
import { COMPOUNDINGS, DEFAULT_SLICE_THICKNESS_MM } from '../reconstruct/options';
import type { SweepAlignmentOptions } from '../register/sweeps/alignSweeps';
import { SWEEP_ALIGNMENTS } from '../register/sweeps/criteria';
import { describeSteadying } from '../steady/report';
import { doubtsOf } from '../visit/doubts';
import { newVisit } from '../visit/open';
import { isUsed, withBaseline, withMove, withUse } from '../visit/sweepList';
import type { SweepEntry, SweepList } from '../visit/sweepList';
import type { CorrectedSweeps, Visit } from '../visit/visit';
import { decimal, wholeNumber } from './arguments';
import { EXIT_UNTRUSTED, type Context } from './command';

const UNJOINED = ['leave-out', 'as-tracked', 'best-fit'] as const;

export interface SweepFlags {
  readonly align?: 'none' | SweepAlignmentOptions['method'];
  readonly baseline?: number;
  readonly unjoined?: (typeof UNJOINED)[number];
  readonly steady?: boolean;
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

/** What the flags make of the sweeps that could not be joined. */
function withUnjoined(joined: SweepList, unjoined: SweepFlags['unjoined']): SweepList {
  return joined.reduce((list, { fit, failure }, at) => {
    if (!fit || !failure) return list;
    if (unjoined !== 'best-fit') return unjoined === 'as-tracked' ? withUse(list, at, true) : list;
    const moved = withMove(list, at, fit.bestFit, 'best fit');
    return moved.with(at, { ...moved[at], fit });
  }, joined);
}

async function sweepListFor(visit: Visit, flags: SweepFlags, context: Context): Promise<SweepList> {
  const [{ align, unjoined }, { sweepList }] = [flags, visit];
  if (align === 'none' || (!align && sweepList.length === 1)) return sweepList;
  const { hasDisagreeingSweeps, joinedSweepList } = await import('../visit/joinSweeps');
  if (!align) {
    if (!(await hasDisagreeingSweeps(visit, context.job('Comparing')))) return sweepList;
    context.warnings.push(
      'The sweeps disagree where they overlap, so the volume shows things twice. Join them with --align auto.',
    );
    return sweepList.map((each) =>
      each.role === 'used' ? { ...each, status: 'untrusted' } : each,
    );
  }
  if (sweepList.length === 1)
    context.warnings.push('There is only one sweep, so nothing was aligned.');
  const joined = await joinedSweepList(visit, align, context.job('Aligning'));
  for (const [at, { fit, failure }] of joined.entries()) {
    const [reason] = failure && fit ? fit.verdict.reasons : [];
    const hint = failure === 'contradicts' && !unjoined ? ' See --unjoined.' : '';
    const notes = reason ? [`${reason.message} ${reason.whatToTry}${hint}`] : (fit?.notes ?? []);
    context.warnings.push(...notes.map((note) => `Sweep ${at + 1}: ${note}`));
    if (failure) process.exitCode = EXIT_UNTRUSTED;
  }
  return withUnjoined(joined, unjoined);
}

/** A visit of these recordings, with its sweeps steadied and joined as the flags ask. */
export async function correctedVisit(
  recordings: readonly Recording[],
  flags: SweepFlags,
  context: Context,
): Promise<Visit> {
  const opened = newVisit({ recordings });
  const { baseline = 1, steady = opened.steady } = flags;
  if (baseline > opened.sweepList.length) {
    throw new InputError(
      `There is no sweep ${baseline}. Give a --baseline from 1 to ${opened.sweepList.length}.`,
    );
  }
  const tracked = { ...opened, steady, sweepList: withBaseline(opened.sweepList, baseline - 1) };
  const visit = { ...tracked, sweepList: await sweepListFor(tracked, flags, context) };
  const isTold = (doubt: string): boolean => context.warnings.some((each) => each.endsWith(doubt));
  context.warnings.push(...doubtsOf(visit).filter((doubt) => !isTold(doubt)));
  return visit;
}

const UNMOVED_BASELINE = {
  outcome: 'baseline',
  verdict: { trusted: true, reasons: [] },
  notes: [],
  bestFit: IDENTITY,
  shiftMm: 0,
  turnDeg: 0,
};

function describeSweep(entry: SweepEntry): string {
  const { fit, status } = entry;
  if (!fit) return 'the baseline';
  const moved = `moved ${fit.shiftMm.toFixed(1)} mm and turned ${fit.turnDeg.toFixed(1)} degrees`;
  if (fit.verdict.trusted) return fit.outcome === 'moved' ? moved : 'fits as tracked, not moved';
  if (!isUsed(entry)) return 'NOT TRUSTED, left out';
  return `NOT TRUSTED, ${status && entry.correction ? moved : 'not moved'}`;
}

/** What was done with the sweeps, for the JSON and for a person. Frames count from 0. */
export function reportSweeps(
  { recordings, sweepList }: Visit,
  { steadying }: CorrectedSweeps,
  { align = 'none' }: SweepFlags,
): { json: object; lines: string[] } {
  const sweeps = sweepList.map((entry) => {
    const { recording, firstFrame, lastFrame, fit, correction = IDENTITY } = entry;
    const place = { file: recordings[recording].name, firstFrame, lastFrame };
    if (align === 'none') return { ...place, correction: toRows(correction), trusted: false };
    const { verdict, bestFit, ...found } = fit ?? UNMOVED_BASELINE;
    const matrices = { correction: toRows(correction), bestFit: toRows(bestFit) };
    return { ...place, ...verdict, ...found, ...matrices, used: isUsed(entry) };
  });
  const asTracked = sweeps.length > 1 ? [`${sweeps.length} sweeps, as tracked, not checked`] : [];
  const joined = sweepList.map((entry, at) => `Sweep ${at + 1}: ${describeSweep(entry)}`);
  return {
    json: { sweeps, steady: steadying },
    lines: [
      ...(steadying ?? []).map(describeSteadying),
      ...(align === 'none' ? asTracked : joined),
    ],
  };
}
