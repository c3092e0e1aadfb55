import { parentPort } from 'node:worker_threads';
import { serveTasks } from '../workers/serve';
import { findTask } from './findTask';

parentPort?.on(
  'message',
  serveTasks(findTask, (reply, transfer) => parentPort?.postMessage(reply, transfer)),
);
