// How a block's voxels get from a kernel's memory into the volume.
import { isInFile, writeAt, type ByteSource } from '../../common/fileRange';
import { viewOf } from '../../formats/common/bytes';
import { forEachRun, type Box } from '../../geometry/box';
import type { Vec3 } from '../../geometry/vector';
import { aligned, type Kernel } from '../../kernels/instantiate';

export interface BlockOutput {
  /** The whole volume, in shared memory or a file; or else a buffer for this block, which is sent back. */
  readonly voxels: ByteSource;
  /** Present for the whole volume. */
  readonly volumeSize?: Vec3;
}

/** Up to this length, a loop copies a run faster than `set` can start. */
const SHORT_RUN = 512;

/** The buffers that are moved to the worker. */
export const transferOf = (blocks: readonly { output: BlockOutput }[]): ArrayBuffer[] =>
  blocks.flatMap(({ output: { voxels, volumeSize } }) =>
    volumeSize || isInFile(voxels) ? [] : [voxels.buffer as ArrayBuffer],
  );

/** The target is all zeros. Its pages that stay so are never touched, which is the costly part. */
function copyShortRun(
  source: DataView,
  from: number,
  target: DataView,
  to: number,
  length: number,
): void {
  let at = 0;
  for (; at + 4 <= length; at += 4) {
    const four = source.getInt32(from + at, true);
    if (four !== 0) target.setInt32(to + at, four, true);
  }
  for (; at < length; at++) {
    const voxel = source.getUint8(from + at);
    if (voxel !== 0) target.setUint8(to + at, voxel);
  }
}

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
  const block = memory.subarray(address, address + count);
  if (isInFile(voxels)) {
    forEachRun(volumeSize as Vec3, box, (from, to, length) =>
      writeAt(voxels, to, block.subarray(from, from + length)),
    );
    return undefined;
  }
  if (!volumeSize) {
    voxels.set(block);
    return voxels;
  }
  const [source, target] = [viewOf(block), viewOf(voxels)];
  forEachRun(volumeSize, box, (from, to, length) => {
    if (length <= SHORT_RUN) return copyShortRun(source, from, target, to, length);
    // V8 copies to shared memory byte by byte, unless both ends are equally aligned.
    let start = address + from;
    if ((start - to) % 8 !== 0) {
      memory.copyWithin(staging + (to % 8), start, start + length);
      start = staging + (to % 8);
    }
    voxels.set(memory.subarray(start, start + length), to);
  });
  return undefined;
}
