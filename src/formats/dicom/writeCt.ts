import type { Volume } from '../../geometry/grid';
import { bytesOf } from '../common/bytes';
import { attributes } from './dataset';
import { encodeDicom } from './encode';
import { frameOfReferenceModule, pixelModule, startSeries, type SeriesOptions } from './modules';
import { imagePlaneModule } from './stack';
import { SOP_CLASS } from './uids';

interface CtOptions extends SeriesOptions {
  readonly frameOfReferenceUid?: string;
}

/** One Part 10 file for each slice of a volume in Hounsfield units, lying head first and supine. */
export function writeCtSeries(
  { grid, voxels }: Volume<Int16Array>,
  options: CtOptions,
): Uint8Array<ArrayBuffer>[] {
  const series = startSeries(SOP_CLASS.ct, 'CT', options);
  const [width, height, depth] = grid.size;
  return Array.from({ length: depth }, (_, slice) => {
    const pixels = voxels.subarray(slice * width * height, (slice + 1) * width * height);
    return encodeDicom({
      ...series.instance(slice + 1),
      ...frameOfReferenceModule(options.frameOfReferenceUid ?? series.uid('frame of reference')),
      ...imagePlaneModule(grid, slice),
      ...pixelModule(grid.size, 'int16', [bytesOf(pixels)]),
      ...attributes({
        ImageType: ['DERIVED', 'SECONDARY', 'AXIAL'],
        PatientPosition: 'HFS',
        Laterality: '',
        RescaleIntercept: 0,
        RescaleSlope: 1,
        WindowCenter: 40,
        WindowWidth: 400,
        KVP: '',
        AcquisitionNumber: '',
      }),
    });
  });
}
