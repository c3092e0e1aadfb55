import type { Volume } from '../geometry/grid';
import { mapInWorkers, type Job } from '../workers/job';
import { defineTask } from '../workers/task';

const CHUNK_VOXELS = 2 ** 18;

export const averageChunks = defineTask('averageChunks', (chunks: Uint8Array[]): Uint8Array =>
  chunks[0].map((_, at) => {
    let [sum, count] = [0, 0];
    for (const chunk of chunks) {
      sum += chunk[at];
      count += Math.sign(chunk[at]);
    }
    return count && Math.round(sum / count);
  }),
);

/** The mean of the volumes that cover each voxel. They share a grid; the first is overwritten. */
export async function meanVolume(volumes: readonly Volume[], job: Job): Promise<Volume> {
  const [{ voxels }] = volumes;
  const chunkCount = volumes.length > 1 ? Math.ceil(voxels.length / CHUNK_VOXELS) : 0;
  await mapInWorkers(
    Array.from({ length: chunkCount }, (_, chunk) => chunk * CHUNK_VOXELS),
    async (first, lane) => {
      const chunks = volumes.map((volume) => volume.voxels.slice(first, first + CHUNK_VOXELS));
      voxels.set(
        await lane.run(
          averageChunks,
          chunks,
          chunks.map(({ buffer }) => buffer),
        ),
        first,
      );
    },
    job,
  );
  return volumes[0];
}
