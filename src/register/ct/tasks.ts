import type { Affine } from '../../geometry/affine';
import type { Grid, Volume } from '../../geometry/grid';
import type { Vec3 } from '../../geometry/vector';
import { defineTask } from '../../workers/task';
import { climb, type Climb } from '../climb';
import { examine } from '../examine';
import { readFixedImageTask, readUltrasoundVolumeTask } from '../imageTasks';
import { createLc2, type Level } from './lc2';
import { cutPatches } from './patches';
import { coarsen, toImages } from './images';
import { toSearchVolume } from './searchVolume';
import type { View } from './views';

export const searchVolumeTask = defineTask(
  'searchVolume',
  ({ block, grid }: { block: Volume<Int16Array>; grid: Grid }) => toSearchVolume(block, grid),
);

export const patchesTask = defineTask(
  'patches',
  (input: {
    views: readonly View[];
    spacingMm: number;
    levels: { step: number; most: number }[];
  }) => {
    const images = toImages(input.views, input.spacingMm);
    return input.levels.map(({ step, most }) =>
      cutPatches(
        images.map((image) => coarsen(image, step)),
        most,
      ),
    );
  },
);

export const climbLc2Task = defineTask('climbLc2', (input: Level & Climb) =>
  climb(createLc2(input).score, input),
);

export const examineTask = defineTask(
  'examineLc2',
  (input: { level: Level; pose: Affine; points: readonly Vec3[] }) =>
    examine(createLc2(input.level), input.pose, input.points),
);

export const ctAlignmentTasks = [
  readFixedImageTask,
  readUltrasoundVolumeTask,
  searchVolumeTask,
  patchesTask,
  climbLc2Task,
  examineTask,
];
