import type { ImportInfo } from '../../../../src/calibrate/result';
import { describeImportTask } from '../../../../src/calibrate/tasks';
import {
  writeCalibrationXml,
  type NamedCalibration,
} from '../../../../src/formats/transforms/calibrationFile';
import { runInWorker, type Job } from '../../../../src/workers/job';
import { openSource, withFiles } from '../../../state/actions/open';
import { fetchFiles } from '../../../state/readSeries';
import type { Session } from '../../../state/session';
import type { Source } from '../../../state/state';

export async function describeImport(
  { host }: Session,
  source: Source,
  job: Job,
): Promise<ImportInfo> {
  const cine = source.series ? await fetchFiles(host, source.series, job) : [];
  return runInWorker(
    describeImportTask,
    { files: [...cine, ...source.files], options: source.options },
    job,
  );
}

export const blobOf = (bytes: Uint8Array): Blob => new Blob([bytes as BlobPart]);

/** Reopens the files with this calibration, written into their own PLUS config if they have one. */
export function applyCalibration(
  session: Session,
  source: Source,
  { calibrationName, config }: ImportInfo,
  calibration: NamedCalibration,
): void {
  const blob = blobOf(writeCalibrationXml(calibration, config));
  const files = source.files.filter(({ name }) => name !== calibrationName);
  const name = `${calibration.name.replace(/^\.|\//g, '_')}.xml`;
  void openSource(session, withFiles({ ...source, files }, [{ name, blob }]));
}

export const labelOf = ({ name, probe, depthMm, date }: NamedCalibration): string =>
  [name, probe, depthMm && `${depthMm} mm`, date.slice(0, 10)].filter(Boolean).join(', ');
