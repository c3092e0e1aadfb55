// The demo's untracked cine: the probe rests, slides up the front of the neck, and rests again.
import type { Job } from '../workers/job';
import type { Sweep } from '../sweep/sweep';
import { handPath } from './hand';
import { FRONT_MM } from './phantoms/neckAnatomy';
import { scan } from './scan';
import { LINEAR_PROBE } from './scanner/probe';

export const DEMO_CINE_MM = 40;
const RESTING_FRAMES = 6;

export function createDemoCine(seed: number, job: Job): Promise<Sweep> {
  const path = handPath({
    fromMm: [-6, FRONT_MM + 0.4, -DEMO_CINE_MM / 2],
    toMm: [-6, FRONT_MM + 0.4, DEMO_CINE_MM / 2],
    beam: [0, 1, 0],
    array: [1, 0, 0],
    frames: 64,
    seed: seed + 700,
  });
  const [before, after] = [path[0], path[path.length - 1]].map((pose) =>
    Array.from({ length: RESTING_FRAMES }, () => pose),
  );
  const probeToTissue = [...before, ...path, ...after];
  return scan(
    { phantom: { kind: 'neck' }, probe: LINEAR_PROBE, probeToTissue, speckleSeed: seed },
    job,
  );
}
