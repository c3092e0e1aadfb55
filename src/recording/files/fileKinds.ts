import { memoize } from '../../common/memo';
import { decodeText } from '../../formats/common/bytes';
import { isPicture } from '../../formats/pictures/pictureKinds';
import { isGzip } from '../../formats/common/compression';
import { gunzipStart } from '../../formats/common/deflateStreams';
import { isDicom } from '../../formats/dicom/isDicom';
import { isHdf5 } from '../../formats/arrays/hdf5';
import type { InputFile } from '../../formats/common/inputFile';
import { isNpy, npyShapeOf } from '../../formats/arrays/npy';
import { isRaster } from '../../formats/raster/openRaster';
import { hasPoseRows } from '../../formats/tables/bareTable';
import { isPoseTable } from '../../formats/tables/poseTable';
import { isTransformFile } from '../../formats/transforms/transformFile';
import { containerOf } from '../../formats/video/containers';
import { isNifti } from '../../formats/volume/nifti';

/** `numbers` is a table that may hold poses, though no header says so. */
export type FileKind =
  | 'dicom'
  | 'raster'
  | 'nifti'
  | 'picture'
  | 'video'
  | 'arrays'
  | 'config'
  | 'matrix'
  | 'poses'
  | 'numbers';

const SNIFFED_BYTES = 2 ** 16;

function kindOfText(bytes: Uint8Array): FileKind | undefined {
  const start = bytes.subarray(0, SNIFFED_BYTES);
  const text = decodeText(start);
  if (text.includes('\0\0')) return undefined;
  if (/^\s*<[?!A-Za-z][ -~]{2}/.test(text))
    return /PlusConfiguration|CoordinateDefinitions/i.test(text) ? 'config' : undefined;
  if (isPoseTable(start)) return 'poses';
  return hasPoseRows(start) ? 'numbers' : undefined;
}

/** Goes by content, since names are unreliable. */
export const kindOf = memoize(({ bytes }: InputFile): FileKind | undefined => {
  if (isDicom(bytes)) return 'dicom';
  if (isRaster(bytes)) return 'raster';
  if (isNifti(isGzip(bytes) ? gunzipStart(bytes) : bytes)) return 'nifti';
  if (isPicture(bytes)) return 'picture';
  if (containerOf(bytes)) return 'video';
  const kind = kindOfText(bytes);
  if (kind === 'config' || kind === 'poses') return kind;
  if (isTransformFile(bytes)) return 'matrix';
  if (isNpy(bytes)) return /^\d+,(\d+|[34],4)$/.test(`${npyShapeOf(bytes)}`) ? 'poses' : 'arrays';
  return isHdf5(bytes) ? 'arrays' : kind;
});

export const isCalibration = (file: InputFile): boolean =>
  kindOf(file) === 'config' || kindOf(file) === 'matrix';
