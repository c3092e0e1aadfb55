import { defineTask } from '../../workers/task';
import type { PlaneImage } from '../frames';
import { lc2Opinion } from './check';
import { toSlices } from './slices';

export const toSlicesTask = defineTask(
  'toSlices',
  ({ planes, spacingMm }: { planes: readonly PlaneImage[]; spacingMm: number }) =>
    toSlices(planes, spacingMm),
);

export const lc2OpinionTask = defineTask('lc2Opinion', lc2Opinion);
