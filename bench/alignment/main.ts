import { Command, Option } from 'commander';
import { existsSync } from 'node:fs';
import path from 'node:path';
import { wholeNumber } from '../../src/cli/arguments';
import { median } from '../../src/common/statistics';
import { reconstruct } from '../../src/reconstruct/reconstruct';
import { createNodePool } from '../../src/runtime/nodePool';
import { readBodies, type Bodies } from './bodies';
import { BRAIN_CASES, brainTrial, brainWithNoStart, onOtherPatient, readBrain } from './brains';
import { joinBreaths, LIVER } from './breaths';
import { LEG_FILES, legsOnOtherBodies, legTrials } from './legs';
import { measureMemory } from './memory';
import { comparePeers } from './peers';
import { readSweep } from './recorded';
import { compareReslices } from './reslices';
import { KINDS, priorTrial, simulatedTrial } from './simulated';
import { BONE_SITES, CT_FILES, LUNG, SITES, type Site } from './sites';
import { moveTargets } from './targets';
import { runTrial, type Outcome, type Trial } from './trial';

const BRAIN_PARTS = ['brain', 'brain-everywhere', 'other-patient'];
const LEG_PARTS = ['leg', 'leg-shaft', 'leg-other-body'];
const PARTS = [
  ...BRAIN_PARTS,
  ...LEG_PARTS,
  ...Object.keys(KINDS),
  'prior',
  'breaths',
  'target',
  'peers',
  'memory',
  'reslices',
];
const command = new Command('bench:alignment')
  .addOption(new Option('--parts <name...>', 'what to run').choices(PARTS).default(PARTS))
  .option('--seeds <n>', 'sweeps at each site, or starts for each brain', wholeNumber(1, 1000), 2)
  .option('--first-seed <n>', 'those below 400 were used for tuning', wholeNumber(0, 1e5), 400)
  .option('--threads <n>', 'worker threads', wholeNumber(1, 256), 2)
  .option('--data <folder>', 'the public CTs and brains', '../shared/data')
  .parse();
const { parts, seeds: seedCount, firstSeed, threads, data } = command.opts();
const seeds = Array.from({ length: seedCount }, (_, n) => firstSeed + n);
const job = {
  pool: createNodePool(new URL('../../dist/node/worker.js', import.meta.url), threads),
};

function summary(outcomes: readonly Outcome[]): object {
  const trusted = outcomes.filter((outcome) => outcome.trusted);
  const count = (holds: (outcome: Outcome) => boolean): number => trusted.filter(holds).length;
  const uncertaintyOf = ({ registration }: Outcome): number =>
    registration.check.uncertaintyMm ?? 0;
  return {
    runs: outcomes.length,
    trusted: trusted.length,
    'within 2 mm': count(({ errorMm }) => errorMm <= 2),
    'over 6 mm': count(({ errorMm }) => errorMm > 6),
    'within uncertainty': count((outcome) => outcome.errorMm <= uncertaintyOf(outcome)),
    'median mm': median(trusted.map(({ errorMm }) => errorMm)).toFixed(2),
    'worst trusted mm': Math.max(0, ...trusted.map(({ errorMm }) => errorMm)).toFixed(2),
    'uncertainty mm': median(trusted.map(uncertaintyOf)).toFixed(1),
    s: median(outcomes.map(({ seconds }) => seconds)).toFixed(1),
    'CPU s': median(outcomes.map(({ cpuSeconds }) => cpuSeconds)).toFixed(1),
  };
}

function logLine({
  name,
  trusted,
  errorMm,
  registration,
  alternatives,
  evidence,
  seconds,
}: Outcome): string {
  const { uncertaintyMm } = registration.check;
  const values = Object.entries({
    errorMm,
    uncertaintyMm,
    alternatives: alternatives.length,
    ...(evidence?.bone
      ? {
          ...evidence.bone,
          slides: Math.max(...evidence.bone.slides.map(({ keptShare }) => keptShare)),
          undetermined: evidence.bone.undetermined.length,
        }
      : evidence),
    seconds,
  });
  const listed = values.map(([key, value]) => `${key} ${+Number(value).toPrecision(3)}`);
  return `${name}: ${trusted ? 'trusted' : 'untrusted'}, ${listed.join(', ')}`;
}

