import { IDENTITY } from '../../src/geometry/affine';
import { alignSweeps } from '../../src/register/sweeps/alignSweeps';
import { createNodePool } from '../../src/runtime/nodePool';
import { printTable } from '../table';
import { printCines } from './cines';
import { simulateHuang } from './huang';
import type { Errors } from './slices';
import { speckleRatios } from './speckle';
import { simulateLook, NECK, residualMm, ROHLING_ERRORS } from './tracking';
import { balls, compareOnScene, type Comparison, type Crossing } from './wiener';
import { errorsByRegistration, errorsByViews, GREYS_PER_UNIT } from './yu';

const SEEDS = [1, 2, 3];
const job = { pool: createNodePool('./dist/node/worker.js') };

async function printTrackingErrors(): Promise<void> {
  const cells: string[][] = ROHLING_ERRORS.map(() => []);
  for (const seed of SEEDS) {
    const baseline = await simulateLook(NECK, 0, IDENTITY, seed, job);
    for (const [at, error] of ROHLING_ERRORS.entries()) {
      const sweep = await simulateLook(NECK, at + 1, error, seed, job);
      const startMs = performance.now();
      const [, { correction }] = await alignSweeps([baseline, sweep], { method: 'gradient' }, job);
      const seconds = (performance.now() - startMs) / 1000;
      cells[at][0] ??= residualMm(IDENTITY, error, sweep).toFixed(1);
      cells[at].push(
        `${residualMm(correction, error, sweep).toFixed(2)} (${seconds.toFixed(2)} s)`,
      );
    }
  }
  const header = ['Error', 'As tracked', ...SEEDS.map((seed) => `Aligned, seed ${seed}`)];
  printTable(
    "Rohling's tracking errors, in mm",
    header,
    cells.map((row, at) => [`${at + 1}`, ...row]),
  );
}

function wienerRow(name: string, { inOverlap, everywhere, model, seconds }: Comparison): string[] {
  const compare = ([mean, wiener]: readonly Errors[]): string =>
    `${mean.rms.toFixed(1)}, ${wiener.rms.toFixed(1)} (${(wiener.rms / mean.rms).toFixed(2)})`;
  return [
    name,
    compare(inOverlap),
    compare(everywhere),
    everywhere[1].bias.toFixed(2),
    `${model?.profile}`,
    seconds.toFixed(1),
  ];
}

async function printWiener(): Promise<void> {
  const usual = { sideMm: 64, voxelMm: 0.5, angleDeg: 90 };
  const crossings: [string, Crossing][] = [
    ['90 degrees', usual],
    ['60 degrees', { ...usual, angleDeg: 60 }],
    ['90 degrees, fanning 30', { ...usual, fanDeg: 30 }],
    ['90 degrees, noise 10', { ...usual, noiseGreys: 10 }],
    ['90 degrees, 256 cubed', { ...usual, voxelMm: 0.25 }],
  ];
  const rows = [];
  for (const [name, crossing] of crossings)
    rows.push(wienerRow(name, await compareOnScene(balls, crossing, job)));
  rows.push(wienerRow("Huang's speckle", await simulateHuang(146, job)));
  const header = [
    'Sweeps',
    'In the overlap',
    'Everywhere',
    "Wiener's bias",
    'Profile found',
    'Seconds',
  ];
  printTable('RMS error in grey levels: mean, Wiener (ratio)', header, rows);
}

async function printSpeckle(): Promise<void> {
  const ratios = await speckleRatios(6, job);
  printTable(
    'Speckle signal-to-noise ratio',
    ['Looks', ...ratios.map((_, at) => `${at + 1}`)],
    [
      ['As tracked', ...ratios.map(({ tracked }) => tracked.toFixed(2))],
      ['Aligned', ...ratios.map(({ aligned }) => aligned.toFixed(2))],
      [
        'Square-root law',
        ...ratios.map((_, at) => (ratios[0].aligned * Math.sqrt(at + 1)).toFixed(2)),
      ],
    ],
  );
}

async function printYu(): Promise<void> {
  const cell = ({ meanAbsolute, rms }: Errors): string =>
    `${(meanAbsolute / GREYS_PER_UNIT).toFixed(4)} / ${((rms / GREYS_PER_UNIT) ** 2).toFixed(4)}`;
  printTable(
    'Mean absolute / mean square error',
    ['Planes', 'One view', 'Two', 'Three'],
    [
      ['Parallel', ...(await errorsByViews(false, job)).map(cell)],
      ['Tilting', ...(await errorsByViews(true, job)).map(cell)],
    ],
  );
  printTable(
    'The object turned between two views',
    ['As tracked', 'By principal axes'],
    [(await errorsByRegistration(job)).map(cell)],
  );
}

const PARTS = {
  tracking: printTrackingErrors,
  wiener: printWiener,
  speckle: printSpeckle,
  views: printYu,
  cines: () => printCines('../shared/data', job),
};
const asked = process.argv.slice(2);
for (const [name, print] of Object.entries(PARTS))
  if (asked.length === 0 || asked.includes(name)) await print();
job.pool.close();
