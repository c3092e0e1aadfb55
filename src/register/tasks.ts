import { boneTasks } from './bone/tasks';
import { descriptorTasks } from './descriptors/tasks';
import { readFixedImageTask, readUltrasoundVolumeTask } from './imageTasks';
import { checkWithLc2Task, toSlicesTask } from './lc2/tasks';
import { sweepAlignmentTasks } from './sweeps/tasks';

export const registrationTasks = [
  readFixedImageTask,
  readUltrasoundVolumeTask,
  ...descriptorTasks,
  ...boneTasks,
  toSlicesTask,
  checkWithLc2Task,
  ...sweepAlignmentTasks,
];
