import type { Affine } from '../../geometry/affine';
import type { Vec3 } from '../../geometry/vector';
import { defineTask } from '../../workers/task';
import { climb, type Climb } from '../climb';
import { examine } from '../examine';
import { createCorrelation, type Pair } from './correlation';
import { gradientLevels } from './gradients';
import { findObjects } from './object';

export const gradientLevelsTask = defineTask('gradientLevels', gradientLevels);
export const findObjectsTask = defineTask('findObjects', findObjects);

export const climbCorrelationTask = defineTask('climbCorrelation', (input: Pair & Climb) =>
  climb(createCorrelation(input).score, input),
);

export const examineCorrelationTask = defineTask(
  'examineCorrelation',
  (input: Pair & { pose: Affine; points: readonly Vec3[] }) =>
    examine(createCorrelation(input), input.pose, input.points),
);

export const scoreCorrelationTask = defineTask(
  'scoreCorrelation',
  (input: Pair & { poses: readonly Affine[] }) => {
    const { score, overlap } = createCorrelation(input);
    return input.poses.map((pose) => ({ score: score(pose), overlap: overlap(pose) }));
  },
);

export const sweepAlignmentTasks = [
  gradientLevelsTask,
  findObjectsTask,
  climbCorrelationTask,
  examineCorrelationTask,
  scoreCorrelationTask,
];
