import type { Grid, Volume } from '../../geometry/grid';
import { spacingMmOf } from '../../geometry/grid';
import { runInWorker, type Job } from '../../workers/job';
import type { Climber } from '../search';
import { climbLc2Task, patchesTask, searchVolumeTask } from './tasks';
import type { Level } from './lc2';
import type { View } from './views';

/** Both images at three levels of detail. */
export interface Levels {
  /** The spacing of the finest. */
  readonly spacingMm: number;
  readonly coarse: Level;
  readonly middle: Level;
  readonly fine: Level;
}

/** `step` is the ultrasound's spacing in voxels of the search volume; `most` counts patches. */
const LEVELS = [
  { step: 2.5, most: 60, detail: { shrink: 2, blurs: 1, interpolate: false } },
  { step: 1.7, most: 170, detail: { shrink: 1, blurs: 1, interpolate: false } },
  { step: 1, most: 450, detail: { shrink: 1, blurs: 0, interpolate: true } },
];

export async function prepareLevels(
  views: readonly View[],
  block: Volume<Int16Array>,
  grid: Grid,
  job: Job,
): Promise<Levels> {
  const [spacingMm] = spacingMmOf(grid);
  const ct = await runInWorker(searchVolumeTask, { block, grid }, job);
  const patches = await runInWorker(patchesTask, { views, spacingMm, levels: LEVELS }, job);
  const [coarse, middle, fine] = LEVELS.map(({ detail }, n) => ({
    ct,
    detail,
    patches: patches[n],
  }));
  return { spacingMm, coarse, middle, fine };
}

export const climberOn =
  (level: Level): Climber =>
  (settings, lane) =>
    lane.run(climbLc2Task, { ...level, ...settings });
