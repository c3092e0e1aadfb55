import { renderTasks } from '../reconstruct/render/tasks';
import type { Task } from '../workers/task';

type Tasks = readonly Task<never, unknown>[];

/** Searched in order, so a worker that only reconstructs or decodes never loads the other tasks. */
const GROUPS: (() => Tasks | Promise<Tasks>)[] = [
  () => renderTasks,
  async () => [(await import('../formats/codecs/decodeTask')).decodeTask],
  async () => [(await import('../formats/pictures/decodePicture')).decodePictureTask],
  async () => (await import('./taskList')).taskList,
];

const found = new Map<string, Tasks[number]>();

export async function findTask(name: string): Promise<Tasks[number]> {
  for (const group of GROUPS) {
    if (!found.has(name)) for (const task of await group()) found.set(task.name, task);
  }
  const task = found.get(name);
  if (!task) throw new Error(`The task "${name}" is missing from the workers' task list.`);
  return task;
}
