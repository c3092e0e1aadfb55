// A reconstruction for another mode, which gets the voxels and shows them as it sees fit.
import { InputError } from '../src/common/errors';
import { toRows } from '../src/geometry/affine';
import { reconstruct } from '../src/reconstruct/reconstruct';
import { splitRecording } from '../src/sweep/split';
import { partOf } from '../src/workers/job';
import type { Pool } from '../src/workers/pool';
import type { Commands, ReconstructedVolume } from '../types/extension';
import type { Host } from './host/host';
import { findSeries } from './host/studySeries';
import { readRecordings } from './state/readSeries';

export type ReconstructRequest = Parameters<Commands['reconstructFreehandUs']>[0];

export async function reconstructForHost(
  host: Host,
  pool: Pool,
  { displaySetInstanceUID: uid, method, spacingMm, signal, onProgress }: ReconstructRequest,
): Promise<ReconstructedVolume> {
  const series = uid && findSeries(host, uid);
  if (!series) throw new InputError('Give the displaySetInstanceUID of a loaded series.');
  const job = { pool, signal, onProgress };
  const recordings = await readRecordings(host, series, partOf(job, 0, 0.5));
  const { volume, framesUsed, framesSkipped, warnings } = await reconstruct(
    recordings.flatMap(({ sweep }) => splitRecording(sweep)),
    { method: method ?? host.site.method, spacingMm: spacingMm ?? recordings[0].spacingMm },
    partOf(job, 0.5, 1),
  );
  return {
    voxels: volume.voxels,
    size: volume.grid.size,
    indexToReference: toRows(volume.grid.indexToWorld),
    framesUsed,
    framesSkipped,
    warnings: [...recordings.flatMap((recording) => recording.warnings), ...warnings],
  };
}
