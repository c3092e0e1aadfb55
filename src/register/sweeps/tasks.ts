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

export const gradientLevelsTask = defineTask('sweeps/gradientLevels', gradientLevels);
export const measureAgreementTask = defineTask('sweeps/measureAgreement', measureAgreement);
export const findObjectsTask = defineTask('sweeps/findObjects', findObjects);

export const optimiseCorrelationTask = defineTask(
  'sweeps/optimiseCorrelation',
  (input: Pair & Optimisation) => optimise(createCorrelation(input).score, input),
);

export const measureCorrelationPeakTask = defineTask(
  'sweeps/measureCorrelationPeak',
  (input: Pair & { pose: Affine; points: readonly Vec3[] }) =>
    measurePeak(createCorrelation(input), input.pose, input.points),
);

export const withoutUndeterminedTask = defineTask(
  'sweeps/withoutUndetermined',
  (input: Pair & { pose: Affine; points: readonly Vec3[]; edges: readonly Edge[] }) =>
    withoutUndetermined(createCorrelation(input).score, input.pose, input.points, input.edges),
);

export const scoreCorrelationTask = defineTask(
  'sweeps/scoreCorrelation',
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
