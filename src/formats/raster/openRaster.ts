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

/**
 * Where a header's data file may be: in the folder below it that it names, or else beside it. A
 * header can name no file outside its own folder.
 */
export function dataPathsOf(headerName: string, dataFile: string): string[] {
  const [folder, below] = [headerName.replace(/[^\\/]*$/, ''), dataFile.replace(/^\.[\\/]/, '')];
  const isBelow = !/^([\\/]|\w:)|(^|[\\/])\.\.([\\/]|$)/.test(below);
  return [...(isBelow ? [below] : []), dataFile.replace(/^.*[\\/]/, '')].map(
    (name) => folder + name,
  );
}

/** A MetaImage or NRRD file, with the one of `files` that holds its data if that is detached. */
export function openRaster(
  header: InputFile,
  files: readonly InputFile[],
): Raster & { readonly companion?: InputFile } {
  const raster = parseRaster(header.bytes);
  if (raster.dataFile === undefined || raster.sizes.includes(0)) return raster;
  const [companion] = dataPathsOf(header.name, raster.dataFile).flatMap(
    (wanted) =>
      files.find(({ name }) => name === wanted) ??
      files.find(({ name }) => name.toLowerCase() === wanted.toLowerCase()) ??
      [],
  );
  if (companion) return { ...raster, data: companion.bytes, companion };
  throw new InputError(
    `Its pixels are in "${raster.dataFile.slice(0, 200)}". Give that file along with it.`,
  );
}

/** Without the files that headers among them name as their data, which may look like anything. */
export function withoutDataFiles(files: readonly InputFile[]): InputFile[] {
  const companions = files.map((file) => {
    try {
      return files.length > 1 && isRaster(file.bytes) && openRaster(file, files).companion;
    } catch {
      // Reading the header reports its fault.
      return undefined;
    }
  });
  const data = new Set(companions.filter((companion, at) => companion !== files[at]));
  return files.filter((file) => !data.has(file));
}
