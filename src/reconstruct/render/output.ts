// How a block's voxels get from a kernel's memory into the volume.
import { forEachRun, type Box } from '../../geometry/box';
import type { Vec3 } from '../../geometry/vector';
import { aligned, type Kernel } from '../../kernels/instantiate';

export interface BlockOutput {
  /** The whole volume, in shared memory; or else a buffer for this block, which is sent back. */
  readonly voxels: Uint8Array;
  /** Present for the whole volume. */
  readonly volumeSize?: Vec3;
}

export const transferOf = ({ voxels, volumeSize }: BlockOutput): ArrayBuffer[] =>
  volumeSize ? [] : [voxels.buffer as ArrayBuffer];

/** In the worker. The block lies at `address`, and the memory after it is free. Returns what goes back. */
export function writeBlock(
  kernel: Kernel<unknown>,
  address: number,
  box: Box,
  { voxels, volumeSize }: BlockOutput,
): Uint8Array | undefined {
  const count = box.size[0] * box.size[1] * box.size[2];
  const staging = aligned(address + count);
  const memory = new Uint8Array(kernel.memoryUpTo(staging + box.size[0] * box.size[1] + 8));
  if (!volumeSize) {
    voxels.set(memory.subarray(address, address + count));
    return voxels;
  }
  forEachRun(volumeSize, box, (source, target, length) => {
    // V8 copies to shared memory byte by byte, unless both ends are equally aligned.
    let from = address + source;
    if ((from - target) % 8 !== 0) {
      memory.copyWithin(staging + (target % 8), from, from + length);
      from = staging + (target % 8);
    }
    voxels.set(memory.subarray(from, from + length), target);
  });
  return undefined;
}
