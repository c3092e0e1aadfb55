import { InputError } from '../../common/errors';
import type { UncalibratedRecording } from '../../recording/poses/attachPoses';
import type { NWire } from '../../formats/plus/phantom';
import { compose } from '../../geometry/affine';
import { maskBounds } from '../../sweep/footprint';
import { withTransferableFrames } from '../../steady/transferableFrames';
import { mapInWorkers, partOf, runInWorker, type Job } from '../../workers/job';
import type { CalibrationResult } from '../result';
import { findDotsTask, type Dot } from './dots';
import type { DottedFrame } from './label';
import { solveWiresTask, type WireSolution } from './solve';

export interface WireInputs {
  readonly nWires: readonly NWire[];
  /** Whether the recordings' poses are in the phantom's coordinates. */
  readonly isPoseGiven: boolean;
  readonly recordings: readonly UncalibratedRecording[];
  /** The PLUS config, which a written calibration goes into. */
  readonly config?: Uint8Array;
  /** To score the result on. */
  readonly checks: readonly UncalibratedRecording[];
}

/** Its dots are listed for the frames of all recordings, one after another. */
type WireCalibration = CalibrationResult & WireSolution;

const FRAMES_PER_TASK = 20;

/**
 * Burned-in text makes dots at the same pixel in most frames. So do the side wires while the probe
 * only slides along them, and then too few dots would be left.
 */
function withoutText(frames: readonly Dot[][], wireCount: number): readonly Dot[][] {
  const keyOf = ({ x, y }: Dot): string => `${Math.round(x)} ${Math.round(y)}`;
  const counts = new Map<string, number>();
  for (const key of frames.flat().map(keyOf)) counts.set(key, (counts.get(key) ?? 0) + 1);
  const moving = frames.map((dots) =>
    dots.filter((dot) => (counts.get(keyOf(dot)) ?? 0) < 0.4 * frames.length),
  );
  return moving.flat().length >= 0.8 * wireCount * frames.length ? moving : frames;
}

async function findDots(
  recordings: readonly UncalibratedRecording[],
  wireCount: number,
  job: Job,
): Promise<DottedFrame[]> {
  const batches = recordings.flatMap(({ width, height, mask, frames }) =>
    Array.from({ length: Math.ceil(frames.length / FRAMES_PER_TASK) }, (_, n) => ({
      width,
      height,
      mask,
      frames: frames
        .slice(n * FRAMES_PER_TASK, (n + 1) * FRAMES_PER_TASK)
        .map(({ pixels }) => pixels),
    })),
  );
  const found = await mapInWorkers(
    batches,
    (batch, lane) => lane.run(findDotsTask, ...withTransferableFrames(batch)),
    job,
  );
  const dots = withoutText(found.flat(), wireCount);
  return recordings
    .flatMap(({ frames }) => frames)
    .map(({ probeToReference }, n) => ({ probeToReference, dots: dots[n] }));
}

/** Throws where no calibration comes out at all. A poor one is returned, and not trusted. */
export async function calibrateFromWires(inputs: WireInputs, job: Job): Promise<WireCalibration> {
  const { nWires, isPoseGiven, recordings, checks } = inputs;
  const [first] = recordings;
  const { width, height, crop } = first;
  if (
    [...recordings, ...checks].some(
      (other) =>
        other.width !== width || other.height !== height || String(other.crop) !== String(crop),
    )
  ) {
    throw new InputError(
      'The recordings differ in frame size, so one calibration cannot hold for all. Give those of one probe and depth setting.',
      { code: 'SIZES_DIFFER' },
    );
  }
  const frames = await findDots(recordings, 3 * nWires.length, partOf(job, 0, 0.5));
  const checkFrames =
    checks.length > 0
      ? await findDots(checks, 3 * nWires.length, partOf(job, 0.5, 0.7))
      : undefined;
  const bounds = maskBounds({ ...first, frames: [] });
  const solution = await runInWorker(
    solveWiresTask,
    { nWires, isPoseGiven, frames, checkFrames, bounds },
    partOf(job, 0.7, 1),
  );
  return {
    ...solution,
    method: 'wires',
    imageSize: [width, height],
    // A config's calibration is that of the whole image.
    imageToProbe: crop ? compose(solution.imageToProbe, crop) : solution.imageToProbe,
    warnings: [
      ...new Set([...recordings, ...checks].flatMap(({ warnings }) => warnings)),
      ...solution.warnings,
    ],
  };
}
