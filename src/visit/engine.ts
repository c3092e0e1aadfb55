// The visit's functions as the library gives them to other programs.
import type * as Public from '../../types/engine';
import { listRegistrationsTask, readPlanningTask } from '../blobs/alignmentTasks';
import type { BlobFile } from '../blobs/blobTasks';
import { InputError } from '../common/errors';
import { checkOptions } from '../common/options';
import { checkFiling, filedAs } from '../formats/dicom/filing';
import { checkRigid } from '../formats/tables/matrixText';
import { readRoomCalibration } from '../formats/transforms/roomFile';
import type { Treatment } from '../formats/values/treatment';
import { fromRows, IDENTITY, invert, toRows, transformPoint } from '../geometry/affine';
import type { Volume } from '../geometry/grid';
import { isRigid } from '../geometry/rigid';
import type { Vec3 } from '../geometry/vector';
import { outlineAcross } from '../measure/outline';
import { reconstructOptionsSchema } from '../reconstruct/options';
import { partOf, runInWorker, type Job, type Pool } from '../workers/job';
import { imagesOf, registrationOf, searchAlignment, statusOfAlignment } from './align';
import { usToFixedOf, withAlignmentResult, withRegistration } from './align';
import { courseOf } from './course';
import { doubtsOf } from './doubts';
import { findingsOf, reportTextOf } from './findings';
import {
  alignFraction,
  chainOf,
  fractionOf,
  targetOf,
  withTargetOf,
  withTreatment,
} from './fraction';
import { earlierSourcesOf, withContours, withPlanning } from './planning';
import {
  onFixedGrid,
  overlapByName,
  withDerivedOutline,
  withLabelled,
  withWriting,
} from './engineStructures';
import { withApproval } from './signatures';
import { namedImage, namesOtherPatient, readImage, withFixed } from './images';
import { agreeingSweepList, joinedSweepList, withSweepList } from './joinSweeps';
import { newVisit, readUltrasound } from './open';
import { outlineAt } from './outline';
import { reconstructVisit } from './reconstruct';
import { imageOfSave, restoreVisit } from './restore';
import { weakestAlignmentOf, writeVisit } from './save';
import { archiveOfFiles, listFiles, looksSaved } from './saves';
import { isReconstructed, ultrasoundOutlines, type ReconstructedVisit, type Visit } from './visit';

function blobsOf(files: readonly Public.InputFile[]): BlobFile[] {
  const isFile = (file: Public.InputFile): boolean =>
    typeof file?.name === 'string' && (file instanceof Blob || ArrayBuffer.isView(file.bytes));
  if (!Array.isArray(files) || files.length === 0 || !files.every(isFile))
    throw new InputError('Give a list of files, each a File or an object with a name and bytes.');
  return files.map((file) => ({
    name: file.name,
    blob: file instanceof Blob ? file : new Blob([file.bytes as BlobPart]),
  }));
}

function ownVisit(visit: Public.Visit): Visit {
  if (visit && 'sweepList' in visit) return visit as Visit;
  throw new InputError('Give a visit, as open gives it. That of align is in its result.');
}

function reconstructed(given: Public.Visit): ReconstructedVisit {
  const visit = ownVisit(given);
  if (isReconstructed(visit)) return visit;
  throw new InputError('The visit has no volume yet. Reconstruct it first.');
}

async function open(files: BlobFile[], given: Public.Opening, job: Job): Promise<Visit> {
  const { options, patientId, patientName, date, description } = given;
  checkFiling(given);
  const read = await readUltrasound({ files, options }, partOf(job, 0, 0.7));
  const isDicom = (read.volume ? [read.volume] : read.recordings).every(({ source }) => source);
  const isFiled = (patientId ?? patientName ?? date ?? description) !== undefined;
  if (isFiled && isDicom)
    throw new InputError('DICOM has its patient and study already. To file it anew, convert it.');
  const opened = newVisit(read, { imported: isDicom ? undefined : { files, options } });
  const { PatientID, PatientName } = opened.identity;
  const visit = isFiled
    ? { ...opened, identity: filedAs({ PatientID, PatientName }, given) }
    : opened;
  return withSweepList(visit, await agreeingSweepList(visit, partOf(job, 0.7, 1)));
}

async function reconstruct(last: Visit, given: Public.Reconstructing, job: Job): Promise<Visit> {
  const { steady = last.steady, join } = given;
  const { method = last.options.method, spacingMm = last.options.spacingMm } = given;
  const options = {
    ...last.options,
    method,
    spacingMm,
    compound: given.compound ?? last.options.compound,
  };
  checkOptions(reconstructOptionsSchema, options);
  const visit = { ...last, steady, options };
  const share = join && !visit.finished ? 0.5 : 0;
  const joined = share
    ? withSweepList(visit, await joinedSweepList(visit, 'auto', partOf(job, 0, share)))
    : visit;
  return reconstructVisit(joined, partOf(job, share, 1));
}

