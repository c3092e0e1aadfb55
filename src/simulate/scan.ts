import { hash } from '../common/random';
import { compose, IDENTITY, invert, type Affine } from '../geometry/affine';
import type { Frame, Sweep } from '../sweep/sweep';
import { mapInWorkers, type Job } from '../workers/job';
import type { Phantom } from './phantoms/phantom';
import type { Artefacts } from './scanner/artefacts';
import { DEFAULT_DISPLAY, type Display } from './scanner/display';
import { scanConversionOf, type Probe } from './scanner/probe';
import { scanTask } from './scanner/scanTask';

export interface Scan {
  readonly phantom: Phantom;
  readonly probe: Probe;
  /** Where the probe truly was, frame by frame: see `handPath`. */
  readonly probeToTissue: readonly Affine[];
  /** Scans with different seeds have independent speckle. Without a seed there is none. */
  readonly speckleSeed?: number;
  readonly display?: Partial<Display>;
  readonly artefacts?: Artefacts;
  /** The tracker's coordinates; by default the tissue's own. */
  readonly tissueToReference?: Affine;
  /** Applied on the left of every recorded pose, so its inverse is the true correction. */
  readonly trackingError?: Affine;
  /** Numbers of the frames in which the tracker loses the probe. */
  readonly lostFrames?: readonly number[];
}

const FRAMES_PER_SECOND = 20;
const FRAMES_PER_TASK = 10;

/** Records a sweep of a phantom. The pixels are the same for any number of workers. */
export async function scan(settings: Scan, job: Job): Promise<Sweep> {
  const { phantom, probe, probeToTissue, speckleSeed, artefacts, lostFrames = [] } = settings;
  const display = { ...DEFAULT_DISPLAY, ...settings.display };
  const tissueToLattice = invert(probeToTissue[probeToTissue.length >> 1]);
  const speckle =
    speckleSeed === undefined ? undefined : { seed: hash(speckleSeed + 1), tissueToLattice };
  const batches = Array.from(
    { length: Math.ceil(probeToTissue.length / FRAMES_PER_TASK) },
    (_, n) => ({
      firstFrame: n * FRAMES_PER_TASK,
      probeToTissue: probeToTissue.slice(n * FRAMES_PER_TASK, (n + 1) * FRAMES_PER_TASK),
    }),
  );
  const images = await mapInWorkers(
    batches,
    (batch, lane) => lane.run(scanTask, { phantom, probe, display, speckle, artefacts, ...batch }),
    job,
  );

  const { width, height, mask, imageToProbe } = scanConversionOf(probe);
  const { trackingError = IDENTITY, tissueToReference = IDENTITY } = settings;
  const frames = images.flat().map((pixels, n): Frame => {
    const timeS = n / FRAMES_PER_SECOND;
    if (lostFrames.includes(n)) return { pixels, timeS, skipReason: 'tracking lost' };
    const probeToReference = compose(trackingError, tissueToReference, probeToTissue[n]);
    return { pixels, timeS, imageToReference: compose(probeToReference, imageToProbe) };
  });
  return { width, height, mask, frames };
}
