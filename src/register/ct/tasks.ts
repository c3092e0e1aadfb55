import { sweepAlignmentTasks } from '../sweeps/tasks';
import { registrationTasks } from '../tasks';

export const ctAlignmentTasks = registrationTasks.slice(0, -sweepAlignmentTasks.length);
