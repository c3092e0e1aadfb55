import { memoize } from '../../common/memo';
import { createYielder } from '../../common/yield';
import { checkVoxelCount, type Grid, type Volume } from '../../geometry/grid';
import { sourceOf } from '../../sweep/pixelSource';
import { mapInWorkers, partOf, type Job, type Lane } from '../../workers/job';
import { withFrames } from '../frames/supply';
import type { SweepPlan } from '../plan/plan';
import { backwardPass } from './backward';
import { cutIntoBlocks, steepnessOf, type Block } from './blocks';
import { openDestination, reportLayers, type VolumeDelivery } from './delivery';
import { forwardPass } from './forward';
import { framesOf, rowsOf, tabulatePieces } from './pieceTable';

/** Neighbouring blocks overlap in their frames; this much room keeps those from being sent twice. */
const SPARE_ROOM = 1.1;

export interface FrameArrival {
  /** For frames that are still arriving, in order; until then their pixels are empty. Resolves when more have come. */
  nextFrames?(): Promise<void>;
}

interface RenderOptions extends VolumeDelivery, FrameArrival {
  /** For frames that the workers keep between calls: the sweep is divided among them in order. */
  readonly resident?: { readonly frameCount: number; readonly framesPerWorker: number };
}

/** Computes each block once `hasArrived` is true of it. */
async function mapOnArrival(
  blocks: readonly Block[],
  compute: (block: Block, lane: Lane) => Promise<void>,
  job: Job,
  hasArrived: (block: Block) => boolean,
  nextFrames: () => Promise<void>,
): Promise<void> {
  const waiting = new Set(blocks);
  while (waiting.size > 0) {
    const ready = [...waiting].filter(hasArrived);
    const doneBefore = 1 - waiting.size / blocks.length;
    for (const block of ready) waiting.delete(block);
    const part = partOf(job, doneBefore, 1 - waiting.size / blocks.length);
    await (ready.length > 0 ? mapInWorkers(ready, compute, part) : nextFrames());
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
  checkVoxelCount(grid);
  const steepness = steepnessOf(grid, pieces);
  const pass =
    'accumulator' in kind
      ? backwardPass(kind.accumulator, grid, steepness, tableOf(plan))
      : forwardPass(kind, grid, steepness, tableOf(plan));
  await yieldIfDue();
  const blocks = cutIntoBlocks(grid, pass.blockSize, pass.margin, pass.table);
  await yieldIfDue();
  const destination = await openDestination(grid, pass.blockSize, options);
  const { volume } = destination;
  const onBlockDone = reportLayers(volume, blocks, pass.blockSize[2], options);
  const slotOfFrame = new Int32Array(sweep.frames.length);

  async function compute(block: Block, lane: Lane): Promise<void> {
    const numbers = framesOf(pass.table, block.pieces);
    const frames = numbers.map((number) => sourceOf(sweep.frames[number]));
    const capacity = Math.max(resident?.framesPerWorker ?? 0, SPARE_ROOM * frames.length);
    const request = { layout, frames, capacity };
    const filled = await withFrames(lane, request, ({ batch, slotCount, slots }) => {
      numbers.forEach((number, at) => (slotOfFrame[number] = slots[at]));
      const rows = rowsOf(pass.table, block.pieces, slotOfFrame);
      const output = destination.output();
      const { first, size } = block;
      return pass.send({ first, size, batch, slotCount, rows, output }, lane);
    });
    await destination.receive(block, filled);
    if (!lane.signal.aborted) onBlockDone(block);
  }

  const lastFrameOf = memoize(({ pieces }: Block) =>
    framesOf(pass.table, pieces).reduce((a, b) => Math.max(a, b)),
  );
  const hasArrived = (block: Block): boolean => sweep.frames[lastFrameOf(block)].pixels.length > 0;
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
