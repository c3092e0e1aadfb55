// One trial in a process of its own, so that its peak memory is its own.
import { readFileSync } from 'node:fs';
import { createNodePool } from '../../src/runtime/nodePool';
import { measure, type Trial } from './measure';

const trial: Trial = JSON.parse(process.argv[2]);
const pool = createNodePool('./dist/node/worker.js', trial.threads);
const measurement = await measure(trial, readFileSync(trial.file), pool);
console.log(
  JSON.stringify({ ...measurement, peakMb: (process.resourceUsage().maxRSS * 1024) / 1e6 }),
);
