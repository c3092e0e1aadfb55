// Usage: [EGGS | fit] [DATA]. The real ultrasound is read from DATA's breast, resect and imfusion.
import { existsSync } from 'node:fs';
import { createNodePool } from '../../src/runtime/nodePool';
import { createDemoScene } from '../../src/simulate/demoScene';
import type { Job } from '../../src/workers/job';
import { printTable } from '../table';
import { benchClicks } from './clicks';
import { outlineDemo } from './demoLesions';
import { fitNetworks } from './fit/fit';
import { benchGrowth } from './growth';
import { benchRealLesions } from './realLesions';
import { benchStrokes, readTissues } from './strokes';

async function benchDemo(job: Job): Promise<void> {
  const { sweeps } = await createDemoScene(1, job);
  printTable(
    "The demo's lesions, by a stroke along each axis",
    ['Lesion', 'True, ml', 'Found', 'From', 'To'],
    (await outlineDemo(sweeps[0], 1, job)).map(({ name, trueMl, outline }) => [
      name,
      ...[trueMl, outline.metrics.volumeMl, ...(outline.volumeRangeMl ?? [])].map((ml) =>
        ml.toPrecision(2),
      ),
    ]),
  );
}

const [eggs = '8', data = '../shared/data'] = process.argv.slice(2);
const job = { pool: createNodePool('./dist/node/worker.js') };
if (eggs === 'fit') fitNetworks(data, await readTissues(data, job));
else {
  if (existsSync(data)) {
    await benchRealLesions(data);
    await benchGrowth(data);
    await benchStrokes(await readTissues(data, job), job);
  } else console.log(`${data} is absent, so all that needs real ultrasound is left out.`);
  await benchDemo(job);
  await benchClicks(Number(eggs), job);
}
job.pool.close();
