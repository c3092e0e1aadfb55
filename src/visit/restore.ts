// From a save back to the whole visit.
import type { BlobFile } from '../blobs/blobTasks';
import { codeOf, InputError } from '../common/errors';
import type { Identity } from '../formats/dicom/identity';
import type { Recording } from '../formats/values/recording';
import { colourOf, moveStructure } from '../formats/values/structure';
import type { VisitRecord } from '../formats/visit/record';
import type { VolumeLimits } from '../reconstruct/reconstructToFit';
import type { UltrasoundVolume } from '../register/images';
import { partOf, runInWorker, type Job } from '../workers/job';
import { statusOfAlignment } from './align';
import { digestOf } from './digest';
import { sweepsDigestOf } from './doubts';
import { imageOfVisit, namedImage, readImage } from './images';
import { isStored, planOf, type PlannedObject } from './objects';
import { newVisit, readUltrasound } from './open';
import type { StoredResult } from './readers';
import { reconstructVisit } from './reconstruct';
import { mismatchError, recordedAlignments, storedMaskOf, withRecordedInputs } from './record';
import { calipersOf, drawnIn, outlinesOf } from './results';
import { asOpened } from './save';
import { listFiles, sourceOfSave, type Archive, type Save, type SaveSource } from './saves';
import { readKeyImagesTask, readResultTask } from './tasks';
import { ULTRASOUND, type NamedOutline, type ReconstructedVisit } from './visit';
import type { Visit, VisitImage, WrittenObject } from './visit';

export interface RestoreSettings {
  readonly archive?: Archive;
  /** The study that is open. A save of another patient is refused. */
  readonly study?: Identity;
  /** What this visit holds is not read again. */
  readonly open?: Visit;
  /** The study's newest save. Of any other, Save must store what has since been replaced. */
  readonly newest?: Save;
  readonly limits?: VolumeLimits;
}

type RecordedImage = VisitRecord['images'][number];

const VOLUMES = ['volume', 'flow', 'slices'];

async function restoreUltrasound(
  { record }: Save,
  source: SaveSource,
  { open, study, limits }: RestoreSettings,
  job: Job,
): Promise<ReconstructedVisit> {
  const listed = record.objects.recording?.series ?? [];
  if (listed.length === 0) throw new InputError('The saved work names no ultrasound.');
  const known = [...((open?.imported ? undefined : open?.recordings) ?? [])];
  const [recordings, imported] = [[] as Recording[], [] as BlobFile[]];
  let volume: UltrasoundVolume | undefined;
  for (const [at, series] of listed.entries()) {
    // A series can hold other recordings too.
    const isListed = (each: Recording): boolean =>
      !recordings.includes(each) &&
      each.source?.instances[0].sopInstanceUid === series.instances[0]?.sopInstanceUid;
    if (!known.some(isListed)) {
      const part = partOf(job, (0.5 * at) / listed.length, (0.5 * (at + 1)) / listed.length);
      const files = await source.fetch(series, part);
      if (!(await source.isArchived(series))) imported.push(...files);
      const read = await readUltrasound({ files }, partOf(part, 1, 1));
      known.push(...read.recordings);
      volume = read.volume;
    }
    const recording = known.find(isListed);
    if (recording) recordings.push(recording);
    else if (!volume) throw mismatchError();
  }
  const visit = newVisit(
    { recordings, volume },
    { study, imported: imported[0] && { files: imported } },
  );
  return reconstructVisit(withRecordedInputs(visit, record), partOf(job, 0.5, 1), { limits });
}

async function readObject(
  { record }: Save,
  name: string,
  source: SaveSource,
  job: Job,
): Promise<StoredResult | undefined> {
  const [series] = record.objects[name]?.series ?? [];
  if (!series) return undefined;
  const result = await runInWorker(readResultTask, await source.fetch(series, job), job);
  if (result) return result;
  throw mismatchError();
}

