import { calibrateTasks } from '../calibrate/tasks';
import { alignmentFileTasks } from '../blobs/alignmentTasks';
import {
  readArrivedFramesTask,
  readArrivedHeaderTask,
  readBlobsTask,
  readCineTask,
  readLagTask,
} from '../blobs/blobTasks';
import { copyMaskTask, marginTask } from '../measure/derivedMasks';
import { measureTasks } from '../measure/tasks';
import { registrationTasks } from '../register/tasks';
import { neckCtTask } from '../simulate/phantoms/neckCt';
import { scanTask } from '../simulate/scanner/scanTask';
import { matchFramesTask } from '../steady/match';
import { testPlanesTask } from '../tracking/tasks';
import { visitTasks } from '../visit/tasks';
import type { Task } from '../workers/task';

/** What a worker can be asked to do, besides the tasks that `findTask` loads apart. */
export const taskList: readonly Task<never, unknown>[] = [
  readBlobsTask,
  readArrivedFramesTask,
  readArrivedHeaderTask,
  readCineTask,
  readLagTask,
  ...alignmentFileTasks,
  ...visitTasks,
  scanTask,
  neckCtTask,
  ...registrationTasks,
  matchFramesTask,
  ...calibrateTasks,
  testPlanesTask,
  ...measureTasks,
  copyMaskTask,
  marginTask,
];
