import { parentPort } from 'node:worker_threads';
import { serveTasks } from '../workers/serve';
import { taskList } from './taskList';

parentPort?.on(
  'message',
  serveTasks(taskList, (reply, transfer) => parentPort?.postMessage(reply, transfer)),
);