/** A save's outlines, in the coordinates of its ultrasound, which is not read for this. */
export async function outlinesOfSave(
  save: Save,
  archive: Archive | undefined,
  job: Job,
  source = sourceOfSave(save, archive),
): Promise<NamedOutline[]> {
  const segmentation = await readObject(save, 'segmentation', source, partOf(job, 0, 0.5));
  if (!segmentation) return [];
  const { frameToImage } = drawnIn(segmentation);
  const structures = segmentation.structures.map((stored, at) => {
    const [placed, facts = {}] = [moveStructure(stored, frameToImage), save.record.outlines[at]];
    return { ...placed, colour: colourOf(at), ...facts, mask: storedMaskOf(facts) ?? placed.mask };
  });
  return outlinesOf(structures, ULTRASOUND, partOf(job, 0.5, 1));
}

/** An earlier visit as a fixed image, with the mask, corrections and steadying that it was saved with. */
export async function imageOfSave(
  save: Save,
  { archive, limits }: RestoreSettings,
  job: Job,
): Promise<VisitImage> {
  const source = sourceOfSave(save, archive);
  const image = imageOfVisit(await restoreUltrasound(save, source, { limits }, job));
  const label = image.source?.description ?? 'Earlier ultrasound';
  return { ...namedImage(image, label), save: save.manifest };
}

/** Undefined for an image that is neither stored nor open. */
async function restoreImage(
  { id, label, modality, series, options, save }: RecordedImage,
  { files }: Save,
  source: SaveSource,
  settings: RestoreSettings,
  job: Job,
): Promise<VisitImage | undefined> {
  const open = settings.open?.images ?? [];
  const same = open.find((each) => each.id === id);
  const isLike = (each: VisitImage): boolean =>
    series
      ? each.source?.seriesInstanceUid === series.seriesInstanceUid
      : !each.source && each.label === label;
  if (same || !series) return same ?? open.find(isLike);
  try {
    if (save) {
      const { saves } = await listFiles(await source.fetch(save, partOf(job, 0, 0)), job);
      return { ...(await imageOfSave({ ...saves[0], files }, settings, job)), label };
    }
    const request = { files: await source.fetch(series, partOf(job, 0, 0.8)), options };
    const image = await readImage(request, modality, partOf(job, 0.8, 1));
    if (image.source?.seriesInstanceUid !== series.seriesInstanceUid) throw mismatchError();
    return { ...namedImage(image, label), options };
  } catch (error) {
    if (codeOf(error) === 'MISSING_PART') return open.find(isLike);
    throw error;
  }
}

/** The objects that a save lists and the archive has. An older manifest may list one that was refused. */
async function archivedObjects(
  { record, manifest, seriesNumber }: Save,
  source: SaveSource,
): Promise<Record<string, WrittenObject>> {
  const listed = { ...record.objects, manifest: { series: [manifest], digest: '' } };
  const objects: Record<string, WrittenObject> = {};
  for (const [name, { series: sources, digest = '' }] of Object.entries(listed)) {
    if ((await Promise.all(sources.map(source.isArchived))).every(Boolean))
      objects[name] = { digest, seriesNumber, sources, pending: [], warnings: [] };
  }
  return objects;
}

/** Knows of the volumes in this save, so that the next one stores only those that differ. */
export async function withVolumesOf(
  visit: ReconstructedVisit,
  save: Save,
  archive: Archive,
): Promise<ReconstructedVisit> {
  const isSame = ({ name, digest, written }: PlannedObject): boolean =>
    VOLUMES.includes(name) && !written && digest === save.record.objects[name]?.digest;
  const names = planOf(visit).flatMap((object) => (isSame(object) ? object.name : []));
  if (names.length === 0) return visit;
  const archived = await archivedObjects(save, sourceOfSave({}, archive));
  const volumes = Object.fromEntries(names.map((name) => [name, archived[name]]));
  return { ...visit, saved: { ...visit.saved, objects: { ...visit.saved.objects, ...volumes } } };
}

