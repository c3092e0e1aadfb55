import { boneTasks } from './bone/tasks';
import {
  asGreysTask,
  readFixedImageTask,
  readUltrasoundVolumeTask,
  toUltrasoundVolumeTask,
} from './imageTasks';
import { fitTargetTask } from './target/fit';

export const registrationTasks = [
  readFixedImageTask,
  readUltrasoundVolumeTask,
  toUltrasoundVolumeTask,
  asGreysTask,
  ...boneTasks,
  fitTargetTask,
];
