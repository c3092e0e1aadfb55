// Where a volume's voxels go, and how the caller hears of them.
import { readRange, type FileRange } from '../../common/fileRange';
import { isShared } from '../../common/sharedMemory';
import { createYielder } from '../../common/yield';
import { pasteBox, type Box } from '../../geometry/box';
import { allocateVoxels, type Grid, type Volume } from '../../geometry/grid';
import type { Vec3 } from '../../geometry/vector';
import type { BlockOutput } from './output';

/** How the caller gets a volume. */
export interface VolumeDelivery {
  /**
   * The workers write straight into it, where memory can be shared. Such voxels cannot be transferred.
   */
  readonly inSharedMemory?: boolean;
  /**
   * Gives zeros in a file, which the workers then write the voxels to. It is called only if they can do
   * that in long runs. The volume's `voxels` are read back on first use.
   */
  openFile?(grid: Grid): Promise<FileRange>;
  /** Called as the slices from `firstZ` up to `endZ` get their final values. Each is reported once. */
  onSlices?(volume: Volume, firstZ: number, endZ: number): void;
}

/** A volume that is being filled. */
interface Destination {
  readonly volume: Volume;
  /** For the next block. */
  output(): BlockOutput;
  /** Call with what the block's task gave back. */
  receive(block: Box, filled: Uint8Array | undefined): Promise<void>;
}

/** Shorter writes cost more than going through memory. */
const SHORTEST_WRITE = 2 ** 14;

function volumeIn(file: FileRange, grid: Grid): Volume {
  let voxels: Uint8Array | undefined;
  return {
    grid,
    get voxels() {
      return (voxels ??= readRange(file, allocateVoxels(grid, true)));
    },
  };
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

export async function openDestination(
  grid: Grid,
  [width, height, depth]: Vec3,
  { openFile, inSharedMemory }: VolumeDelivery,
): Promise<Destination> {
  const file =
    openFile && width === grid.size[0] && width * height >= SHORTEST_WRITE
      ? await openFile(grid)
      : undefined;
  const volume = file
    ? volumeIn(file, grid)
    : { grid, voxels: allocateVoxels(grid, inSharedMemory) };
  const whole = file ?? (isShared(volume.voxels) && volume.voxels);
  const spareBuffers: Uint8Array[] = [];
  return {
    volume,
    output: () =>
      whole
        ? { voxels: whole, volumeSize: grid.size }
        : { voxels: spareBuffers.pop() ?? new Uint8Array(width * height * depth) },
    async receive(block, filled) {
      if (!filled) return;
      await pasteBySlices(volume, block, filled);
      spareBuffers.push(filled);
    },
  };
}

/** Gives the function to call for each finished block. Blocks lie in layers `depth` slices thick. */
export function reportLayers(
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
