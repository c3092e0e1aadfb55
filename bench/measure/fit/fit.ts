// Fits the border networks, and writes src/segment/network/weights.json.
import { writeFileSync } from 'node:fs';
import { between, seededRandom } from '../../../src/common/random';
import { axisAlignedGrid, spacingMmOf, type Volume } from '../../../src/geometry/grid';
import { packWeights } from '../../../src/segment/network/packing';
import { foldOf, FOLDS, pictureOf, readBreast, type Picture } from '../breast';
import { plantLesion, SETTINGS } from '../lesions';
import { lesionExample, pick, sourceOf, tissueExample, type Source } from './examples';
import { train, type Example } from './train';

/** For each network. */
const EXAMPLES = 80_000;
/** Their seeds lie below those of the benchmark. */
const MADE_PICTURES = 1500;
const [MADE_SHARE, TISSUE_SHARE] = [0.22, 0.08];

/** Even speckle, as in a phantom. */
function gel(): Volume {
  const random = seededRandom(1);
  const grid = axisAlignedGrid([120, 120, 120], [0, 0, 0], [0.5, 0.5, 0.5]);
  return { grid, voxels: new Uint8Array(120 ** 3).map(() => between(random, 70, 130)) };
}

/** Slices of made lesions in other organs: bright, mixed, faint or black, and beside vessels. */
function madePicture(tissues: readonly Volume[], seed: number): Picture {
  const random = seededRandom(-seed);
  const { volume, truth } = plantLesion(pick(tissues, random), seed, {
    echo: pick([0.1, 0.3, 0.45, 0.55, 0.7, 1.4, 1.6, 1.8, 2.2], random),
    setting: pick([...SETTINGS.filter((name) => name !== 'cut'), 'plain'], random),
    radiiMm: [3, 9],
    blurMm: between(random, 0.15, 0.5),
    isSlice: true,
  });
  const grid = axisAlignedGrid(volume.grid.size, [0, 0, 0], spacingMmOf(volume.grid));
  return pictureOf({ ...volume, grid }, { ...truth, grid });
}

export function fitNetworks(data: string, tissues: readonly Volume[]): void {
  const real = readBreast(data).map(sourceOf);
  const backgrounds = [...tissues, gel()];
  const made = Array.from({ length: MADE_PICTURES }, (_, n) =>
    sourceOf(madePicture(backgrounds, n + 1)),
  );
  const networks = Array.from({ length: FOLDS }, (_, fold) => {
    const random = seededRandom(fold);
    const own = real.filter((_, index) => foldOf(index) !== fold);
    const anyOf = (isReal: boolean): Source => pick(isReal ? own : made, random);
    function nextExample(): Example {
      const isReal = random() > MADE_SHARE;
      if (random() > TISSUE_SHARE) return lesionExample(anyOf(isReal), isReal, random);
      return tissueExample(anyOf(isReal), random) ?? nextExample();
    }
    console.log(`Fitting network ${fold + 1} of ${FOLDS}, on ${own.length} real lesions...`);
    return packWeights(train(nextExample, EXAMPLES, random));
  });
  writeFileSync('src/segment/network/weights.json', `${JSON.stringify(networks, null, 2)}\n`);
}
