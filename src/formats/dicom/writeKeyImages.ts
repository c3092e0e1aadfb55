import { InputError } from '../../common/errors';
import type { KeyImage } from '../values/report';
import { attributes } from './dataset';
import { encodeSeries, startNamedSeries, type Derivation, type WrittenSeries } from './derived';
import { pixelModule } from './modules';
import { SOP_CLASS } from './uids';

/** Colour Secondary Capture images, which every viewer shows. */
export function writeKeyImages(images: readonly KeyImage[], derivation: Derivation): WrittenSeries {
  const series = startNamedSeries(SOP_CLASS.secondaryCapture, 'OT', derivation);
  const datasets = images.map(({ name, width, height, rgba }, index) => {
    if (!(width * height > 0) || rgba.length !== 4 * width * height)
      throw new InputError('A key image is empty or incomplete. Capture it again.');
    const rgb = new Uint8Array(3 * width * height);
    for (let at = 0; at < rgb.length; at++) rgb[at] = rgba[at + Math.floor(at / 3)];
    return {
      ...series.instance(index + 1),
      ...pixelModule([width, height], 'uint8', [rgb]),
      ...attributes({
        SamplesPerPixel: 3,
        PhotometricInterpretation: 'RGB',
        PlanarConfiguration: 0,
        ImageType: ['DERIVED', 'SECONDARY'],
        ConversionType: 'WSD',
        PatientOrientation: '',
        Laterality: '',
        ImageComments: name,
        DerivationDescription: derivation.method,
      }),
    };
  });
  return encodeSeries(datasets);
}
