import type { Affine } from '../../geometry/affine';
import type { Vec3 } from '../../geometry/vector';
import { defineTask } from '../../workers/task';
import { optimise, type Optimisation } from '../optimise';
import { measurePeak } from '../peakShape';
import { measureAgreement } from './agreement';
import { createCorrelation, type Pair } from './correlation';
import { gradientLevels, type Edge } from './gradients';
import { findObjects } from './object';
import { withoutUndetermined } from './undetermined';

export const gradientLevelsTask = defineTask('gradientLevels', gradientLevels);
export const measureAgreementTask = defineTask('measureAgreement', measureAgreement);
export const findObjectsTask = defineTask('findObjects', findObjects);

export const optimiseCorrelationTask = defineTask(
  'optimiseCorrelation',
  (input: Pair & Optimisation) => optimise(createCorrelation(input).score, input),
);

export const measureCorrelationPeakTask = defineTask(
  'measureCorrelationPeak',
  (input: Pair & { pose: Affine; points: readonly Vec3[] }) =>
    measurePeak(createCorrelation(input), input.pose, input.points),
);

export const withoutUndeterminedTask = defineTask(
  'withoutUndetermined',
  (input: Pair & { pose: Affine; points: readonly Vec3[]; edges: readonly Edge[] }) =>
    withoutUndetermined(createCorrelation(input).score, input.pose, input.points, input.edges),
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
  measureAgreementTask,
  findObjectsTask,
  optimiseCorrelationTask,
  measureCorrelationPeakTask,
  withoutUndeterminedTask,
  scoreCorrelationTask,
];
