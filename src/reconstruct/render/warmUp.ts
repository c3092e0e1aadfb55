import {
  PIECE_BYTES,
  PIECE_FRAME_COUNT,
  PIECE_FRAME_SIZE,
  PIECE_FRAMES,
  PIECE_KIND,
  PIECE_STRIDE,
} from '../../kernels/assembly/warp/layout';
import { createArena } from '../../kernels/instantiate';
import { createWarpKernel } from '../../kernels/warp';
import { defineTask } from '../../workers/task';

const SIDE = 256;

/**
 * Runs a method's kernels on blank data. The engine optimizes a kernel only once it has run for a
 * while, and that is best done while the main thread is still reading.
 */
export const warmUpKernels = defineTask(
  'warmUpKernels',
  ({ accumulator, kind }: { accumulator: number; kind: number }): void => {
    const kernel = createWarpKernel();
    const { reserve, copyIn } = createArena(kernel);
    const [frame, output, scratch] = [0, 0, 0].map(() => reserve(4 * SIDE * SIDE));
    const record = new Int32Array(PIECE_BYTES / 4);
    record[PIECE_KIND / 4] = kind;
    record[PIECE_FRAME_COUNT / 4] = 2;
    record.set([SIDE, SIDE], PIECE_FRAME_SIZE / 4);
    record[PIECE_STRIDE / 4] = SIDE;
    record.set([frame, frame], PIECE_FRAMES / 4);
    const piece = copyIn(record);
    const { blur, copyMasked, warpBlock } = kernel.exports;
    for (let round = 0; round < 4; round++) {
      copyMasked(frame, SIDE, output, SIDE, frame, SIDE, 4 * SIDE, 0);
      if (round === 0) blur(frame, output, frame, SIDE, SIDE, scratch + 64, frame, 2, frame, 2);
      warpBlock(accumulator, piece, 1, 32, 4 * SIDE, 1, output, 1, 32, 0, scratch);
    }
  },
);
