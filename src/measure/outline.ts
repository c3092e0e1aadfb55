// The outlining methods, for the panel and the command line. Points are in the volume's own
// millimetres.
import { InputError } from '../common/errors';
import { checkOptions } from '../common/options';
import { axisAlignedGrid, type Volume } from '../geometry/grid';
import { distance, lerp, type Vec3 } from '../geometry/vector';
import { crop, trim, widen } from '../image/crop';
import { boxAround, boxWithin, gridOfBox } from '../image/resample';
import type { ClickResult } from '../segment/click/click';
import { clickOptionsSchema, type ClickOptions } from '../segment/click/options';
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
const reachMmFor = (radiusMm: number): number => 2.2 * radiusMm + 3;

/** From a stroke across a lesion, edge to edge. */
export async function outlineAcross(volume: Volume, stroke: Stroke, job: Job): Promise<Outline> {
  checkStroke(volume, stroke);
  const part = cropNear(volume, lerp(...stroke, 0.5), reachMmFor(distance(...stroke) / 2));
  return runInWorker(tasks.strokeTask, { volume: part, stroke }, job);
}

/** The outline fitted again, with its border through one more point. */
export async function correctOutline(
  volume: Volume,
  { fit, mask, metrics }: Pick<Outline, 'fit' | 'mask' | 'metrics'>,
  pointMm: Vec3,
  job: Job,
): Promise<Outline> {
  const radiusMm = Math.max(metrics.longestMm / 2, distance(pointMm, metrics.centreMm));
  const part = cropNear(volume, metrics.centreMm, 0.85 * reachMmFor(radiusMm));
  return runInWorker(tasks.correctionTask, { volume: part, from: fit ?? mask, pointMm }, job);
}

/** `earlier` is the lesion's mask at an earlier visit, moved into this volume's coordinates. */
export async function propagateOutline(
  volume: Volume,
  earlier: Volume,
  job: Job,
): Promise<Outline> {
  const mask = trimmed(earlier);
  const box = boxAround(mask.grid, volume.grid);
  const margin = Math.max(...box.size);
  const wide = gridOfBox(volume.grid, widen(box, [margin, margin, margin]));
  const part = crop(volume, boxWithin(wide, volume.grid));
  return runInWorker(tasks.carryTask, { volume: part, earlier: mask }, job);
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
