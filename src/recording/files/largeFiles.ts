// What the start of a large file tells before the rest is read.
import { codeOf } from '../../common/errors';
import type { InputFile } from '../../formats/common/inputFile';
import { checkSize, checkVolumeSize } from '../../formats/common/limits';
import { isDicom } from '../../formats/dicom/isDicom';
import { isRaster, parseRaster } from '../../formats/raster/openRaster';
import { isSequence } from '../../formats/raster/raster';

async function checkStatedSize(start: Uint8Array): Promise<void> {
  if (isRaster(start)) {
    const raster = parseRaster(start);
    const [width, height, count = 1] = raster.sizes;
    if (isSequence(raster)) checkSize(count, width * height);
    else checkVolumeSize(raster.sizes);
  } else if (isDicom(start)) {
    const { frameCountOf, imageSizeOf } = await import('../../formats/dicom/pixels');
    const { dataset = {} } =
      (await import('../../formats/dicom/parse')).parseDicomStart(start) ?? {};
    const [width, height] = imageSizeOf(dataset);
    checkSize(frameCountOf(dataset), width * height);
  } else {
    const { isNifti, niftiGridOf } = await import('../../formats/volume/nifti');
    if (isNifti(start)) niftiGridOf(start);
  }
}

/** Throws if the header is past a limit. Its reader reports any other fault. */
export const checkHeader = (start: Uint8Array): Promise<void> =>
  checkStatedSize(start).catch((error) => {
    if (codeOf(error) === 'TOO_LARGE' || !codeOf(error)) throw error;
  });

export async function isTable(start: InputFile): Promise<boolean> {
  if (isRaster(start.bytes) || isDicom(start.bytes)) return false;
  const { isNpy } = await import('../../formats/arrays/npy');
  const kind = (await import('./fileKinds')).kindOf(start);
  return !isNpy(start.bytes) && ['poses', 'numbers', 'config'].includes(kind ?? '');
}
