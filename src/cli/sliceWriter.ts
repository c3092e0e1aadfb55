import type { FileRange } from '../common/fileRange';
import { byteLengthOf, joinBytes } from '../formats/common/bytes';
import { writeMetaImage } from '../formats/volume/metaImageVolume';
import { writeNifti } from '../formats/volume/nifti';
import { writeNrrd } from '../formats/volume/nrrdVolume';
import { voxelCount, type Grid } from '../geometry/grid';
import type { VolumeDelivery } from '../reconstruct/render/delivery';
import { Draft } from '../runtime/writeWhole';

/** The formats whose last part is the voxels as they lie in memory. */
const PLAIN_WRITERS = { '.mha': writeMetaImage, '.nrrd': writeNrrd, '.nii': writeNifti };

interface SliceWriter {
  readonly draft: Draft;
  readonly delivery: VolumeDelivery;
}

/** Writes a volume while the rest of it is still being computed, if its format allows that. */
export function sliceWriterFor(
  name: string,
  signal: AbortSignal,
  note?: string,
): SliceWriter | undefined {
  const [, write] =
    Object.entries(PLAIN_WRITERS).find(([end]) => name.toLowerCase().endsWith(end)) ?? [];
  if (!write) return undefined;
  const draft = new Draft(name, signal);
  let headerBytes: number | undefined;
  let isWrittenByWorkers = false;

  const writeHeader = (grid: Grid): number => {
    const header = write({ grid, voxels: new Uint8Array() }, note).slice(0, -1);
    draft.write(joinBytes(header), 0);
    return byteLengthOf(header);
  };

  const delivery: VolumeDelivery = {
    openFile(grid): Promise<FileRange> {
      isWrittenByWorkers = true;
      return draft.reserve(writeHeader(grid), voxelCount(grid));
    },
    onSlices(volume, firstZ, endZ) {
      if (isWrittenByWorkers) return;
      headerBytes ??= writeHeader(volume.grid);
      const sliceBytes = volume.grid.size[0] * volume.grid.size[1];
      const slices = volume.voxels.subarray(firstZ * sliceBytes, endZ * sliceBytes);
      draft.write(slices, headerBytes + firstZ * sliceBytes);
    },
  };
  return { draft, delivery };
}
