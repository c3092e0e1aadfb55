import { serveTasks } from '../workers/serve';
import { findTask } from './findTask';

const handle = serveTasks(findTask, (reply, transfer) => self.postMessage(reply, { transfer }));
self.addEventListener('message', (event) => void handle(event.data));
