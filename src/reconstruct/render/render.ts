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

/** How the workers share frames that they keep between calls. */
export interface Keeping {
  /** The length of the sweep, whose frames are divided among the workers in order. */
  readonly frameCount: number;
  readonly framesPerWorker: number;
}

/** The first write to new memory can be slow, so the page gets its turns. */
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

/** Computes a plan on a grid, block by block in the workers. */
export async function render(
  { pieces, pass: kind }: Plan,
  layout: FrameLayout,
  grid: Grid,
  job: Job,
  keeping?: Keeping,
): Promise<Volume> {
  const yieldIfDue = createYielder(job.signal);
  const voxels = allocateVoxels(grid);
  const steepness = steepnessOf(grid, pieces);
  const pass =
    'fold' in kind
      ? backwardPass(kind.fold, grid, steepness, layout)
      : forwardPass(kind, grid, steepness, layout);
  await yieldIfDue();
  const blocks = cutIntoBlocks(grid, pass.blockSize, pass.margin, pieces);
  await yieldIfDue();
  const outputs: Uint8Array[] = [];
  const outputBytes = pass.blockSize.reduce((product, side) => product * side);

  await mapInWorkers(
    blocks,
    async (block, lane) => {
      const frames = new Set<Uint8Array>();
      for (const piece of block.pieces) for (const { pixels } of piece.frames) frames.add(pixels);
      const capacity = Math.max(keeping?.framesPerWorker ?? 0, SPARE_ROOM * frames.size);
      const output = await withFrames(lane, { layout, frames: [...frames], capacity }, (supplied) =>
        pass.send(block, supplied, outputs.pop() ?? new Uint8Array(outputBytes), lane),
      );
      await pasteBySlices({ grid, voxels }, block, output);
      outputs.push(output);
    },
    job,
    keeping && ((block) => block.position / keeping.frameCount),
  );
  return { grid, voxels };
}
