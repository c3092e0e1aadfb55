import { between, seededRandom } from '../common/random';
import { compose, IDENTITY, invert, rotation, translation, type Affine } from '../geometry/affine';
import type { Volume } from '../geometry/grid';
import { rigidMotion } from '../geometry/rigid';
import { perAxis, type Vec3 } from '../geometry/vector';
import type { Sweep } from '../sweep/sweep';
import { partOf, type Job } from '../workers/job';
import { handPath, type HandMotion } from './hand';
import { FRONT_MM } from './phantoms/neckAnatomy';
import { neckCt } from './phantoms/neckCt';
import { scan, type Scan } from './scan';
import { LINEAR_PROBE } from './scanner/probe';

interface DemoSweep extends Pick<Scan, 'lostFrames' | 'display'> {
  /** Its tracking error, in the patient's coordinates. */
  readonly misplacement?: Affine;
  readonly description: string;
  readonly motion: Omit<HandMotion, 'seed'>;
}

/** The probe presses a little into the skin. */
const FACE_MM = FRONT_MM + 0.4;
const MIDDLE_MM: Vec3 = [-6, FRONT_MM + 22, 0];

export const DEMO_SWEEPS: readonly DemoSweep[] = [
  {
    description: 'Synthetic sweep up the front of the neck',
    motion: {
      fromMm: [-6, FACE_MM, -32],
      toMm: [-6, FACE_MM, 32],
      beam: [0, 1, 0],
      array: [1, 0, 0],
      frames: 130,
    },
    lostFrames: [104, 105, 106],
  },
  {
    description: 'Synthetic crossing sweep, with a tracking error',
    motion: {
      fromMm: [-30, FACE_MM, 0],
      toMm: [18, FACE_MM, 0],
      beam: [0, 1, 0],
      array: [0, 0, 1],
      frames: 70,
    },
    display: { gainDb: 1.5 },
    misplacement: rigidMotion([2.5, 1.5, -2], [2, -3, 2], MIDDLE_MM),
  },
  {
    description: 'Synthetic diagonal sweep, with a tracking error',
    motion: {
      fromMm: [8, FACE_MM, -18],
      toMm: [-20, FACE_MM, 18],
      beam: [0, 1, 0.15],
      array: [0.8, 0, 0.6],
      frames: 70,
    },
    display: { gainDb: -1 },
    misplacement: rigidMotion([-2, -2, 2.5], [-2, 2, -3], MIDDLE_MM),
  },
];

/** The true alignment of the demo study. The tracker's axes have nothing to do with the patient's. */
export function demoUsToCt(seed: number): Affine {
  const random = seededRandom(seed);
  const axis = perAxis(() => between(random, -1, 1));
  const shiftMm = perAxis(() => between(random, 100, 250));
  return compose(translation(shiftMm), rotation(axis, between(random, 60, 150)));
}

interface DemoScene {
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
    const sweepSeed = seed + 1000 * n;
    const settings: Scan = {
      ...demo,
      phantom: { kind: 'neck' },
      probe: LINEAR_PROBE,
      probeToTissue: handPath({ ...demo.motion, seed: sweepSeed }),
      speckleSeed: sweepSeed,
      tissueToReference: compose(invert(demoUsToCt(seed)), demo.misplacement ?? IDENTITY),
    };
    sweeps.push(await scan(settings, step(n + 1)));
  }
  return { ct, sweeps };
}
