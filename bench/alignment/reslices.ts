// Wein and colleagues' random displacement study: five frames of one sweep along the neck, alone
// and with two reslices, judged at a lymph node.
import { seededRandom } from '../../src/common/random';
import { invert, transformPoint } from '../../src/geometry/affine';
import { centroid } from '../../src/geometry/rigid';
import { distance, type Vec3 } from '../../src/geometry/vector';
import { registerImages } from '../../src/register/registerImages';
import { createDemoScene, demoUsToCt } from '../../src/simulate/demoScene';
import { FRONT_MM } from '../../src/simulate/phantoms/neckAnatomy';
import type { Job } from '../../src/workers/job';
import { displaced, targetsOf, withTrackerNoise } from './cases';

const NODE_MM: Vec3 = [-27, FRONT_MM + 18.5, 22];

const rms = (values: number[]): number => Math.hypot(...values) / Math.sqrt(values.length);

export async function compareReslices(seed: number, runs: number, job: Job): Promise<object[]> {
  const { ct, sweeps } = await createDemoScene(seed, job);
  const sweep = withTrackerNoise(sweeps[0], seededRandom(seed));
  const truth = { sweep, usToFixed: demoUsToCt(seed), targets: targetsOf(sweep) };
  const nodeUsMm = transformPoint(invert(truth.usToFixed), NODE_MM);
  const fixed = { ...ct, modality: 'CT' as const, identity: {}, warnings: [] };
  const rows = [];
  for (const reslices of [false, true]) {
    const random = seededRandom(seed);
    const found: Vec3[] = [];
    for (let run = 0; run < runs; run++) {
      const start = displaced(truth, 30, 20, random);
      const request = { moving: { sweeps: [sweep] }, fixed, start, frames: 5, reslices };
      const { registration } = await registerImages(request, job);
      found.push(transformPoint(registration.usToFixed, nodeUsMm));
    }
    rows.push({
      views: reslices ? '5 frames and 2 reslices' : '5 frames',
      runs,
      'spread mm': rms(found.map((point) => distance(point, centroid(found)))).toFixed(2),
      'RMS error mm': rms(found.map((point) => distance(point, NODE_MM))).toFixed(2),
    });
  }
  return rows;
}
