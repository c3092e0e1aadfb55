import { allocateVoxels, type Grid, type Volume } from '../geometry/grid';
import { boxAround, resample, resampleMask } from './resample';

/** No ultrasound has so few grey levels. */
const MAX_LABELS = 16;

/** `mask` must be a box of the volume's lattice. */
function paintMask({ grid, voxels }: Volume, mask: Volume | undefined, label: number): void {
  if (!mask) return;
  const { first, size } = boxAround(mask.grid, grid);
  for (let z = 0, at = 0; z < size[2]; z++) {
    for (let y = 0; y < size[1]; y++) {
      const row = first[0] + grid.size[0] * (first[1] + y + grid.size[1] * (first[2] + z));
      for (let x = 0; x < size[0]; x++, at++) if (mask.voxels[at]) voxels[row + x] = label;
    }
  }
}

/** A volume in which each mask holds its label. A later one covers an earlier one. */
export function paintLabels(
  masks: readonly { readonly mask: Volume; readonly label: number }[],
  grid: Grid,
): Volume {
  const labels = { grid, voxels: allocateVoxels(grid) };
  for (const { mask, label } of masks) paintMask(labels, resampleMask(mask, grid), label);
  return labels;
}

/** Grey levels are interpolated. The labels of a mask are not, since none lies between two. */
export function volumeOnGrid(volume: Volume, grid: Grid): Volume {
  const isUsed = new Uint8Array(256);
  for (let at = 0; at < volume.voxels.length; at++) isUsed[volume.voxels[at]] = 1;
  const labels = [...isUsed.keys()].filter((value) => value > 0 && isUsed[value]);
  if (labels.length > MAX_LABELS) return resample(volume, grid);
  const maskOf = (label: number): Volume => ({
    grid: volume.grid,
    voxels: volume.voxels.map((value) => Number(value === label)),
  });
  return paintLabels(
    labels.map((label) => ({ label, mask: maskOf(label) })),
    grid,
  );
}
