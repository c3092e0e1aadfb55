import { defineTask } from '../../workers/task';
import type { PlaneImage } from '../frames';
import { checkWithLc2 } from './check';
import { toSlices } from './slices';

export const toSlicesTask = defineTask(
  'lc2/toSlices',
  ({ planes, spacingMm }: { planes: readonly PlaneImage[]; spacingMm: number }) =>
    toSlices(planes, spacingMm),
);

export const checkWithLc2Task = defineTask('lc2/checkWithLc2', checkWithLc2);

export const lc2Tasks = [toSlicesTask, checkWithLc2Task];
