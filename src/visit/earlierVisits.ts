// A patient's earlier visits that have outlines.
import { InputError } from '../common/errors';
import type { Identity } from '../formats/dicom/identity';
import { uidFrom } from '../formats/dicom/uids';
import { colourOf, moveStructure } from '../formats/values/structure';
import { runInWorker, type Job } from '../workers/job';
import { namedImage, readImage } from './images';
import type { StoredResult } from './readers';
import { imageOfSave, outlinesOfSave, type RestoreSettings } from './restore';
import { drawnIn, outlinesOf } from './results';
import { findSaves, type Archive, type ArchivedSeries } from './saves';
import { readResultTask } from './tasks';
import { ULTRASOUND, type NamedOutline, type VisitImage } from './visit';

export interface Study {
  readonly studyUid: string;
  /** As in DICOM. */
  readonly studyDate?: string;
}

export interface EarlierVisit extends Study {
  /** In the coordinates of its ultrasound. */
  readonly outlines: readonly NamedOutline[];
  open(job: Job): Promise<VisitImage>;
}

type Settings = RestoreSettings & { readonly archive: Archive };

/** Each once, the oldest first. A study of the same day may turn out to be later when it is opened. */
export function studiesBefore(own: Identity, studies: readonly Study[]): Study[] {
  const isEarlier = ({ studyUid, studyDate }: Study): boolean =>
    studyUid !== own.StudyInstanceUID &&
    (!own.StudyDate || Boolean(studyDate && studyDate <= own.StudyDate));
  return [...new Map(studies.filter(isEarlier).map((each) => [each.studyUid, each])).values()].sort(
    (a, b) => (a.studyDate ?? '').localeCompare(b.studyDate ?? ''),
  );
}

/** A study's segmentations of ultrasound, each with its source, the newest first. */
async function segmentationsOf(
  studyUid: string,
  archive: Archive,
  job: Job,
): Promise<(StoredResult & { source: ArchivedSeries })[]> {
  const series: readonly (ArchivedSeries & { seriesNumber?: number })[] =
    await archive.list(studyUid);
  const sources = series.filter(({ modality }) => modality === 'US');
  const reads = series
    .filter(({ modality }) => modality === 'SEG' && sources.length > 0)
    .sort((a, b) => (b.seriesNumber ?? 0) - (a.seriesNumber ?? 0))
    .map(async (each) => runInWorker(readResultTask, await archive.fetch(each, job), job));
  return (await Promise.all(reads)).flatMap((result) => {
    const source = sources.find(({ seriesUid }) => seriesUid === result?.sourceSeriesUid);
    return result && source ? { ...result, source } : [];
  });
}

/** With no manifest, as `measure` and version 0.1 store a visit. `measure` writes one file for each lesion. */
async function fromSegmentations(
  study: Study,
  archive: Archive,
  job: Job,
): Promise<EarlierVisit | undefined> {
  const all = await segmentationsOf(study.studyUid, archive, job);
  if (all.length === 0) return undefined;
  const [{ source }, { uid }] = [all[0], drawnIn(all[0])];
  const structures = all
    .filter((result) => result.source === source)
    .flatMap((result) =>
      result.structures.map((stored) => moveStructure(stored, drawnIn(result).frameToImage)),
    )
    .map((structure, n) => ({
      ...structure,
      colour: colourOf(n),
      trackingUid: structure.trackingUid ?? uidFrom(study.studyUid + structure.name),
    }))
    .filter(
      (each, n, list) =>
        list.findIndex(({ trackingUid }) => trackingUid === each.trackingUid) === n,
    );
  async function open(part: Job): Promise<VisitImage> {
    const image = await readImage({ files: await archive.fetch(source, part) }, 'US', part);
    if (image.frameOfReferenceUid === uid)
      return namedImage(image, image.source?.description ?? 'Earlier ultrasound');
    throw new InputError(
      'The earlier outlines do not lie in their volume. Open both under Align, and carry them over.',
    );
  }
  return { ...study, outlines: await outlinesOf(structures, ULTRASOUND, job), open };
}

async function visitOfStudy(
  study: Study,
  settings: Settings,
  job: Job,
): Promise<EarlierVisit | undefined> {
  const { saves, failure } = await findSaves(settings.archive, study.studyUid, job);
  // A history that silently lacks a visit would mislead.
  if (failure) throw failure;
  const [save] = saves;
  if (!save) return fromSegmentations(study, settings.archive, job);
  const outlines = await outlinesOfSave(save, settings.archive, job);
  if (outlines.length === 0) return undefined;
  return { ...study, outlines, open: (part) => imageOfSave(save, settings, part) };
}

/** The oldest first, each as it was last saved. No ultrasound is read for this. */
export async function findEarlierVisits(
  own: Identity,
  studies: readonly Study[],
  settings: Settings,
  { pool, signal }: Job,
): Promise<EarlierVisit[]> {
  const visits = studiesBefore(own, studies).map((study) =>
    visitOfStudy(study, settings, { pool, signal }),
  );
  return (await Promise.all(visits)).flatMap((visit) => visit ?? []);
}
