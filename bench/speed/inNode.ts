// One trial in a process of its own, so that its peak memory is its own.
import { performance } from 'node:perf_hooks';
import { readRecordings } from '../../src/recording/readRecordings';
import { warmUp } from '../../src/reconstruct/warmUp';
import { createNodePool } from '../../src/runtime/nodePool';
import { readWhole } from '../../src/runtime/readWhole';
import { measure, type Trial } from './measure';

const trial: Trial = JSON.parse(process.argv[2]);
const pool = createNodePool('./dist/node/worker.js', trial.threads);
warmUp({ pool }, trial.options.method);
const bytes = await readWhole(trial.file, undefined, Infinity, trial.shared);
const [{ sweep }] = await readRecordings([{ name: trial.file, bytes }]);
const measurement = await measure(
  trial,
  sweep,
  pool,
  () => performance.eventLoopUtilization().active,
);
const peakMb = (process.resourceUsage().maxRSS * 1024) / 1e6;
console.log(JSON.stringify({ ...measurement, peakMb }));
