import { parentPort } from 'node:worker_threads';
import { serveTasks } from '../workers/serve';
import { useCodeCache } from './codeCache';
import { findTask } from './findTask';

useCodeCache();
parentPort?.on(
  'message',
  serveTasks(findTask, (reply, transfer) => parentPort?.postMessage(reply, transfer)),
);