async function align(
  before: ReconstructedVisit,
  files: BlobFile[],
  { modality, options, start, otherPatient }: Public.Aligning,
  job: Job,
): Promise<Public.Alignment> {
  if (start && (start.length !== 16 || !isRigid(fromRows(start))))
    throw new InputError('Give the start as a rigid matrix of 16 numbers, row by row.');
  const reading = partOf(job, 0, 0.2);
  const [save] = looksSaved(files) ? (await listFiles(files, partOf(job, 0, 0))).saves : [];
  const image = save
    ? await imageOfSave(save, {}, reading)
    : {
        ...namedImage(await readImage({ files, options }, modality, reading), files[0].name),
        options,
      };
  if (namesOtherPatient(before, image) && !otherPatient) {
    throw new InputError(
      'The image is filed under another patient. If they are one person, confirm it with otherPatient.',
      { code: 'OTHER_PATIENT' },
    );
  }
  const paired = withFixed(before, image);
  const visit = start
    ? withTreatment(withRegistration(paired, { usToFixed: fromRows(start), method: 'imported' }), {
        setUp: start,
      })
    : paired;
  const found = await searchAlignment(visit, imagesOf(visit), undefined, partOf(job, 0.2, 1));
  const { trusted, reasons } = found.registration.check;
  return { visit: withAlignmentResult(visit, found.registration), trusted, reasons };
}

async function roomOf(room: Public.Planning['room']): Promise<Treatment['room']> {
  if (!room) return undefined;
  if (!('name' in room))
    return { name: 'Room', referenceToRoom: toRows(checkRigid(fromRows(room))) };
  const bytes = new Uint8Array(await blobsOf([room])[0].blob.arrayBuffer());
  return { name: room.name, referenceToRoom: toRows(readRoomCalibration(bytes)) };
}

async function treat(
  before: ReconstructedVisit,
  files: BlobFile[],
  given: Public.Planning,
  job: Job,
): Promise<Public.Alignment> {
  const planning = await runInWorker(
    readPlanningTask,
    { files, earlier: earlierSourcesOf(before) },
    partOf(job, 0, 0.1),
  );
  const visit = withTreatment(await withPlanning(before, planning, given, partOf(job, 0.1, 0.2)), {
    room: await roomOf(given.room),
    toleranceMm: given.toleranceMm,
    target: given.target === undefined ? undefined : { name: given.target },
  });
  const found = await alignFraction(
    visit,
    imagesOf(visit),
    { target: targetOf(visit) },
    partOf(job, 0.2, 1),
  );
  const after = withTargetOf(withAlignmentResult(visit, found.registration), found);
  return {
    visit: after,
    trusted: chainOf(after)?.status === 'trusted',
    reasons: found.registration.check.reasons,
  };
}

function approve(
  visit: ReconstructedVisit,
  { by = '', outline: name }: Partial<Public.Signing> = {},
): Visit {
  const subject =
    name === undefined
      ? registrationOf(visit) && visit.fixed
      : ultrasoundOutlines(visit).find((each) => each.name === name);
  if (subject) return withApproval(visit, subject, by, new Date());
  throw new InputError(
    name === undefined
      ? 'The visit is not aligned. Align it first.'
      : `The visit has no outline "${name}".`,
  );
}

async function contours(
  visit: Visit,
  files: BlobFile[],
  otherPatient: boolean | undefined,
  job: Job,
): Promise<Visit> {
  const { structureSets } = await runInWorker(readPlanningTask, { files }, partOf(job, 0, 0.5));
  if (structureSets.length === 0)
    throw new InputError("There is no structure set among these files. Give the plan's.");
  return withContours(visit, structureSets, { otherPatient }, partOf(job, 0.5, 1));
}

async function outline(
  visit: ReconstructedVisit,
  given: Public.Outlining,
  job: Job,
): Promise<Visit> {
  if ('fromStructure' in given || 'around' in given) return withDerivedOutline(visit, given, job);
  const usToFrame = given.inFixedCoordinates ? usToFixedOf(visit) : IDENTITY;
  if (!usToFrame) throw new InputError('The visit is not aligned. Align it first.');
  const points = 'acrossMm' in given ? [given.acrossMm?.[0], given.acrossMm?.[1]] : [given.seedMm];
  if (!points.every((point) => point?.length === 3 && point.every(Number.isFinite)))
    throw new InputError('Give acrossMm two points, or seedMm one, each of three numbers.');
  const [first, second] = points.map((point): Vec3 => transformPoint(invert(usToFrame), point));
  const found = second
    ? await outlineAcross(visit.ultrasound.volume, [first, second], job)
    : await outlineAt(visit, first, {}, job);
  return withLabelled(visit, found, given);
}

