import { memoize } from '../../common/memo';
import { isShared } from '../../common/sharedMemory';
import { createYielder } from '../../common/yield';
import { pasteBox, type Box } from '../../geometry/box';
import { allocateVoxels, type Grid, type Volume } from '../../geometry/grid';
import { sourceOf } from '../../sweep/pixelSource';
import { mapInWorkers, partOf, type Job, type Lane } from '../../workers/job';
import { withFrames } from '../frames/supply';
import type { SweepPlan } from '../plan/plan';
import { backwardPass } from './backward';
import { cutIntoBlocks, steepnessOf, type Block } from './blocks';
import { forwardPass } from './forward';
import { framesOf, rowsOf, tabulatePieces } from './pieceTable';

/** Neighbouring blocks overlap in their frames; this much room keeps those from being sent twice. */
const SPARE_ROOM = 1.3;

/** How the caller gets a volume, and gives the frames. */
export interface VolumeDelivery {
  /**
   * The workers write straight into it, where memory can be shared. Such voxels cannot be transferred,
   * and a browser's `Blob` refuses them.
   */
  readonly inSharedMemory?: boolean;
  /** Called as the slices from `firstZ` up to `endZ` get their final values. Each is reported once. */
  onSlices?(volume: Volume, firstZ: number, endZ: number): void;
  /** For frames that are still arriving, whose pixels are empty until then. Resolves when more have come. */
  nextFrames?(): Promise<void>;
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

/** Computes each block once its frames have arrived. They arrive in about the blocks' order. */
async function mapOnArrival(
  blocks: readonly Block[],
  compute: (block: Block, lane: Lane) => Promise<void>,
  job: Job,
  hasArrived: (block: Block) => boolean,
  nextFrames: () => Promise<void>,
): Promise<void> {
  for (let first = 0, end = 0; first < blocks.length; first = end) {
    while (end < blocks.length && hasArrived(blocks[end])) end++;
    const part = partOf(job, first / blocks.length, end / blocks.length);
    await (end > first ? mapInWorkers(blocks.slice(first, end), compute, part) : nextFrames());
  }
}

const tableOf = memoize(({ pieces, layout }: SweepPlan) => tabulatePieces(pieces, layout));

/** Computes a plan on a grid, block by block in the workers. */
export async function render(
  plan: SweepPlan,
  grid: Grid,
  job: Job,
  options: RenderOptions = {},
): Promise<Volume> {
  const { sweep, layout, pieces, pass: kind } = plan;
  const { resident, nextFrames } = options;
  const yieldIfDue = createYielder(job.signal);
  const volume = { grid, voxels: allocateVoxels(grid, options.inSharedMemory) };
  const steepness = steepnessOf(grid, pieces);
  const pass =
    'accumulator' in kind
      ? backwardPass(kind.accumulator, grid, steepness, tableOf(plan))
      : forwardPass(kind, grid, steepness, tableOf(plan));
  await yieldIfDue();
  const blocks = cutIntoBlocks(grid, pass.blockSize, pass.margin, pass.table);
  await yieldIfDue();
  const onBlockDone = reportLayers(volume, blocks, pass.blockSize[2], options);
  const inPlace = isShared(volume.voxels) && { voxels: volume.voxels, volumeSize: grid.size };
  const spareBuffers: Uint8Array[] = [];
  const blockBytes = pass.blockSize.reduce((product, side) => product * side);
  const slotOfFrame = new Int32Array(sweep.frames.length);

  async function compute(block: Block, lane: Lane): Promise<void> {
    const numbers = framesOf(pass.table, block.pieces);
    const frames = numbers.map((number) => sourceOf(sweep.frames[number]));
    const capacity = Math.max(resident?.framesPerWorker ?? 0, SPARE_ROOM * frames.length);
    const request = { layout, frames, capacity };
    const filled = await withFrames(lane, request, ({ storeId, slotCount, slots }) => {
      numbers.forEach((number, at) => (slotOfFrame[number] = slots[at]));
      const rows = rowsOf(pass.table, block.pieces, slotOfFrame);
      const output = inPlace || { voxels: spareBuffers.pop() ?? new Uint8Array(blockBytes) };
      const { first, size } = block;
      return pass.send({ first, size, storeId, slotCount, rows, output }, lane);
    });
    if (filled) {
      await pasteBySlices(volume, block, filled);
      spareBuffers.push(filled);
    }
    if (!lane.signal.aborted) onBlockDone(block);
  }

  const hasArrived = ({ pieces }: Block): boolean =>
    framesOf(pass.table, pieces).every((number) => sweep.frames[number].pixels.length > 0);
  if (nextFrames) await mapOnArrival(blocks, compute, job, hasArrived, nextFrames);
  else
    await mapInWorkers(
      blocks,
      compute,
      job,
      resident && ((block) => block.position / resident.frameCount),
    );
  return volume;
}
