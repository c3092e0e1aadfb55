// Poses that a recorder wrote while it had none: the last one again, or a filler such as the identity.
import { mean } from '../../common/statistics';
import type { Affine } from '../../geometry/affine';
import type { Pictures } from './pictureSample';

export type Poses = readonly (Affine | undefined)[];

/** A tool's samples that have a pose. */
interface Track {
  readonly samples: readonly number[];
  readonly poses: readonly Affine[];
  /** The move to each from the one before, for each sample that has passed. */
  readonly stepsMm: readonly number[];
}

/** Places in a track, both included. */
interface Run {
  readonly first: number;
  readonly last: number;
}

/** Interpolating between two equal poses changes them by less. */
const SAME_MM = 1e-6;
/** A turn is measured by the move of points this many pixels or millimetres from the origin. */
const LEVER = 100;
const NEIGHBOURS = 6;
/** A smaller jump does no harm, and may come from rounding. */
const SMALLEST_JUMP_MM = 0.2;
const FILLER_JUMP_MM = 2;
const FILLER_RATIO = 4;

function apartMm(a: Affine, b: Affine): number {
  let [origin, across, down] = [0, 0, 0];
  for (let n = 0; n < 3; n++) {
    const shift = b[12 + n] - a[12 + n];
    origin += shift ** 2;
    across += (shift + LEVER * (b[n] - a[n])) ** 2;
    down += (shift + LEVER * (b[4 + n] - a[4 + n])) ** 2;
  }
  return Math.sqrt(Math.max(origin, across, down));
}

function trackOf(all: Poses): Track {
  const samples = [...all.keys()].filter((sample) => all[sample]);
  const poses = samples.map((sample) => all[sample] as Affine);
  const stepsMm = poses.map(
    (pose, at) => at && apartMm(poses[at - 1], pose) / (samples[at] - samples[at - 1]),
  );
  return { samples, poses, stepsMm };
}

/** The stretches, of one sample or more, in which the pose stays exactly the same. */
function stillRuns({ stepsMm }: Track): Run[] {
  const runs: Run[] = [];
  for (let first = 0, last = 0; first < stepsMm.length; first = ++last) {
    while (stepsMm[last + 1] < SAME_MM) last++;
    runs.push({ first, last });
  }
  return runs;
}

/** The steps into a run and out of it, and the usual step on the faster side. Interpolation may spread each over two. */
function movesAround(
  { stepsMm }: Track,
  { first, last }: Run,
): { entryMm?: number; exitMm?: number; usualMm: number } {
  const before = stepsMm.slice(Math.max(1, first - 1 - NEIGHBOURS), Math.max(1, first - 1));
  const after = stepsMm.slice(last + 3, last + 3 + NEIGHBOURS);
  const usualMm = Math.max(mean(before) || 0, mean(after) || 0);
  const jump = (near: number, far = 0): number => near + Math.max(0, far - 2 * usualMm);
  return {
    entryMm: first > 0 ? jump(stepsMm[first], stepsMm[first - 1]) : undefined,
    exitMm: last + 1 < stepsMm.length ? jump(stepsMm[last + 1], stepsMm[last + 2]) : undefined,
    usualMm,
  };
}

/** The probe went on unseen, and is found where it has got to. One that rested starts from where it was. */
function endsInJump(track: Track, run: Run): boolean {
  const { exitMm = 0, usualMm } = movesAround(track, run);
  const ratio = Math.min(3, Math.max(1.5, (run.last - run.first + 1) / 2));
  return exitMm > Math.max(SMALLEST_JUMP_MM, ratio * usualMm);
}

/** Cut off by a jump from the samples on each side that it has. */
function liesApart(track: Track, run: Run): boolean {
  const { entryMm, exitMm, usualMm } = movesAround(track, run);
  const jumpsMm = [entryMm ?? [], exitMm ?? []].flat();
  const isShown = track.samples.length - (run.last - run.first) > NEIGHBOURS;
  return isShown && Math.min(...jumpsMm) > FILLER_JUMP_MM + FILLER_RATIO * usualMm;
}

/** A run's samples that are stale, with any that were interpolated across its jumps. */
function staleSamples(track: Track, run: Run, isFiller: boolean): number[] {
  const { samples, stepsMm } = track;
  const { usualMm } = movesAround(track, run);
  const isJump = (at: number): boolean =>
    stepsMm[at] > SMALLEST_JUMP_MM + FILLER_RATIO * usualMm && usualMm > 0;
  const isShort = run.last - run.first < 2;
  const first =
    !isFiller || isShort
      ? run.first + Number(!isFiller)
      : run.first - Number(isJump(run.first - 1));
  return samples.slice(first, run.last + 1 + Number(!isShort && isJump(run.last + 2)));
}

