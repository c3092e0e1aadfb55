import { serveTasks } from '../workers/serve';
import { taskList } from './taskList';

const handle = serveTasks(taskList, (reply, transfer) => self.postMessage(reply, { transfer }));
self.addEventListener('message', (event) => void handle(event.data));
