import { compose, translation } from '../../geometry/affine';
import { spacingMmOf, type Volume } from '../../geometry/grid';
import { bytesOf } from '../bytes';
import { attributes } from './dataset';
import { encodeDicom } from './encode';
import { frameOfReferenceModule, pixelModule, startSeries, type SeriesOptions } from './modules';
import { nearestPlane } from './plane';
import { SOP_CLASS } from './uids';

export interface CtOptions extends SeriesOptions {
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
    const pose = compose(grid.indexToWorld, translation([0, 0, slice]));
    const { position, cosines, spacingMm } = nearestPlane(pose, width, height);
    const pixels = voxels.subarray(slice * width * height, (slice + 1) * width * height);
    return encodeDicom({
      ...series.instance(slice + 1),
      ...frameOfReferenceModule(options.frameOfReferenceUid ?? series.uid('frame of reference')),
      ...pixelModule(grid.size, 'int16', [bytesOf(pixels)]),
      ...attributes({
        ImageType: ['DERIVED', 'SECONDARY', 'AXIAL'],
        PatientPosition: 'HFS',
        Laterality: '',
        ImagePositionPatient: position,
        ImageOrientationPatient: cosines,
        PixelSpacing: spacingMm,
        SliceThickness: spacingMmOf(grid)[2],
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
