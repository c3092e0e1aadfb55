import type { Vec3 } from '../geometry/vector';

/** The voxel index of an offset into the voxels. */
export function indexAt(offset: number, size: Vec3): Vec3 {
  return [
    offset % size[0],
    Math.floor(offset / size[0]) % size[1],
    Math.floor(offset / (size[0] * size[1])),
  ];
}

/** The offsets of the voxels joined by faces to `seed` within `mask`, which it clears as it goes. */
export function takeConnected(mask: Uint8Array, size: Vec3, seed: number): number[] {
  const [width, plane] = [size[0], size[0] * size[1]];
  const part: number[] = [];
  const take = (at: number): void => {
    if (!mask[at]) return;
    mask[at] = 0;
    part.push(at);
  };
  take(seed);
  for (const at of part) {
    if (at % width > 0) take(at - 1);
    if (at % width < width - 1) take(at + 1);
    if (at % plane >= width) take(at - width);
    if (at % plane < plane - width) take(at + width);
    if (at >= plane) take(at - plane);
    if (at < mask.length - plane) take(at + plane);
  }
  return part;
}
