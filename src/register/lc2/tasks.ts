import { defineTask } from '../../workers/task';
import type { PlaneImage } from '../frames';
import { checkWithLc2 } from './check';
import { toSlices } from './slices';

export const toSlicesTask = defineTask(
  'toSlices',
  ({ planes, spacingMm }: { planes: readonly PlaneImage[]; spacingMm: number }) =>
    toSlices(planes, spacingMm),
);

export const checkWithLc2Task = defineTask('checkWithLc2', checkWithLc2);
