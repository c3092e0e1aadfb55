import { isVolumeInstance } from '../../formats/dicom/stacks/volumeInstance';
import { parseDicom } from '../../formats/dicom/parse';
import { kindOf } from './fileKinds';
import type { InputFile } from '../../formats/common/inputFile';
import { parseRaster, withoutDataFiles } from '../../formats/raster/openRaster';
import { isVolumeRaster } from '../../formats/raster/raster';

/** True if the files are one finished volume, for `readVolume`, and not a sweep. */
export function holdsVolume(files: readonly InputFile[]): boolean {
  const known = withoutDataFiles(files).filter(kindOf);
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
