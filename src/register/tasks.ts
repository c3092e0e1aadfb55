import { boneTasks } from './bone/tasks';
import { descriptorTasks } from './descriptors/tasks';
import { readFixedImageTask, readUltrasoundVolumeTask } from './imageTasks';
import { checkWithLc2Task, toSlicesTask } from './lc2/tasks';
import { sweepAlignmentTasks } from './sweeps/tasks';
import { fitTargetTask } from './target/fit';

export const registrationTasks = [
  readFixedImageTask,
  readUltrasoundVolumeTask,
  ...descriptorTasks,
  ...boneTasks,
  fitTargetTask,
  toSlicesTask,
  checkWithLc2Task,
  ...sweepAlignmentTasks,
];
