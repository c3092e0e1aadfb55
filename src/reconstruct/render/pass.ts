import type { Vec3 } from '../../geometry/vector';
import type { Lane } from '../../workers/job';
import type { Supplied } from '../frames/supply';
import type { Block } from './blocks';

/** A way to compute blocks: backward from the voxels, or forward from the pixels. */
export interface Pass {
  readonly blockSize: Vec3;
  /** How many voxels around a block affect it. */
  readonly margin: number;
  /** Sends the block's task, which fills `output` and gives it back. */
  send(block: Block, supplied: Supplied, output: Uint8Array, lane: Lane): Promise<Uint8Array>;
}

/** What the tasks of both passes take. */
export interface BlockInput {
  readonly storeId: number;
  readonly slotCount: number;
  readonly records: Int32Array;
  readonly size: Vec3;
  readonly output: Uint8Array;
}
