import { memoize } from '../common/memo';
import { decodeText, lettersAt } from './bytes';
import { isDicom } from './dicom/parse';
import type { InputFile } from './inputFile';
import { isMetaImage } from './raster/metaImage';
import { isNrrd } from './raster/nrrd';
import { findMatrix } from './tables/matrixText';
import { isPoseTable } from './tables/poseTable';

export type FileKind = 'dicom' | 'raster' | 'picture' | 'config' | 'matrix' | 'poses';

/** Goes by content, since names are unreliable. */
export const kindOf = memoize(({ bytes }: InputFile): FileKind | undefined => {
  if (isDicom(bytes)) return 'dicom';
  if (isNrrd(bytes) || isMetaImage(bytes)) return 'raster';
  if (['\x89PN', '\xff\xd8\xff'].includes(lettersAt(bytes, 0, 3))) return 'picture';
  if (/^\s*<[?!A-Za-z][ -~]{2}/.test(decodeText(bytes.subarray(0, 256)))) return 'config';
  if (isPoseTable(bytes)) return 'poses';
  return findMatrix(bytes) && 'matrix';
});

export const isCalibration = (file: InputFile): boolean =>
  /^(config|matrix)$/.test(kindOf(file) ?? '');
