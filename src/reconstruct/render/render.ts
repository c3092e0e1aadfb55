import { memoize } from '../../common/memo';
import { createYielder } from '../../common/yield';
import { checkVoxelCount, type Grid, type Volume } from '../../geometry/grid';
import { hasArrived, sourceOf } from '../../sweep/pixelSource';
import { mapInWorkers, partOf, type Job, type Lane } from '../../workers/job';
import { groupByWorker } from '../../workers/workQueue';
import { withFrames } from '../frames/supply';
import type { SweepPlan } from '../plan/plan';
import { backwardPass } from './backward';
import { cutIntoBlocks, steepnessOf, type Block } from './blocks';
import { openDestination, reportLayers, type VolumeDelivery } from './delivery';
import { forwardPass } from './forward';
import { referTo } from './pass';
import { framesOf, tabulatePieces } from './pieceTable';

/** Neighbouring blocks overlap in their frames; this much room keeps those from being sent twice. */
const SPARE_ROOM = 1.1;

export interface FrameArrival {
  /** For frames that are still arriving, in order. Resolves when more have come. */
  nextFrames?(): Promise<void>;
}

interface RenderOptions extends VolumeDelivery, FrameArrival {
  /** For frames that the workers keep between calls: the sweep is divided among them in order. */
  readonly resident?: { readonly framesPerWorker: number };
}

/** Computes each block once `isReady` is true of it. */
async function mapOnArrival(
  blocks: readonly Block[],
  compute: (block: Block, lane: Lane) => Promise<void>,
  job: Job,
  isReady: (block: Block) => boolean,
  nextFrames: () => Promise<void>,
): Promise<void> {
  const waiting = new Set(blocks);
  while (waiting.size > 0) {
    const ready = [...waiting].filter(isReady);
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
  const steepness = steepnessOf(
    grid,
    pieces.map(({ frames }) => frames[0]),
  );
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

  async function compute(group: readonly Block[], lane: Lane): Promise<void> {
    const numbers = framesOf(pass.table, group);
    const frames = numbers.map((number) => sourceOf(sweep.frames[number]));
    const capacity = Math.max(resident?.framesPerWorker ?? 0, SPARE_ROOM * frames.length);
    const filled = await withFrames(lane, { layout, frames, capacity }, (supplied) => {
      const inputs = group.map(({ first, size, pieces }) => ({
        first,
        size,
        pieces,
        output: destination.output(),
      }));
      const table = referTo(pass.table, lane);
      return pass.send(
        { ...supplied, blocks: inputs, table, frames: new Int32Array(numbers) },
        lane,
      );
    });
    for (const [at, block] of group.entries()) {
      await destination.receive(block, filled[at]);
      if (!lane.signal.aborted) onBlockDone(block);
    }
  }

  const computeOne = (block: Block, lane: Lane): Promise<void> => compute([block], lane);
  if (resident) {
    // A plane's blocks are so small that a message for each would cost as much as they do.
    const shareOf = ({ position }: Block): number => position / sweep.frames.length;
    const groups = groupByWorker(blocks, job.pool.workers.length, shareOf);
    await mapInWorkers(groups, compute, job, ([block]) => shareOf(block));
  } else if (nextFrames) {
    const lastFrameOf = memoize((block: Block) =>
      framesOf(pass.table, [block]).reduce((a, b) => Math.max(a, b)),
    );
    const isReady = (block: Block): boolean => hasArrived(sweep.frames[lastFrameOf(block)]);
    await mapOnArrival(blocks, computeOne, job, isReady, nextFrames);
  } else await mapInWorkers(blocks, computeOne, job);
  return volume;
}
