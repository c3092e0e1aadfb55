import { isShared } from '../../common/sharedMemory';
import { createYielder } from '../../common/yield';
import { pasteBox, type Box } from '../../geometry/box';
import { allocateVoxels, type Grid, type Volume } from '../../geometry/grid';
import { mapInWorkers, type Job } from '../../workers/job';
import type { FrameLayout } from '../frames/layout';
import { withFrames } from '../frames/supply';
import type { Plan } from '../plan/plan';
import { backwardPass } from './backward';
import { cutIntoBlocks, steepnessOf } from './blocks';
import { forwardPass } from './forward';

/** Neighbouring blocks overlap in their frames; this much room keeps those from being sent twice. */
const SPARE_ROOM = 1.3;

/** How the caller gets a volume. */
export interface VolumeDelivery {
  /**
   * The workers write straight into it, where memory can be shared. Such voxels cannot be transferred,
   * and a browser's `Blob` refuses them.
   */
  readonly inSharedMemory?: boolean;
  /** Called as the slices from `firstZ` up to `endZ` get their final values. Each is reported once. */
  onSlices?(volume: Volume, firstZ: number, endZ: number): void;
}

interface RenderOptions extends VolumeDelivery {
  /** For frames that the workers keep between calls: the sweep is divided among them in order. */
  readonly resident?: { readonly frameCount: number; readonly framesPerWorker: number };
}

/** The first write to new memory can be slow, so this yields between slices. */
async function pasteBySlices(
  { grid, voxels }: Volume,
  { first, size }: Box,
  output: Uint8Array,
): Promise<void> {
  const yieldIfDue = createYielder();
  for (let z = 0; z < size[2]; z++) {
    const slice: Box = { first: [first[0], first[1], first[2] + z], size: [size[0], size[1], 1] };
    pasteBox(voxels, grid.size, slice, output.subarray(z * size[0] * size[1]));
    await yieldIfDue();
  }
}

/** Gives the function to call for each finished block. Blocks lie in layers `depth` slices thick. */
function reportLayers(
  volume: Volume,
  blocks: readonly Box[],
  depth: number,
  { onSlices }: VolumeDelivery,
): (block: Box) => void {
  const sliceCount = volume.grid.size[2];
  const unfinished = new Int32Array(Math.ceil(sliceCount / depth));
  const report = (layer: number): void =>
    onSlices?.(volume, layer * depth, Math.min(sliceCount, (layer + 1) * depth));
  for (const { first } of blocks) unfinished[first[2] / depth]++;
  unfinished.forEach((count, layer) => count === 0 && report(layer));
  return ({ first }) => {
    if (--unfinished[first[2] / depth] === 0) report(first[2] / depth);
  };
}

/** Computes a plan on a grid, block by block in the workers. */
export async function render(
  { pieces, pass: kind }: Plan,
  layout: FrameLayout,
  grid: Grid,
  job: Job,
  options: RenderOptions = {},
): Promise<Volume> {
  const { resident } = options;
  const yieldIfDue = createYielder(job.signal);
  const volume = { grid, voxels: allocateVoxels(grid, options.inSharedMemory) };
  const steepness = steepnessOf(grid, pieces);
  const pass =
    'accumulator' in kind
      ? backwardPass(kind.accumulator, grid, steepness, layout, pieces.length)
      : forwardPass(kind, grid, steepness, layout, pieces.length);
  await yieldIfDue();
  const blocks = cutIntoBlocks(grid, pass.blockSize, pass.margin, pieces);
  await yieldIfDue();
  const onBlockDone = reportLayers(volume, blocks, pass.blockSize[2], options);
  const inPlace = isShared(volume.voxels) && { voxels: volume.voxels, volumeSize: grid.size };
  const spareBuffers: Uint8Array[] = [];
  const blockBytes = pass.blockSize.reduce((product, side) => product * side);

  await mapInWorkers(
    blocks,
    async (block, lane) => {
      const frames = new Set<Uint8Array>();
      for (const piece of block.pieces) for (const { pixels } of piece.frames) frames.add(pixels);
      const capacity = Math.max(resident?.framesPerWorker ?? 0, SPARE_ROOM * frames.size);
      const output = await withFrames(lane, { layout, frames: [...frames], capacity }, (supplied) =>
        pass.send(
          block,
          supplied,
          inPlace || { voxels: spareBuffers.pop() ?? new Uint8Array(blockBytes) },
          lane,
        ),
      );
      if (output) {
        await pasteBySlices(volume, block, output);
        spareBuffers.push(output);
      }
      if (!lane.signal.aborted) onBlockDone(block);
    },
    job,
    resident && ((block) => block.position / resident.frameCount),
  );
  return volume;
}
