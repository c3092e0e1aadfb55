import type { Volume } from '../../geometry/grid';
import { compoundKernel } from '../../kernels/compound';
import { createArena } from '../../kernels/instantiate';
import { mapInWorkers, type Job } from '../../workers/job';
import { defineTask } from '../../workers/task';

type Blend = 'mean' | 'max';

/** A multiple of the kernels' 16 voxels. */
const CHUNK_VOXELS = 2 ** 19;

export const blendChunks = defineTask(
  'compound/blendChunks',
  ({ chunks, blend }: { chunks: Uint8Array; blend: Blend }): Uint8Array => {
    const kernel = compoundKernel();
    const address = createArena(kernel).copyIn(chunks);
    kernel.exports[blend === 'mean' ? 'meanOf' : 'largestOf'](
      address,
      chunks.length / CHUNK_VOXELS,
      CHUNK_VOXELS,
    );
    chunks.set(new Uint8Array(kernel.memoryUpTo(address), address, CHUNK_VOXELS));
    return chunks;
  },
);

/** The mean or the largest of the volumes that cover each voxel. The first volume is overwritten. */
export async function blendVolumes(
  volumes: readonly Volume[],
  blend: Blend,
  job: Job,
): Promise<Volume> {
  if (volumes.length === 1) return volumes[0];
  const [{ voxels }] = volumes;
  const chunkCount = Math.ceil(voxels.length / CHUNK_VOXELS);
  const spare: Uint8Array[] = [];
  await mapInWorkers(
    Array.from({ length: chunkCount }, (_, chunk) => chunk * CHUNK_VOXELS),
    async (first, lane) => {
      const chunks = spare.pop() ?? new Uint8Array(volumes.length * CHUNK_VOXELS);
      volumes.forEach((volume, at) =>
        chunks.set(volume.voxels.subarray(first, first + CHUNK_VOXELS), at * CHUNK_VOXELS),
      );
      const blended = await lane.run(blendChunks, { chunks, blend }, [
        chunks.buffer as ArrayBuffer,
      ]);
      voxels.set(blended.subarray(0, Math.min(CHUNK_VOXELS, voxels.length - first)), first);
      spare.push(blended);
    },
    job,
  );
  return volumes[0];
}
