// Reconstructs for the screen: within the graphics card's limits, and showing planes on the way.
import type { ArrivingRecording } from '../../src/blobs/earlyReader';
import type { Volume } from '../../src/geometry/grid';
import { crop } from '../../src/image/crop';
import { reconstructVisit } from '../../src/visit/reconstruct';
import { listSweeps } from '../../src/visit/sweepList';
import { EMPTY_VISIT, type Ultrasound, type Visit, type VolumeInputs } from '../../src/visit/visit';
import type { Job } from '../../src/workers/job';
import { displayLimits } from '../host/graphics';
import type { Host } from '../host/host';

const sliceOf = (volume: Volume, z: number): Volume =>
  crop(volume, { first: [0, 0, z], size: [volume.grid.size[0], volume.grid.size[1], 1] });

export async function ultrasoundToShow(
  { site }: Host,
  visit: Visit,
  job: Job,
  onPlane?: (plane: Volume) => void,
  nextFrames?: () => Promise<void>,
): Promise<Ultrasound> {
  const onSlices = (volume: Volume, firstZ: number, endZ: number): unknown =>
    onPlane?.(sliceOf(volume, (firstZ + endZ) >> 1));
  const settings = {
    limits: displayLimits(site.memoryLimitMb),
    delivery: { onSlices, nextFrames },
  };
  return (await reconstructVisit(visit, job, settings)).ultrasound;
}

/**
 * Reconstructs while the frames are downloaded, on the guess that they will not change how the
 * recording divides into sweeps. Gives nothing after any fault, which the usual way then reports.
 */
export async function buildOnArrival(
  host: Host,
  { recording, nextFrames }: ArrivingRecording,
  options: VolumeInputs['options'],
  { pool, signal }: Job,
  onPlane?: (plane: Volume) => void,
): Promise<Ultrasound | undefined> {
  // Any other mask is found from frames all over the sweep, and a cine is steadied first.
  if (recording.maskSource !== 'stored' || recording.travel) return undefined;
  try {
    // A copy, since the division of a sweep is remembered.
    const sweepList = listSweeps([{ ...recording, sweep: { ...recording.sweep } }]);
    const visit = { ...EMPTY_VISIT, recordings: [recording], sweepList, options };
    return await ultrasoundToShow(host, visit, { pool, signal }, onPlane, nextFrames);
  } catch {
    return undefined;
  }
}

/** The early result, if it is the one that these inputs give. */
export function confirmed(
  early: Ultrasound | undefined,
  { recordings, sweepList, steady, options }: VolumeInputs,
): Ultrasound | undefined {
  const inputs = { recordings, sweepList, steady, options };
  const isSame =
    early?.inputs.recordings[0] === inputs.recordings[0] &&
    early?.inputs.options === inputs.options &&
    JSON.stringify(early.inputs.sweepList) === JSON.stringify(inputs.sweepList);
  return isSame ? { ...early, inputs, seconds: undefined } : undefined;
}
