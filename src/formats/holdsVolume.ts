import { isVolumeInstance } from './dicom/readSweeps';
import { parseDicom } from './dicom/parse';
import { kindOf } from './fileKinds';
import type { InputFile } from './inputFile';
import { parseRaster } from './raster/openRaster';
import { isVolumeRaster } from './raster/raster';

/** True if the files are one finished volume, for `readVolume`, and not a sweep. */
export function holdsVolume(files: readonly InputFile[]): boolean {
  const known = files.filter(kindOf);
  if (known.length !== 1) return false;
  const [file] = known;
  try {
    if (kindOf(file) === 'dicom') return isVolumeInstance(parseDicom(file.bytes));
    return (
      kindOf(file) === 'nifti' ||
      (kindOf(file) === 'raster' && isVolumeRaster(parseRaster(file.bytes)))
    );
  } catch {
    // Its reader will say what is wrong with it.
    return false;
  }
}
