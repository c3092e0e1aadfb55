import { InputError } from '../../common/errors';
import { decodeRgb } from '../codecs/frame';
import type { KeyImage } from '../values/report';
import { attributes, number, text, type Dataset } from './dataset';
import { formatOf } from './decodeFrames';
import { encodeSeries, startNamedSeries, type Derivation, type WrittenSeries } from './derived';
import { pixelModule } from './modules';
import { storedFrames } from './pixels';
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

/** In the order that they were written. */
export function readKeyImages(datasets: readonly Dataset[]): Promise<KeyImage[]> {
  const numberOf = (dataset: Dataset): number => number(dataset, 'InstanceNumber') ?? 0;
  async function read(dataset: Dataset): Promise<KeyImage> {
    const [format, [parts]] = [formatOf(dataset), storedFrames(dataset)];
    const [{ width, height }, rgb] = [format, await decodeRgb({ parts, format })];
    const rgba = new Uint8Array(4 * width * height).fill(255);
    for (let at = 0; at < rgb.length; at++) rgba[at + Math.floor(at / 3)] = rgb[at];
    return { name: text(dataset, 'ImageComments') ?? '', width, height, rgba };
  }
  return Promise.all(datasets.toSorted((a, b) => numberOf(a) - numberOf(b)).map(read));
}