function requireFiles(files: readonly string[]): void {
  const missing = files.find((file) => !existsSync(path.join(data, file)));
  if (missing) command.error(`${data} lacks ${missing}. See docs/alignment.md, and give --data.`);
}

async function* brainTrials(part: string): AsyncGenerator<Trial> {
  requireFiles(BRAIN_CASES.map((name) => `resect/${name}`));
  const brains = await Promise.all(BRAIN_CASES.map((name) => readBrain(data, name)));
  for (const brain of brains) {
    if (part === 'brain') yield* [undefined, ...seeds].map((seed) => brainTrial(brain, seed));
    else if (part === 'brain-everywhere') yield brainWithNoStart(brain);
    else {
      const others = brains.filter((other) => other !== brain);
      yield* others.flatMap((other) => seeds.map((seed) => onOtherPatient(brain, other, seed)));
    }
  }
}

let read: Promise<Bodies> | undefined;
function bodies(): Promise<Bodies> {
  requireFiles(Object.values(CT_FILES));
  return (read ??= readBodies(data));
}

function sitesFor(part: string): readonly Site[] {
  if (part.startsWith('bone')) return BONE_SITES;
  return ['far', 'other-body'].includes(part) ? [...SITES, LUNG] : SITES;
}

async function* simulatedTrials(part: keyof typeof KINDS | 'prior'): AsyncGenerator<Trial> {
  for (const seed of seeds) {
    for (const [n, site] of sitesFor(part).entries()) {
      const where = [site, 100 * seed + n, await bodies(), job] as const;
      yield part === 'prior' ? priorTrial(...where) : simulatedTrial(part, ...where);
    }
  }
}

async function* trialsOf(part: string): AsyncGenerator<Trial> {
  if (BRAIN_PARTS.includes(part)) return yield* brainTrials(part);
  if (!LEG_PARTS.includes(part)) return yield* simulatedTrials(part as keyof typeof KINDS);
  requireFiles(Object.values(LEG_FILES));
  if (part === 'leg') return yield* legTrials(data, ['whole', 'knee end', 'ankle end'], seeds);
  if (part === 'leg-shaft')
    return yield* legTrials(data, ['upper shaft', 'shaft', 'lower shaft'], seeds);
  const others = Object.values(await bodies()).map(({ ct }) => ct);
  yield* legsOnOtherBodies(data, others, firstSeed);
}

async function tableOf(part: string): Promise<object> {
  if (part === 'reslices') return compareReslices(firstSeed, 2 * seedCount, job);
  if (part === 'breaths') {
    requireFiles([LIVER]);
    return joinBreaths(data, seeds, job);
  }
  if (part === 'target') {
    requireFiles([LIVER, ...BRAIN_CASES.map((name) => `resect/${name}`)]);
    const liver = await reconstruct([await readSweep(data, LIVER)], { spacingMm: 0.7 }, job);
    const brains = await Promise.all(BRAIN_CASES.map((name) => readBrain(data, name)));
    const volumes = Object.fromEntries(brains.map(({ name, moving }) => [name, moving.volume]));
    return moveTargets({ ...volumes, liver: liver.volume }, seeds, job);
  }
  if (part === 'peers') {
    requireFiles(BRAIN_CASES.map((name) => `resect/${name}`));
    return comparePeers(data, threads);
  }
  if (part === 'memory') {
    const trial = await simulatedTrial('everywhere', BONE_SITES[0], firstSeed, await bodies(), job);
    return [await measureMemory(trial, job)];
  }
  const outcomes: Outcome[] = [];
  for await (const trial of trialsOf(part)) {
    outcomes.push(await runTrial(trial, job));
    console.error(`${part} ${logLine(outcomes[outcomes.length - 1])}`);
  }
  const names = [...new Set(outcomes.map(({ name }) => name))];
  const rows = names.map((name) => [name, summary(outcomes.filter((each) => each.name === name))]);
  return { ...Object.fromEntries(rows), [`All ${part}`]: summary(outcomes) };
}

for (const part of parts) console.table(await tableOf(part));
job.pool.close();
