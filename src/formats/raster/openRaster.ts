import { InputError } from '../../common/errors';
import { memoize } from '../../common/memo';
import type { InputFile } from '../common/inputFile';
import { isMetaImage, parseMetaImage } from './metaImage';
import { isNrrd, parseNrrd } from './nrrd';
import type { Raster } from './raster';

export const isRaster = (bytes: Uint8Array): boolean => isNrrd(bytes) || isMetaImage(bytes);

export const parseRaster = memoize((bytes: Uint8Array): Raster =>
  (isNrrd(bytes) ? parseNrrd : parseMetaImage)(bytes),
);

/** A header's data file is looked for beside it, wherever the header says that it once was. */
export const dataPathOf = (headerName: string, dataFile: string): string =>
  headerName.replace(/[^\\/]*$/, '') + dataFile.replace(/^.*[\\/]/, '');

/** A MetaImage or NRRD file, with the one of `files` that holds its data if that is detached. */
export function openRaster(
  header: InputFile,
  files: readonly InputFile[],
): Raster & { readonly companion?: InputFile } {
  const raster = parseRaster(header.bytes);
  if (raster.dataFile === undefined || raster.sizes.includes(0)) return raster;
  const wanted = dataPathOf(header.name, raster.dataFile);
  const companion =
    files.find(({ name }) => name === wanted) ??
    files.find(({ name }) => name.toLowerCase() === wanted.toLowerCase());
  if (companion) return { ...raster, data: companion.bytes, companion };
  throw new InputError(
    `Its pixels are in "${raster.dataFile.slice(0, 200)}". Give that file along with it.`,
  );
}
