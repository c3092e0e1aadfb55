// Usage: SWEEP,CONFIG ... Each argument is one recording's files, joined by commas.
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { readRecordings, type Recording } from '../../src/recording/readRecordings';
import { evaluate } from '../../src/reconstruct/evaluate';
import { reconstruct } from '../../src/reconstruct/reconstruct';
import { reslice } from '../../src/reconstruct/reslice';
import { createNodePool } from '../../src/runtime/nodePool';
import { printTable } from '../table';
import { ALL_VARIANTS, type Variant } from '../variants';
import { ballPlane, ballSweep, edgeWidthMm } from './edgeWidth';

const SPACING_MM = 0.5;
const GAP_MM = 0.8;
const job = { pool: createNodePool('./dist/node/worker.js') };
const [straight, ...sliding] = [0, GAP_MM, -GAP_MM].map((slideMm) => ballSweep(GAP_MM, slideMm));

async function errorCell({ sweep }: Recording, { options }: Variant): Promise<string> {
  const scores = [];
  for (const leaveOut of ['half', 'one'] as const) {
    const { methods } = await evaluate(
      [sweep],
      { ...options, spacingMm: SPACING_MM, leaveOut },
      job,
    );
    const [{ rmse, coverage }] = methods;
    scores.push(rmse.toFixed(2) + (coverage < 0.995 ? ` (${Math.round(100 * coverage)}%)` : ''));
  }
  return scores.join(' / ');
}

async function edgeCells({ options }: Variant): Promise<string[]> {
  const widthsMm = [];
  for (const sweep of [straight, ...sliding]) {
    const { volume } = await reconstruct([sweep], { ...options, spacingMm: SPACING_MM }, job);
    widthsMm.push(edgeWidthMm(volume));
  }
  const direct =
    options.method === 'pnn' ? undefined : await reslice([straight], ballPlane(), options, job);
  // Blur along the slide shows only where the measured plane holds that direction: so the worse counts.
  const cells = [widthsMm[0], Math.max(...widthsMm.slice(1)), direct && edgeWidthMm(direct)];
  return cells.map((mm) => mm?.toFixed(2) ?? '-');
}

const recordings: Recording[] = [];
for (const names of process.argv.slice(2)) {
  const files = names.split(',').map((name) => ({ name, bytes: readFileSync(name) }));
  recordings.push(...(await readRecordings(files)));
}
const rows = [];
for (const variant of ALL_VARIANTS) {
  const errors = [];
  for (const recording of recordings) errors.push(await errorCell(recording, variant));
  rows.push([variant.name, ...errors, ...(await edgeCells(variant))]);
}
job.pool.close();
printTable(
  `At ${SPACING_MM} mm. Errors are RMS grey levels with half / one frame left out (and coverage, where short).`,
  [
    'Method',
    ...recordings.map(({ name }) => path.basename(name)),
    'Edge, mm',
    'Edge, probe sliding',
    'Edge, direct reslice',
  ],
  rows,
);
