import { between, seededRandom } from '../common/random';
import { compose, invert, rotation, translation, type Affine } from '../geometry/affine';
import type { Volume } from '../geometry/grid';
import { perAxis } from '../geometry/vector';
import type { Sweep } from '../sweep/sweep';
import { partOf, type Job } from '../workers/job';
import { handPath, type Stroke } from './hand';
import { FRONT_MM } from './phantoms/neckAnatomy';
import { neckCt } from './phantoms/neckCt';
import { scan, type Scan } from './scan';
import { LINEAR_PROBE } from './scanner/probe';

interface DemoSweep extends Pick<Scan, 'lostFrames' | 'trackingError' | 'display'> {
  readonly description: string;
  readonly stroke: Omit<Stroke, 'seed'>;
}

/** The probe presses a little into the skin. */
const FACE_MM = FRONT_MM + 0.4;

export const DEMO_SWEEPS: readonly DemoSweep[] = [
  {
    description: 'Synthetic thyroid sweep',
    stroke: {
      fromMm: [-6, FACE_MM, -32],
      toMm: [-6, FACE_MM, 32],
      beam: [0, 1, 0],
      array: [1, 0, 0],
      frames: 130,
    },
    lostFrames: [104, 105, 106],
  },
];

/** The true alignment of the demo study. The tracker's axes have nothing to do with the patient's. */
export function demoUsToCt(seed: number): Affine {
  const random = seededRandom(seed);
  const axis = perAxis(() => between(random, -1, 1));
  const shiftMm = perAxis(() => between(random, 100, 250));
  return compose(translation(shiftMm), rotation(axis, between(random, 60, 150)));
}

export interface DemoScene {
  readonly ct: Volume<Int16Array>;
  /** One for each of `DEMO_SWEEPS`. */
  readonly sweeps: readonly Sweep[];
}

/** The demo study's images, before they become DICOM. */
export async function createDemoScene(seed: number, job: Job): Promise<DemoScene> {
  const step = (n: number): Job =>
    partOf(job, n / (DEMO_SWEEPS.length + 1), (n + 1) / (DEMO_SWEEPS.length + 1));
  const ct = await neckCt(seed, step(0));
  const sweeps: Sweep[] = [];
  for (const [n, demo] of DEMO_SWEEPS.entries()) {
    const look = seed * DEMO_SWEEPS.length + n;
    const settings: Scan = {
      ...demo,
      phantom: { kind: 'neck' },
      probe: LINEAR_PROBE,
      probeToTissue: handPath({ ...demo.stroke, seed: look }),
      speckleSeed: look,
      tissueToReference: invert(demoUsToCt(seed)),
    };
    sweeps.push(await scan(settings, step(n + 1)));
  }
  return { ct, sweeps };
}