/** The samples at which a tool stands at the origin, far from where it and the probe were just before and after. */
export function findFillers(tool: Poses, probe: Poses): number[] {
  const isAtOrigin = (pose?: Affine): boolean =>
    pose?.[12] === 0 && pose[13] === 0 && pose[14] === 0;
  if (!tool.some(isAtOrigin)) return [];
  const [track, path] = [trackOf(tool.map((pose, at) => probe[at] && pose)), trackOf(probe)];
  return stillRuns(track)
    .filter(
      (run) => isAtOrigin(track.poses[run.first]) && liesApart(track, run) && liesApart(path, run),
    )
    .flatMap((run) => staleSamples(track, run, true));
}

/** A tracker's noise makes a tool's steps point back and forth, and never lets it repeat a pose. */
function jittersBefore({ poses, stepsMm }: Track, { first }: Run): boolean {
  const places = Array.from({ length: 2 * NEIGHBOURS }, (_, n) => first - n);
  if (!places.every((at) => at > 1 && stepsMm[at] >= SAME_MM)) return false;
  const turnsBack = (at: number): boolean =>
    [12, 13, 14].some(
      (n) => (poses[at][n] - poses[at - 1][n]) * (poses[at - 1][n] - poses[at - 2][n]) < 0,
    );
  return places.filter(turnsBack).length >= places.length / 2;
}

/**
 * The samples at which one tool of a chain repeats its pose while the others go on. Where the whole
 * chain stands still, the pictures must decide: see `findHeldFrames`.
 */
export function findHeldSamples(tool: Poses, probe: Poses): number[] {
  const [track, path] = [trackOf(tool.map((pose, at) => probe[at] && pose)), trackOf(probe)];
  return stillRuns(track)
    .filter(({ first, last }) =>
      path.stepsMm.slice(first + 1, last + 1).some((mm) => mm >= SAME_MM),
    )
    .filter(
      (run) =>
        (endsInJump(track, run) && movesAround(track, run).usualMm >= SAME_MM) ||
        (run.last - run.first >= NEIGHBOURS && jittersBefore(track, run)),
    )
    .flatMap((run) =>
      staleSamples(track, run, run.first > 0 && liesApart(track, run) && liesApart(path, run)),
    );
}

/** In grey levels: more than the noise of a resting probe's picture. */
const MIN_CHANGE = 2;
/** Of what the picture changes while the probe is seen to move. */
const RESTING_SHARE = 0.5;

/** The frames that repeat a pose although the probe has moved on, as a jump or the pictures show. */
export function findHeldFrames(poses: Poses, pictures: Pictures): number[] {
  const valid = poses.filter((pose) => pose !== undefined);
  // Nearly always no pose is repeated, which is quickly seen.
  const mayRepeat = (pose: Affine, at: number): boolean =>
    at > 0 &&
    Math.abs(pose[12] - valid[at - 1][12]) +
      Math.abs(pose[13] - valid[at - 1][13]) +
      Math.abs(pose[14] - valid[at - 1][14]) <
      2 * SAME_MM;
  if (!valid.some(mayRepeat)) return [];
  const track = trackOf(poses);
  const { samples } = track;
  const change = (from: number, to: number): number =>
    pictures.change(samples[Math.max(0, from)], samples[Math.min(samples.length - 1, to)]);
  return stillRuns(track).flatMap((run) => {
    const { first, last } = run;
    if (last === first || last - first === samples.length - 1) return [];
    const within = Math.max(change(first, last), change(first, (first + last + 1) >> 1));
    const isFiller = liesApart(track, run) && (first > 0 || last - first > 1);
    const rests =
      within <= RESTING_SHARE * Math.max(change(first - 1, first), change(last, last + 1));
    const live = Math.max(change(2 * first - last, first), change(last, 2 * last - first));
    const moves =
      within > Math.max(MIN_CHANGE, 1.5 * change(first, first + 1), RESTING_SHARE * live);
    // A recorder that stalls repeats its picture too. A motor's steps each have a rest before and after.
    const isStall = [first - 1, last + 2].every((at) => track.stepsMm[at] >= SAME_MM);
    const isHeld = moves || (!rests && isFiller) || ((!rests || isStall) && endsInJump(track, run));
    return isHeld ? staleSamples(track, run, isFiller) : [];
  });
}
