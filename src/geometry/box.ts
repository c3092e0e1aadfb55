import type { Vec3 } from './vector';

/** A part of a grid, in voxels. */
export interface Box {
  readonly first: Vec3;
  readonly size: Vec3;
}

/** Copies a box's own voxels to their place in a volume of `volumeSize`. */
export function pasteBox(volume: Uint8Array, volumeSize: Vec3, box: Box, voxels: Uint8Array): void {
  const { first, size } = box;
  // Rows of full width follow one another, so a slice of them is one copy.
  const [runLength, runs] = size[0] === volumeSize[0] ? [size[0] * size[1], 1] : [size[0], size[1]];
  for (let z = 0, source = 0; z < size[2]; z++) {
    for (let y = 0; y < runs; y++, source += runLength) {
      const target = first[0] + volumeSize[0] * (first[1] + y + volumeSize[1] * (first[2] + z));
      volume.set(voxels.subarray(source, source + runLength), target);
    }
  }
}
