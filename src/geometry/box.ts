import type { Vec3 } from './vector';

/** A part of a grid, in voxels. */
export interface Box {
  readonly first: Vec3;
  readonly size: Vec3;
}

/** Visits each run of a box's voxels that is contiguous in a volume, with its offset in both. */
export function forEachRun(
  volumeSize: Vec3,
  { first, size }: Box,
  visit: (inBox: number, inVolume: number, length: number) => void,
): void {
  // Rows of full width follow one another, so a slice of them is one run.
  const [length, runs] = size[0] === volumeSize[0] ? [size[0] * size[1], 1] : [size[0], size[1]];
  for (let z = 0, inBox = 0; z < size[2]; z++) {
    for (let y = 0; y < runs; y++, inBox += length) {
      visit(
        inBox,
        first[0] + volumeSize[0] * (first[1] + y + volumeSize[1] * (first[2] + z)),
        length,
      );
    }
  }
}

/** Copies a box's own voxels to their place in a volume of `volumeSize`. */
export function pasteBox(volume: Uint8Array, volumeSize: Vec3, box: Box, voxels: Uint8Array): void {
  forEachRun(volumeSize, box, (from, to, length) =>
    volume.set(voxels.subarray(from, from + length), to),
  );
}