const publicVolume = ({ grid, voxels }: Volume): Public.Volume => ({
  voxels,
  size: grid.size,
  indexToReference: toRows(grid.indexToWorld),
});

function describe(visit: ReconstructedVisit): Public.Findings {
  const { volume, flow, reconstruction } = visit.ultrasound;
  const [registration, status] = [registrationOf(visit), statusOfAlignment(visit)];
  const inputs = [...visit.recordings, visit.finished, visit.fixed, reconstruction];
  return {
    volume: publicVolume(volume),
    flow: flow && publicVolume(flow),
    alignment: registration &&
      status && {
        usToFixed: toRows(registration.usToFixed),
        status,
        uncertaintyMm: status === 'trusted' ? registration.check?.uncertaintyMm : undefined,
      },
    fraction: fractionOf(visit),
    outlines: findingsOf(visit).map(({ name, metrics, volumeRangeMl, mask, warnings }) => ({
      ...metrics,
      ...{ name, volumeRangeMl, warnings, mask: publicVolume(mask) },
    })),
    warnings: [...new Set([...doubtsOf(visit), ...inputs.flatMap((each) => each?.warnings ?? [])])],
    text: reportTextOf(visit),
  };
}

async function write(
  visit: ReconstructedVisit,
  force: boolean | undefined,
  job: Job,
): Promise<Public.NamedBytes[]> {
  if (weakestAlignmentOf(visit)?.status === 'untrusted' && !force) {
    throw new InputError(
      'The alignment failed its check. Align again, or write it marked, with force.',
      {
        code: 'NOT_TRUSTED',
      },
    );
  }
  const files = (await writeVisit(visit, job)).map(async ({ name, blob }) => ({
    name,
    bytes: new Uint8Array(await blob.arrayBuffer()),
  }));
  return Promise.all(files);
}

async function restore(given: BlobFile[], job: Job): Promise<Visit> {
  const { files, saves } = await listFiles(given, partOf(job, 0, 0.1));
  if (!saves[0])
    throw new InputError('There is no saved visit among these files. Give all that was written.');
  const settings = { archive: archiveOfFiles(files) };
  const { visit, missing } = await restoreVisit(saves[0], settings, partOf(job, 0.1, 1));
  // An image that is not DICOM cannot be named, so it is never found.
  const lacking = saves[0].record.images.filter(
    (each) => each.series && missing.includes(each.label),
  );
  if (lacking.length === 0) return visit;
  throw new InputError(`The visit needs its ${lacking[0].modality}. Add those files.`, {
    code: 'MISSING_PART',
  });
}

export function createEngineOn(pool: Pool): Public.Engine {
  async function run<Result>(
    { signal, onProgress }: Public.Control = {},
    step: (job: Job) => Promise<Result>,
  ): Promise<Result> {
    for (const each of [signal, pool.closed]) each?.throwIfAborted();
    let done = 0;
    // Parts of a step can run side by side, and report out of order.
    const report = (share: number): unknown =>
      share > done && onProgress?.((done = Math.min(1, share)));
    const result = await step({ pool, signal, onProgress: report });
    report(1);
    return result;
  }
  return {
    open: (files, options = {}) => run(options, (job) => open(blobsOf(files), options, job)),
    reconstruct: (visit, options = {}) =>
      run(options, (job) => reconstruct(ownVisit(visit), options, job)),
    align: (visit, files, options = {}) =>
      run(options, (job) => align(reconstructed(visit), blobsOf(files), options, job)),
    treat: (visit, files, options = {}) =>
      run(options, (job) => treat(reconstructed(visit), blobsOf(files), options, job)),
    approve: (visit, signing) => approve(reconstructed(visit), signing),
    fractions: (files, options) =>
      run(options, async (job) =>
        courseOf(await runInWorker(listRegistrationsTask, blobsOf(files), job)),
      ),
    outline: (visit, options) =>
      run(options, (job) => outline(reconstructed(visit), options ?? {}, job)),
    contours: (visit, files, options) =>
      run(options, (job) =>
        contours(reconstructed(visit), blobsOf(files), options?.otherPatient, job),
      ),
    overlap: (visit, first, second) => overlapByName(reconstructed(visit), first, second),
    onFixedGrid(visit) {
      const { volume, labels } = onFixedGrid(reconstructed(visit));
      return { volume: publicVolume(volume), labels: publicVolume(labels) };
    },
    describe: (visit) => describe(reconstructed(visit)),
    write: (visit, options) =>
      run(options, (job) =>
        write(withWriting(reconstructed(visit), options ?? {}), options?.force, job),
      ),
    restore: (files, options) => run(options, (job) => restore(blobsOf(files), job)),
    close: pool.close,
  };
}

export function checkWorkerCount(workers: number | undefined): number | undefined {
  if (workers === undefined || (Number.isInteger(workers) && workers > 0)) return workers;
  throw new InputError('The number of workers must be a whole number above 0.');
}
