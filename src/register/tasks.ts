import { descriptorTasks } from './descriptors/tasks';
import { readFixedImageTask, readUltrasoundVolumeTask } from './imageTasks';
import { lc2OpinionTask, toSlicesTask } from './lc2/tasks';
import { sweepAlignmentTasks } from './sweeps/tasks';

export const registrationTasks = [
  readFixedImageTask,
  readUltrasoundVolumeTask,
  ...descriptorTasks,
  toSlicesTask,
  lc2OpinionTask,
  ...sweepAlignmentTasks,
];