/** Whether the visit has come back with the voxels and the verdicts that its objects state. */
function isAsSaved(visit: ReconstructedVisit, { volume, registrations }: VisitRecord): boolean {
  const { grid, voxels } = visit.ultrasound.volume;
  const hasSameVoxels = volume.digest
    ? volume.digest === digestOf(voxels)
    : `${volume.size}` === `${grid.size}`;
  const statuses = visit.registrations.map(({ fixedId }) =>
    statusOfAlignment(
      visit,
      visit.images.find(({ id }) => id === fixedId),
    ),
  );
  return (
    (hasSameVoxels || Boolean(visit.finished)) &&
    `${statuses}` === `${registrations.map(({ status }) => status)}`
  );
}

/** Notes which objects the archive holds as the study's current ones. */
function withArchived(
  start: ReconstructedVisit,
  archived: (name: string) => WrittenObject | undefined,
  newest: Save | undefined,
): ReconstructedVisit {
  const listed = Object.values(newest?.record.objects ?? {}).flatMap(({ series }) => series);
  const current = [...listed, newest?.manifest].map((each) => each?.seriesInstanceUid);
  let visit = start;
  for (const at of planOf(start).keys()) {
    const plan = planOf(visit);
    const [{ name, digest, needs }, written] = [plan[at], archived(plan[at].name)];
    // A planner takes the newest structure set and registration, whichever save they are of.
    const isCurrent =
      !newest || VOLUMES.includes(name) || current.includes(written?.sources[0].seriesInstanceUid);
    const hasNeeds = plan.every((other) => isStored(other) || !needs.includes(other.name));
    if (!written || !isCurrent || !hasNeeds) continue;
    const objects = { ...visit.saved.objects, [name]: { ...written, digest } };
    visit = { ...visit, saved: { ...visit.saved, objects } };
  }
  return visit;
}

/** `missing` has the labels of the images that could not be found. Their alignments are left out. */
export async function restoreVisit(
  save: Save,
  settings: RestoreSettings,
  job: Job,
): Promise<{ visit: ReconstructedVisit; missing: string[] }> {
  const [{ record }, source] = [save, sourceOfSave(save, settings.archive)];
  const opened = await restoreUltrasound(save, source, settings, partOf(job, 0, 0.55));
  const [forImages, rest] = [partOf(job, 0.55, 0.85), partOf(job, 0.85, 1)];
  const [images, missing] = [[] as VisitImage[], [] as string[]];
  const ids = new Map([[ULTRASOUND, ULTRASOUND]]);
  const report = await readObject(save, 'report', source, partOf(job, 0.55, 0.55));
  const calipers = calipersOf(report?.calipers, ULTRASOUND, report && drawnIn(report).frameToImage);
  for (const [at, each] of record.images.entries()) {
    const part = partOf(forImages, at / record.images.length, (at + 1) / record.images.length);
    const image = await restoreImage(each, save, source, settings, part);
    if (!image) missing.push(each.label);
    else {
      const own = await readObject(save, `fixedReport ${each.id}`, source, partOf(part, 1, 1));
      calipers.push(...calipersOf(own?.calipers ?? each.calipers, image.id));
      images.push(image);
      ids.set(each.id, image.id);
    }
  }
  const outlines = await outlinesOfSave(save, undefined, rest, source);
  const [pictures] = record.objects.keyImages?.series ?? [];
  const visit = asOpened({
    ...opened,
    ...recordedAlignments(record, ids),
    images,
    fixed: images.find(({ id }) => id === ids.get(record.fixedId ?? '')),
    outlines: outlines.map((each) => ({ drawnOn: sweepsDigestOf(opened), ...each })),
    calipers,
    keyImages: pictures
      ? await runInWorker(readKeyImagesTask, await source.fetch(pictures, rest), rest)
      : [],
  });
  if (missing.length > 0 || !isAsSaved(visit, record)) return { visit, missing };
  const archived = await archivedObjects(save, source);
  const asRecorded = (name: string): string =>
    name.replace(/ (.*)/, (_, id) => ` ${[...ids].find(([, now]) => now === id)?.[0]}`);
  return {
    visit: withArchived(visit, (name) => archived[asRecorded(name)], settings.newest),
    missing,
  };
}
