// Sorts a planning system's files: plans, structure sets, and registrations that lead to their CT.
import { InputError } from '../../common/errors';
import { withFileName, type InputFile } from '../common/inputFile';
import type { Structure } from '../values/structure';
import { items, text, type Dataset } from './dataset';
import { identityOf, type Identity } from './identity';
import { isDicom } from './isDicom';
import { parseDicom } from './parse';
import { isPlan, readPlan, type Plan } from './plan';
import { readRegistration } from './readRegistration';
import { holdsStructures, readStructures } from './readStructures';
import { readRecord, type SavedRecord } from './record';
import type { RegisteredImages, StoredRegistration } from './registration';
import { SOP_CLASS } from './uids';

/** A registration from the earlier ultrasound, and the images that it leads to. */
export interface Link {
  readonly stored: StoredRegistration;
  readonly ct: RegisteredImages;
  readonly createdAt: string;
  readonly seriesNumber: number;
}

export interface StructureSet {
  readonly identity: Identity;
  readonly frameOfReferenceUid?: string;
  readonly record?: SavedRecord;
  readonly structures: readonly Structure[];
}

export interface Planning {
  /** RT Plans first, then structure sets, whose points may hold an isocentre. */
  readonly plans: readonly Plan[];
  readonly structureSets: readonly StructureSet[];
  /** Newest first. Each save has a higher Series Number than the last, whatever its clock said. */
  readonly links: readonly Link[];
}

/** The images in a registration's own frame of reference, which is the one that it leads to. */
export function ownImagesOf(dataset: Dataset): RegisteredImages {
  const frameOfReferenceUid = text(dataset, 'FrameOfReferenceUID');
  const own = items(dataset, 'RegistrationSequence').find(
    (item) => text(item, 'FrameOfReferenceUID') === frameOfReferenceUid,
  );
  const instances = items(own, 'ReferencedImageSequence').map((image) => ({
    sopClassUid: text(image, 'ReferencedSOPClassUID') ?? '',
    sopInstanceUid: text(image, 'ReferencedSOPInstanceUID') ?? '',
  }));
  const series = items(dataset, 'ReferencedSeriesSequence').find((item) =>
    items(item, 'ReferencedInstanceSequence').some(
      (each) => text(each, 'ReferencedSOPInstanceUID') === instances[0]?.sopInstanceUid,
    ),
  );
  const seriesInstanceUid = text(series, 'SeriesInstanceUID');
  const source = seriesInstanceUid ? { seriesInstanceUid, instances } : undefined;
  const patientPosition = text(dataset, 'PatientPosition');
  return {
    frameOfReferenceUid,
    patientPosition,
    series: [{ identity: identityOf(dataset), source }],
  };
}

/** Undefined if it does not lead from these images to others. */
export function readLink(dataset: Dataset, earlier: RegisteredImages): Link | undefined {
  const ct = ownImagesOf(dataset);
  const stored = readRegistration(dataset, { moving: earlier, fixed: ct });
  const createdAt = `${text(dataset, 'ContentDate') ?? ''}${text(dataset, 'ContentTime') ?? ''}`;
  const toUltrasound = /^1\.2\.840\.10008\.5\.1\.4\.1\.1\.[36]\./.test(
    ct.series[0].source?.instances[0].sopClassUid ?? '',
  );
  return stored && !toUltrasound
    ? { stored, ct, createdAt, seriesNumber: Number(text(dataset, 'SeriesNumber')) || 0 }
    : undefined;
}

export interface PlanningRequest {
  /** Registrations are read only if they lead from this earlier ultrasound. */
  readonly earlier?: RegisteredImages;
  /** Only this structure set is read. By default the plan's, or all if there is no plan. */
  readonly structureSetUid?: string;
}

function toStructureSet(dataset: Dataset, file: Uint8Array): StructureSet {
  const frame = items(dataset, 'ReferencedFrameOfReferenceSequence')[0] ?? dataset;
  return {
    identity: identityOf(dataset),
    frameOfReferenceUid: text(frame, 'FrameOfReferenceUID'),
    record: readRecord(dataset),
    structures: readStructures(dataset, file),
  };
}

/** Other files are passed over. */
export async function readPlanning(
  files: readonly InputFile[],
  request: PlanningRequest = {},
): Promise<Planning> {
  const dicom = files.filter(({ bytes }) => isDicom(bytes));
  const datasets = await Promise.all(
    dicom.map(({ name, bytes }) => withFileName(name, () => parseDicom(bytes))),
  );
  const ofClass =
    (uid: string) =>
    (dataset: Dataset): boolean =>
      text(dataset, 'SOPClassUID') === uid;
  const plans = datasets.filter(isPlan).map(readPlan);
  if (plans.length > 1)
    throw new InputError('There are several plans among these files. Give one.');
  const { earlier, structureSetUid = plans[0]?.structureSetUid } = request;
  const sets = datasets.filter(
    (each) =>
      holdsStructures(each) &&
      (!structureSetUid || text(each, 'SOPInstanceUID') === structureSetUid),
  );
  const links = datasets.filter(ofClass(SOP_CLASS.spatialRegistration)).flatMap((dataset) => {
    try {
      return (earlier && readLink(dataset, earlier)) ?? [];
    } catch (error) {
      // A treatment machine's registrations, which may not be rigid, are nothing to us.
      if (error instanceof InputError && error.code !== 'NEWER_FORMAT') return [];
      throw error;
    }
  });
  return {
    plans: [...plans, ...sets.filter(ofClass(SOP_CLASS.structureSet)).map(readPlan)],
    structureSets: sets.map((set) => toStructureSet(set, dicom[datasets.indexOf(set)].bytes)),
    links: links.sort(
      (a, b) => b.seriesNumber - a.seriesNumber || b.createdAt.localeCompare(a.createdAt),
    ),
  };
}
