// Seeds 1 to 8 chose the method's constants, so the figures come from others.
import { outlineAround } from '../../src/measure/outline';
import type { ClickOptions } from '../../src/segment/click/options';
import { createNodePool } from '../../src/runtime/nodePool';
import { inclusionVolumeMl } from '../../src/simulate/phantoms/inclusions';
import { printTable } from '../table';
import { scanEgg, type Conditions } from './eggs';

const FIRST_SEED = 1001;
const EGGS = Number(process.argv[2] ?? 20);

/** Each way of scanning, with the ways of measuring that are tried on it. */
const TRIALS: readonly (readonly [Conditions, Record<string, ClickOptions>])[] = [
  [
    {},
    {
      'Defaults (scanner at 42 dB)': {},
      'Median filter': { filter: 'median' },
      'Halfway in grey': { dynamicRangeDb: 0 },
    },
  ],
  [{ spacingMm: 0.5 }, { 'Voxels of 0.5 mm': {} }],
  [
    { display: { dynamicRangeDb: 60 } },
    { 'Scanner at 60 dB': {}, 'Scanner at 60 dB, and told so': { dynamicRangeDb: 60 } },
  ],
];

interface Outcome {
  readonly isDark: boolean;
  readonly countShare: number;
  readonly discShare: number;
  readonly isWarned: boolean;
  readonly seconds: number;
}

const job = { pool: createNodePool('./dist/node/worker.js') };
const outcomes = new Map<string, Outcome[]>();
for (const [conditions, ways] of TRIALS) {
  for (let seed = FIRST_SEED; seed < FIRST_SEED + EGGS; seed++) {
    const { egg, volume, clickMm } = await scanEgg(seed, conditions, job);
    for (const [name, options] of Object.entries(ways)) {
      const startMs = performance.now();
      const { metrics, warnings } = await outlineAround(volume, clickMm, options, job);
      const { volumeMl, discVolumeMl } = metrics;
      const outcome = {
        isDark: egg.echogenicity < 1,
        countShare: volumeMl / inclusionVolumeMl(egg) - 1,
        discShare: discVolumeMl / inclusionVolumeMl(egg) - 1,
        isWarned: warnings.length > 0,
        seconds: (performance.now() - startMs) / 1000,
      };
      outcomes.set(name, [...(outcomes.get(name) ?? []), outcome]);
    }
  }
}
job.pool.close();

const mean = (values: number[]): number => values.reduce((a, b) => a + b, 0) / values.length;
const percent = (share: number): string => `${(100 * share).toFixed(2)}%`;
printTable(
  `Volume error on ${EGGS} eggs`,
  ['Case', 'Mean', 'Worst', 'Bias, dark', 'Bias, bright', 'Mean by discs', 'Warned', 'Seconds'],
  [...outcomes].map(([name, all]) => {
    const errors = all.map(({ countShare }) => Math.abs(countShare));
    const biasOf = (dark: boolean): number =>
      mean(all.filter(({ isDark }) => isDark === dark).map(({ countShare }) => countShare));
    return [
      name,
      ...[mean(errors), Math.max(...errors), biasOf(true), biasOf(false)].map(percent),
      percent(mean(all.map(({ discShare }) => Math.abs(discShare)))),
      `${all.filter(({ isWarned }) => isWarned).length}`,
      mean(all.map(({ seconds }) => seconds)).toFixed(1),
    ];
  }),
);
