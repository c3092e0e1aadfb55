import { boneTasks } from './bone/tasks';
import { readFixedImageTask, readUltrasoundVolumeTask } from './imageTasks';
import { fitTargetTask } from './target/fit';

export const registrationTasks = [
  readFixedImageTask,
  readUltrasoundVolumeTask,
  ...boneTasks,
  fitTargetTask,
];
