import { renderTasks } from '../reconstruct/render/tasks';
import type { Task } from '../workers/task';

type Tasks = readonly Task<never, unknown>[];

/**
 * Those that a command waits for are loaded apart from the rest, by the start of their names, so that
 * a worker parses little code.
 */
const GROUPS: Partial<Record<string, () => Promise<Tasks>>> = {
  codecs: async () => [(await import('../formats/codecs/decodeTask')).decodeTask],
  pictures: async () => [(await import('../formats/pictures/decodePicture')).decodePicturesTask],
  descriptors: async () => (await import('../register/descriptors/tasks')).descriptorTasks,
  lc2: async () => (await import('../register/lc2/tasks')).lc2Tasks,
  sweeps: async () => (await import('../register/sweeps/tasks')).sweepAlignmentTasks,
  compound: async () => (await import('../reconstruct/tasks')).compoundTasks,
};

const theRest = async (): Promise<Tasks> => (await import('./taskList')).taskList;

const found = new Map<string, Tasks[number]>(renderTasks.map((task) => [task.name, task]));

export async function findTask(name: string): Promise<Tasks[number]> {
  const group = GROUPS[name.split('/')[0]] ?? theRest;
  if (!found.has(name)) for (const task of await group()) found.set(task.name, task);
  const task = found.get(name);
  if (!task) throw new Error(`The task "${name}" is missing from the workers' task list.`);
  return task;
}
