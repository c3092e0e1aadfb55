// Follow-up on real lesions: the same volume, scaled about the lesion and put out of place.
import { median, quantile } from '../../src/common/statistics';
import { compose, fromColumns, translation } from '../../src/geometry/affine';
import { moveVolume } from '../../src/geometry/grid';
import { distance, lerp, scale } from '../../src/geometry/vector';
import { trim } from '../../src/image/crop';
import { maskVolumeMl } from '../../src/image/mask';
import { loadEnsemble } from '../../src/segment/network/ensemble';
import { lesionFromEarlier } from '../../src/segment/stroke/lesion';
import { printTable } from '../table';
import { foldOf, readBreast, turned } from './breast';

const GROWTHS = [0.5, 1, 2];
/** Of the alignment, as a share of the lesion's length. */
const ERROR = 0.07;

export async function benchGrowth(data: string): Promise<void> {
  const { network, members } = await loadEnsemble();
  const all = readBreast(data, 24).map((picture, index) => {
    const { longest } = picture;
    const { volume, truth } = turned(picture, longest);
    const [centreMm, earlier] = [lerp(...longest, 0.5), trim(truth) ?? truth];
    const ensemble = { network, members: [members[foldOf(index)]] };
    return GROWTHS.map((growth) => {
      const [by, errorMm] = [Math.cbrt(growth), ERROR * distance(...longest)];
      const scaling = fromColumns([by, 0, 0], [0, by, 0], [0, 0, by], scale(centreMm, 1 - by));
      const now = moveVolume(volume, compose(translation(scale([2, 1, 2], errorMm / 3)), scaling));
      return (
        maskVolumeMl(lesionFromEarlier(now, ensemble, earlier, volume).mask) / maskVolumeMl(earlier)
      );
    });
  });
  printTable(
    `The volume of ${all.length} real lesions when carried over, as a multiple of the earlier one`,
    ['True', 'Median', 'Tenth percentile', 'Ninetieth'],
    GROWTHS.map((growth, n) => {
      const found = all.map((each) => each[n]);
      const values = [growth, median(found), quantile(found, 0.1), quantile(found, 0.9)];
      return values.map((value) => value.toFixed(2));
    }),
  );
}
