// Multi-frame ultrasound that holds finished volumes rather than a sweep.
import { groupBy } from '../../../common/groupBy';
import { column, type Affine } from '../../../geometry/affine';
import { distance, length, subtract, type Vec3 } from '../../../geometry/vector';
import { holdsOnlyFlow, timePointOf, tissueFrames } from '../dataTypes';
import { text, type Dataset } from '../dataset';
import { readFramePlanes } from '../framePlanes';
import { SOP_CLASS } from '../uids';

/** Parallel, and evenly spaced in the order stored. */
function isEvenStack(poses: readonly (Affine | undefined)[]): boolean {
  if (poses.length < 2 || !poses.every((pose) => pose !== undefined)) return false;
  const stepTo = (at: number): Vec3 => subtract(column(poses[at], 3), column(poses[at - 1], 3));
  return poses.every(
    (pose, at) =>
      [0, 1].every((axis) => distance(column(pose, axis), column(poses[0], axis)) < 1e-4) &&
      (at === 0 || distance(stepTo(at), stepTo(1)) < 0.01 * length(stepTo(1))),
  );
}

/** The frames of each time point. None for a sweep, which these classes may also hold. */
export function volumesIn(dataset: Dataset): number[][] {
  const sopClass = text(dataset, 'SOPClassUID') ?? '';
  if (
    sopClass !== SOP_CLASS.enhancedUsVolume &&
    !sopClass.startsWith(`${SOP_CLASS.secondaryCapture}.`)
  )
    return [];
  const poses = readFramePlanes(dataset, new Set())?.poses ?? [];
  const frames = holdsOnlyFlow(dataset)
    ? [...poses.keys()]
    : tissueFrames(dataset, new Set()).map(({ frame }) => frame);
  const isEven = (some: readonly number[]): boolean =>
    isEvenStack(some.map((frame) => poses[frame]));
  if (isEven(frames)) return [frames];
  const byTime = groupBy(frames, (frame) => timePointOf(dataset, frame));
  // With no label, a time point is one of the visits to each place.
  const places = groupBy(frames, (frame) => `${poses[frame]}`);
  const byVisit = places.every(({ length: count }) => count === places[0].length)
    ? (places[0] ?? []).map((_, visit) => places.map((place) => place[visit]))
    : [];
  const isStack = (some: readonly number[]): boolean => some.length > 2 && isEven(some);
  return [byTime, byVisit].find((volumes) => volumes.length > 1 && volumes.every(isStack)) ?? [];
}

export const isVolumeInstance = (dataset: Dataset): boolean => volumesIn(dataset).length > 0;
