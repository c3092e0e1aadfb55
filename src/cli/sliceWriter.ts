import { writeMetaImage } from '../formats/volume/metaImageVolume';
import { writeNifti } from '../formats/volume/nifti';
import { writeNrrd } from '../formats/volume/nrrdVolume';
import { joinBytes } from '../formats/bytes';
import type { Volume } from '../geometry/grid';
import { Draft } from '../runtime/writeWhole';

/** The formats whose last part is the voxels as they lie in memory. */
const PLAIN_WRITERS = { '.mha': writeMetaImage, '.nrrd': writeNrrd, '.nii': writeNifti };

interface SliceWriter {
  readonly draft: Draft;
  onSlices(volume: Volume, firstZ: number, endZ: number): void;
}

/** Writes a volume's slices while the rest is still being computed, if its format allows that. */
export function sliceWriterFor(name: string, signal: AbortSignal): SliceWriter | undefined {
  const [, write] =
    Object.entries(PLAIN_WRITERS).find(([end]) => name.toLowerCase().endsWith(end)) ?? [];
  if (!write) return undefined;
  const draft = new Draft(name, signal);
  let header: Uint8Array | undefined;
  return {
    draft,
    onSlices(volume, firstZ, endZ) {
      if (!header) draft.write((header = joinBytes(write(volume).slice(0, -1))), 0);
      const sliceBytes = volume.grid.size[0] * volume.grid.size[1];
      const slices = volume.voxels.subarray(firstZ * sliceBytes, endZ * sliceBytes);
      draft.write(slices, header.length + firstZ * sliceBytes);
    },
  };
}
