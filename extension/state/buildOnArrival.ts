// Reconstructs while the frames are downloaded, on the guess that they will not change how the
// recording divides into sweeps: only frames taken in the air do.
import type { ArrivingRecording } from '../../src/blobs/earlyReader';
import type { Volume } from '../../src/geometry/grid';
import type { Job } from '../../src/workers/job';
import type { Host } from '../host/host';
import { buildUltrasound } from './buildUltrasound';
import type { Ultrasound, VolumeInputs } from './state';
import { listSweeps } from './sweepList';

/** Gives nothing after any fault, which the usual reconstruction then reports. */
export async function buildOnArrival(
  host: Host,
  { recording, nextFrames }: ArrivingRecording,
  options: VolumeInputs['options'],
  { pool, signal }: Job,
  onPlane?: (plane: Volume) => void,
): Promise<Ultrasound | undefined> {
  // Any other mask is found from frames all over the sweep.
  if (recording.maskSource !== 'stored') return undefined;
  try {
    // A copy, since the division of a sweep is remembered.
    const sweepList = listSweeps([{ ...recording, sweep: { ...recording.sweep } }]);
    const inputs = { recordings: [recording], sweepList, steady: false, options };
    return await buildUltrasound(host, inputs, undefined, { pool, signal }, onPlane, nextFrames);
  } catch {
    return undefined;
  }
}

/** The early result, if it is the one that these inputs give. */
export function confirmed(
  early: Ultrasound | undefined,
  inputs: VolumeInputs,
): Ultrasound | undefined {
  const isSame =
    early?.inputs.recordings[0] === inputs.recordings[0] &&
    early?.inputs.options === inputs.options &&
    JSON.stringify(early.inputs.sweepList) === JSON.stringify(inputs.sweepList);
  return isSame ? { ...early, inputs, seconds: undefined } : undefined;
}
