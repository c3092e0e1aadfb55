// A patient's earlier visits that have outlines.
import { InputError } from '../common/errors';
import type { Identity } from '../formats/dicom/identity';
import { moveStructure } from '../formats/values/structure';
import type { ListedFile } from '../formats/visit/manifest';
import { runInWorker, type Job } from '../workers/job';
import { namedImage, readImage } from './images';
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

/** A segmentation of an ultrasound volume, as `measure` and version 0.1 store it, with no manifest. */
async function fromSegmentation(
  study: Study,
  archive: Archive,
  job: Job,
): Promise<EarlierVisit | undefined> {
  const series: readonly (ArchivedSeries & { seriesNumber?: number })[] = await archive.list(
    study.studyUid,
  );
  const newestFirst = series
    .filter(({ modality }) => modality === 'SEG')
    .sort((a, b) => (b.seriesNumber ?? 0) - (a.seriesNumber ?? 0));
  for (const each of series.some(({ modality }) => modality === 'US') ? newestFirst : []) {
    const result = await runInWorker(readResultTask, await archive.fetch(each, job), job);
    const source = series.find(({ seriesUid }) => seriesUid === result?.sourceSeriesUid);
    if (!result || source?.modality !== 'US') continue;
    const { uid, frameToImage } = drawnIn(result);
    const structures = result.structures.map((stored) => moveStructure(stored, frameToImage));
    const open = async (part: Job): Promise<VisitImage> => {
      const image = await readImage({ files: await archive.fetch(source, part) }, 'US', part);
      if (image.frameOfReferenceUid === uid)
        return namedImage(image, image.source?.description ?? 'Earlier ultrasound');
      throw new InputError(
        'The earlier outlines do not lie in their volume. Open both under Align, and carry them over.',
      );
    };
    return { ...study, outlines: await outlinesOf(structures, ULTRASOUND, job), open };
  }
  return undefined;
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
  if (!save) return fromSegmentation(study, settings.archive, job);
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

/** Files in place of a PACS. */
export function archiveOfFiles(files: readonly ListedFile[]): Archive {
  const filesOf = (uid: string): ListedFile[] =>
    files.filter(({ series }) => series.seriesInstanceUid === uid);
  return {
    list: async (studyUid) =>
      files
        .filter((file) => file.series.studyUid === studyUid)
        .filter((file) => filesOf(file.series.seriesInstanceUid)[0] === file)
        .map(({ series, modality, seriesNumber }) => ({
          studyUid,
          seriesUid: series.seriesInstanceUid,
          modality,
          seriesNumber,
        })),
    fetch: async ({ seriesUid }) => filesOf(seriesUid).map(({ name, blob }) => ({ name, blob })),
  };
}
