import { Command, Option } from 'commander';
import { existsSync } from 'node:fs';
import path from 'node:path';
import { wholeNumber } from '../../src/cli/arguments';
import { median } from '../../src/common/statistics';
import { createNodePool } from '../../src/runtime/nodePool';
import { readBodies } from './bodies';
import { compareReslices } from './reslices';
import { CT_FILES, LUNG, SITES } from './sites';
import { KINDS, runTrial, type Outcome } from './trial';

const PARTS = [...Object.keys(KINDS), 'reslices'];
const command = new Command('bench:alignment')
  .addOption(new Option('--parts <name...>', 'what to run').choices(PARTS).default(PARTS))
  .option('--seeds <n>', 'sweeps at each site', wholeNumber(1, 1000), 5)
  .option('--first-seed <n>', 'those below 400 were used for tuning', wholeNumber(0, 1e5), 400)
  .option('--threads <n>', 'worker threads', wholeNumber(1, 256), 2)
  .option('--data <folder>', 'the public CTs', '../shared/data')
  .parse();
const { parts, seeds, firstSeed, threads, data } = command.opts();

function summary(outcomes: readonly Outcome[]): object {
  const trusted = outcomes.filter(({ verdict }) => verdict.trusted);
  const errors = trusted.map(({ errorMm }) => errorMm);
  return {
    runs: outcomes.length,
    trusted: trusted.length,
    'and within 2 mm': errors.filter(({ rms }) => rms <= 2).length,
    'and over 5 mm': errors.filter(({ rms }) => rms > 5).length,
    'worst trusted point mm': Math.max(0, ...errors.map(({ worst }) => worst)).toFixed(2),
    'median mm': median(outcomes.map(({ errorMm }) => Math.min(errorMm.rms, 999))).toFixed(2),
    'median s': median(outcomes.map(({ seconds }) => seconds)).toFixed(1),
    'median CPU s': median(outcomes.map(({ cpuSeconds }) => cpuSeconds)).toFixed(1),
  };
}

function logLine({ site, verdict, errorMm, evidence }: Outcome): string {
  const figures = Object.entries({ ...errorMm, ...evidence }).map(
    ([name, value]) => `${name} ${+value.toFixed(2)}`,
  );
  return `${site}: ${verdict.trusted ? 'trusted' : 'untrusted'}, ${figures.join(', ')}`;
}

const pool = createNodePool(new URL('../../dist/node/worker.js', import.meta.url), threads);
const kinds = (Object.keys(KINDS) as (keyof typeof KINDS)[]).filter((kind) => parts.includes(kind));
if (kinds.length > 0) {
  const missing = Object.values(CT_FILES).find((file) => !existsSync(path.join(data, file)));
  if (missing) command.error(`${data} lacks ${missing}. See docs/alignment.md, and give --data.`);
  const bodies = await readBodies(data);
  for (const kind of kinds) {
    const sites = kind === 'near' ? SITES : [...SITES, LUNG];
    const outcomes: Outcome[] = [];
    for (let seed = firstSeed; seed < firstSeed + seeds; seed++) {
      for (const [n, site] of sites.entries()) {
        const outcome = await runTrial(kind, site, 100 * seed + n, bodies, { pool });
        console.error(`${kind} ${seed} ${logLine(outcome)}`);
        outcomes.push(outcome);
      }
    }
    const bySite = sites.map(({ name }) => [
      name,
      summary(outcomes.filter(({ site }) => site === name)),
    ]);
    console.table({ ...Object.fromEntries(bySite), [`All ${kind}`]: summary(outcomes) });
  }
}
if (parts.includes('reslices'))
  console.table(await compareReslices(firstSeed, 2 * seeds, { pool }));
pool.close();
