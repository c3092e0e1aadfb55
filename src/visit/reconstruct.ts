// From a visit's recordings to its volume: split, steadied, corrected and reconstructed, in that order.
import type { Recording } from '../formats/values/recording';
import type { ReconstructOptions } from '../reconstruct/options';
import { reconstruct } from '../reconstruct/reconstruct';
import { reconstructToFit, type VolumeLimits } from '../reconstruct/reconstructToFit';
import type { SteadyReport } from '../steady/report';
import { uprightPose } from '../sweep/planes';
import { sweepIn } from '../sweep/split';
import { moveSweep, type Sweep } from '../sweep/sweep';
import { partOf, type Job } from '../workers/job';
import { usedRanges } from './sweepList';
import { isMadeFrom, SWEEP_INPUTS } from './visit';
import type { CorrectedSweeps, ReconstructedVisit, Visit, VolumeInputs } from './visit';

/** Kept for as long as the recording, so that before and after can be compared at once. */
const steadied = new WeakMap<Sweep, { sweep: Sweep; report: SteadyReport }>();

/** The sweeps that are in use, steadied and corrected. */
export async function sweepsOf(
  { recordings, sweepList, steady }: Omit<VolumeInputs, 'options'>,
  job: Job,
): Promise<CorrectedSweeps> {
  const [whole, steadying] = [recordings.map(({ sweep }) => sweep), [] as SteadyReport[]];
  for (const [at, sweep] of steady ? whole.entries() : []) {
    const part = partOf(job, at / whole.length, (at + 1) / whole.length);
    const { steadySweep } = await import('../steady/steady');
    const result = steadied.get(sweep) ?? (await steadySweep(sweep, part));
    steadied.set(sweep, result);
    [whole[at], steadying[at]] = [result.sweep, result.report];
  }
  const sweeps = usedRanges(sweepList).map((range) =>
    moveSweep(sweepIn(whole[range.recording], range), range.correction),
  );
  return { sweeps, steadying: steady ? steadying : undefined };
}

/** The finest spacing that the recordings' configs ask for. */
export function configuredSpacingMm(recordings: readonly Recording[]): number | undefined {
  const asked = recordings.flatMap(({ spacingMm }) => spacingMm ?? []);
  return asked.length > 0 ? Math.min(...asked) : undefined;
}

export interface ReconstructSettings {
  /** A volume that exceeds them is made coarser, with a warning. */
  readonly limits?: VolumeLimits;
  readonly delivery?: Parameters<typeof reconstruct>[3];
  /** For a volume on another grid than the visit's own, which lies along the sweep, with Doppler. */
  readonly overrides?: ReconstructOptions;
}

/** Does only what the last reconstruction lacks, and keeps its pose so that cameras stay valid. */
export async function reconstructVisit(
  visit: Visit,
  job: Job,
  { limits, delivery, overrides }: ReconstructSettings = {},
): Promise<ReconstructedVisit> {
  const { recordings, sweepList, steady, options, ultrasound: last } = visit;
  if (last && (visit.finished || isMadeFrom(last, visit))) return { ...visit, ultrasound: last };
  const [startMs, steadyingShare] = [performance.now(), steady ? 0.4 : 0];
  const { sweeps, steadying } =
    last && SWEEP_INPUTS.every((key) => last.inputs[key] === visit[key])
      ? last
      : await sweepsOf(visit, partOf(job, 0, steadyingShare));
  const settings: ReconstructOptions = {
    ...options,
    axes: 'sweep',
    flow: true,
    spacingMm: options.spacingMm ?? configuredSpacingMm(recordings),
    compound: sweeps.length > 1 ? options.compound : undefined,
    ...overrides,
  };
  const rest = partOf(job, steadyingShare, 1);
  const reconstruction = limits
    ? await reconstructToFit(sweeps, settings, limits, rest, delivery)
    : await reconstruct(sweeps, settings, rest, delivery);
  const ultrasound = {
    inputs: { recordings, sweepList, steady, options },
    sweeps,
    steadying,
    volume: reconstruction.volume,
    flow: reconstruction.flow,
    reconstruction,
    seconds: (performance.now() - startMs) / 1000,
    referenceToWorld: last?.referenceToWorld ?? uprightPose(sweeps),
  };
  return { ...visit, ultrasound };
}
