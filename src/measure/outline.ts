// The outlining methods, for the panel and the command line. Points are in the volume's own
// millimetres.
import { InputError } from '../common/errors';
import { checkOptions } from '../common/options';
import { transformPoint } from '../geometry/affine';
import { axisAlignedGrid, type Volume } from '../geometry/grid';
import { distance, lerp, type Vec3 } from '../geometry/vector';
import { crop, trim, widen } from '../image/crop';
import { boxAround, boxWithin } from '../image/resample';
import type { ClickResult } from '../segment/click/click';
import { clickOptionsSchema, type ClickOptions } from '../segment/click/options';
import { OUTERMOST } from '../segment/network/section';
import type { Stroke } from '../segment/stroke/fit';
import { checkStroke } from '../segment/stroke/lesion';
import { runInWorker, type Job } from '../workers/job';
import * as tasks from './tasks';
import type { Outline } from './tasks';

export type { Outline };

/** A worker gets only the part of the volume that it needs, since sending is a copy. */
function cropNear(volume: Volume, centreMm: Vec3, reachMm: number): Volume {
  const cube = axisAlignedGrid([1, 1, 1], centreMm, [2 * reachMm, 2 * reachMm, 2 * reachMm]);
  return crop(volume, boxWithin(cube, volume.grid));
}

/** How far from a lesion's centre the fit may sample. */
const reachMmFor = (radiusMm: number): number => OUTERMOST * radiusMm + 3;

/** Makes the first stroke as quick as the others. A failure will recur in the work itself. */
export function warmUpOutlining({ pool }: Pick<Job, 'pool'>): void {
  runInWorker(tasks.warmUpTask, undefined, { pool }).catch(() => undefined);
}

/** From a stroke across a lesion, edge to edge. */
export async function outlineAcross(volume: Volume, stroke: Stroke, job: Job): Promise<Outline> {
  checkStroke(volume, stroke);
  const part = cropNear(volume, lerp(...stroke, 0.5), reachMmFor(distance(...stroke) / 2));
  return runInWorker(tasks.strokeTask, { volume: part, stroke }, job);
}

/** The outline fitted again, with its border through one more point, or a second stroke's ends. */
export async function correctOutline(
  volume: Volume,
  { fit, mask, metrics }: Pick<Outline, 'fit' | 'mask' | 'metrics'>,
  through: Vec3 | Stroke,
  job: Job,
): Promise<Outline> {
  if (through.length === 2) checkStroke(volume, through);
  const pointsMm = through.length === 2 ? through : [through];
  const part = cropNear(volume, metrics.centreMm, 1.2 * reachMmFor(metrics.longestMm / 2));
  return runInWorker(tasks.correctionTask, { volume: part, from: fit ?? mask, pointsMm }, job);
}

/**
 * `earlier` is the lesion's mask at an earlier visit, moved into this volume's coordinates. Give that
 * visit's volume too, moved likewise, and the border is drawn as it was then.
 */
export async function propagateOutline(
  volume: Volume,
  earlier: Volume,
  job: Job,
  earlierVolume?: Volume,
): Promise<Outline> {
  const mask = trimmed(earlier);
  const { size, indexToWorld } = mask.grid;
  const [from, to] = [[0, 0, 0] as const, size].map((index) => transformPoint(indexToWorld, index));
  const near = (whole: Volume): Volume =>
    cropNear(whole, lerp(from, to, 0.5), reachMmFor(distance(from, to) / 2));
  return runInWorker(
    tasks.carryTask,
    { volume: near(volume), earlier: mask, earlierVolume: earlierVolume && near(earlierVolume) },
    job,
  );
}

/** The dark or bright region that is joined to a point. */
export async function outlineAround(
  volume: Volume,
  seedMm: Vec3,
  options: ClickOptions,
  job: Job,
): Promise<Outline & ClickResult> {
  const settings = checkOptions(clickOptionsSchema, options);
  return runInWorker(tasks.clickTask, { volume, seedMm, settings }, job);
}

function trimmed(mask: Volume): Volume {
  const kept = trim(mask);
  if (kept) return kept;
  throw new InputError('The outline is empty. Draw it again.', { code: 'EMPTY_OUTLINE' });
}

/**
 * Measures a mask that was painted or restored. With the volume, of whose lattice the mask must be
 * a box, it is also checked for leaks and for the sweep's edge.
 */
export async function outlineOfMask(
  volume: Volume | undefined,
  given: Volume,
  job: Job,
): Promise<Outline> {
  const mask = trimmed(given);
  const around = volume && crop(volume, widen(boxAround(mask.grid, volume.grid), [4, 4, 4]));
  return runInWorker(tasks.maskTask, { mask, around }, job);
}

/** From closed contours in parallel planes. */
export async function outlineTraced(
  volume: Volume,
  contoursMm: readonly Vec3[][],
  job: Job,
): Promise<Outline> {
  const mask = await runInWorker(tasks.traceTask, { contoursMm, grid: volume.grid }, job);
  const method = `Interpolated between ${contoursMm.length} contours traced by hand.`;
  return { ...(await outlineOfMask(volume, mask, job)), method };
}
