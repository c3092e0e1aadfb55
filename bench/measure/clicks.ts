// Eggs by one click. The method was tuned on seeds below 1000, so the figures come from others.
import { mean } from '../../src/common/statistics';
import type { Volume } from '../../src/geometry/grid';
import type { Vec3 } from '../../src/geometry/vector';
import { outlineAround } from '../../src/measure/outline';
import type { ClickOptions } from '../../src/segment/click/options';
import { inclusionVolumeMl } from '../../src/simulate/phantoms/inclusions';
import type { Job } from '../../src/workers/job';
import { printTable } from '../table';
import { scanEgg, type Conditions } from './eggs';
import { scanLinearEgg, type LinearEgg } from './linearEggs';
import { percent } from './statistics';

const FIRST_SEED = 1001;

type Scan = (seed: number, job: Job) => Promise<{ volume: Volume; clickMm: Vec3; trueMl: number }>;

const compressed =
  (conditions: Conditions): Scan =>
  async (seed, job) => {
    const scanned = await scanEgg(seed, conditions, job);
    return { ...scanned, trueMl: inclusionVolumeMl(scanned.egg) };
  };
const linear =
  (egg: LinearEgg): Scan =>
  (seed, job) =>
    scanLinearEgg(seed, egg, job);

/** Each kind of scan, with the click options that are tried on it. */
const TRIALS: readonly (readonly [Scan, Record<string, ClickOptions>])[] = [
  [
    compressed({}),
    {
      'Defaults (scanner at 42 dB)': {},
      'Halfway in grey': { dynamicRangeDb: 0 },
    },
  ],
  [compressed({ volumesMl: [0.3, 1.5] }), { 'Small: 0.3 to 1.5 ml': {} }],
  [compressed({ spacingMm: 0.5 }), { 'Voxels of 0.5 mm': {} }],
  [
    compressed({ display: { dynamicRangeDb: 60 } }),
    { 'Scanner at 60 dB': {}, 'Scanner at 60 dB, with that range given': { dynamicRangeDb: 60 } },
  ],
  [
    linear({ radiiMm: [9, 7, 6], grey: 40, grain: 1 }),
    { '9 x 7 x 6 mm radii, linear speckle': {} },
  ],
  [linear({ radiiMm: [9, 7, 6], grey: 40, grain: 3 }), { 'The same, in coarse speckle': {} }],
];

export async function benchClicks(count: number, job: Job): Promise<void> {
  const errors = new Map<string, number[]>();
  for (const [scan, optionSets] of TRIALS) {
    for (let seed = FIRST_SEED; seed < FIRST_SEED + count; seed++) {
      const { volume, clickMm, trueMl } = await scan(seed, job);
      for (const [name, options] of Object.entries(optionSets)) {
        const { metrics } = await outlineAround(volume, clickMm, options, job);
        errors.set(name, [...(errors.get(name) ?? []), metrics.volumeMl / trueMl - 1]);
      }
    }
  }
  printTable(
    `Volume error by one click, on ${count} eggs each`,
    ['Case', 'Mean', 'Worst', 'Bias'],
    [...errors].map(([name, all]) => {
      const sizes = all.map(Math.abs);
      return [
        name,
        ...[mean(sizes), Math.max(...sizes), mean(all)].map((share) => percent(share, 2)),
      ];
    }),
  );
}
