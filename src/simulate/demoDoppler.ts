// The demo's Doppler sweep: up the right side of the neck, over the fork of the carotid.
import { compose, invert, transformPoint, type Affine } from '../geometry/affine';
import { encodeFlow } from '../sweep/flow';
import type { Frame, Sweep } from '../sweep/sweep';
import type { Job } from '../workers/job';
import { handPath } from './hand';
import { neckMaterialAt } from './phantoms/neck';
import { FRONT_MM } from './phantoms/neckAnatomy';
import { MATERIALS } from './phantoms/neckMaterials';
import { scan } from './scan';
import { LINEAR_PROBE, scanConversionOf } from './scanner/probe';

const PROBE = { ...LINEAR_PROBE, widthMm: 36, depthMm: 38 };
const HEART_HZ = 1.1;

/** Colours the blood, as a scanner does: the artery warm and pulsing, the vein cool and steady. */
function withFlow(frame: Frame, width: number, imageToTissue: Affine): Frame {
  const pulse = 205 + 15 * Math.sin(2 * Math.PI * HEART_HZ * (frame.timeS ?? 0));
  // The wall's echo reaches into the lumen, which makes the flow weaker toward the wall.
  const flow = frame.pixels.map((speckle, at) => {
    const material = neckMaterialAt(
      ...transformPoint(imageToTissue, [at % width, Math.floor(at / width), 0]),
    );
    if (material === MATERIALS.artery) return encodeFlow(Math.max(50, pulse - speckle), false);
    return material === MATERIALS.vein ? encodeFlow(Math.max(50, 160 - speckle), true) : 0;
  });
  return { ...frame, flow, pixels: frame.pixels.map((grey, at) => (flow[at] ? 0 : grey)) };
}

export async function createDopplerSweep(seed: number, usToCt: Affine, job: Job): Promise<Sweep> {
  const probeToTissue = handPath({
    fromMm: [-31, FRONT_MM + 2, 5],
    toMm: [-33, FRONT_MM + 2, 45],
    beam: [0, 1, 0],
    array: [1, 0, 0],
    frames: 70,
    seed,
  });
  const sweep = await scan(
    {
      phantom: { kind: 'neck' },
      probe: PROBE,
      probeToTissue,
      speckleSeed: seed + 500,
      tissueToReference: invert(usToCt),
    },
    job,
  );
  const { imageToProbe } = scanConversionOf(PROBE);
  const frames = sweep.frames.map((frame, at) =>
    withFlow(frame, sweep.width, compose(probeToTissue[at], imageToProbe)),
  );
  return { ...sweep, frames };
}
