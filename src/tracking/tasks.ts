// The table reader is imported on use, so that in the browser only the worker loads it.
import { defineTask } from '../workers/task';
import type { NamedPlane } from './checkTracker';

export const testPlanesTask = defineTask(
  'testPlanes',
  async (files: readonly { name: string; blob: Blob }[]): Promise<NamedPlane[]> => {
    const read = files.map(async ({ name, blob }) => ({
      name,
      bytes: new Uint8Array(await blob.arrayBuffer()),
    }));
    return (await import('./readPlanes')).readPlanes(await Promise.all(read));
  },
);
