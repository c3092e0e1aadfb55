// Usage: [EGGS] [DATA]. The real ultrasound is read from DATA/resect and DATA/imfusion.
import { existsSync } from 'node:fs';
import { createNodePool } from '../../src/runtime/nodePool';
import { benchClicks } from './clicks';
import { benchStrokes } from './strokes';

const [eggs = '8', data = '../shared/data'] = process.argv.slice(2);
const job = { pool: createNodePool('./dist/node/worker.js') };
if (existsSync(data)) await benchStrokes(data, job);
else console.log(`${data} is absent, so the strokes, which need real ultrasound, are left out.`);
await benchClicks(Number(eggs), job);
job.pool.close();
