import type { Box } from '../../geometry/box';
import type { Vec3 } from '../../geometry/vector';
import type { Lane } from '../../workers/job';
import type { Supplied } from '../frames/supply';
import type { Block } from './blocks';
import type { BlockOutput } from './output';

/** A way to compute blocks: backward from the voxels, or forward from the pixels. */
export interface Pass {
  readonly blockSize: Vec3;
  /** How many voxels around a block affect it. */
  readonly margin: number;
  /** Sends the block's task, which gives back a buffer of its own once it has filled it. */
  send(
    block: Block,
    supplied: Supplied,
    output: BlockOutput,
    lane: Lane,
  ): Promise<Uint8Array | undefined>;
}

/** What the tasks of both passes take. */
export interface BlockInput extends Box {
  readonly storeId: number;
  readonly slotCount: number;
  readonly records: Int32Array;
  readonly output: BlockOutput;
}
