// Finding the saves of a study, and the series that they name, in an archive or among files.
import type { BlobFile } from '../blobs/blobTasks';
import { InputError } from '../common/errors';
import type { ListedFile } from '../formats/visit/manifest';
import type { SeriesReference, VisitRecord } from '../formats/visit/record';
import { runInWorker, type Job } from '../workers/job';
import { listDicomFilesTask } from './tasks';

export interface ArchivedSeries {
  readonly studyUid: string;
  readonly seriesUid: string;
  readonly modality: string;
  readonly instanceCount?: number;
}

/** A PACS, as far as a visit needs one. */
export interface Archive {
  /** Nothing for a study that it lacks. */
  list(studyUid: string): Promise<readonly ArchivedSeries[]>;
  /** It may leave out what is not among `wanted`. */
  fetch(
    series: ArchivedSeries,
    job: Job,
    wanted?: SeriesReference['instances'],
  ): Promise<BlobFile[]>;
}

/** One Save, as its manifest describes it. */
export interface Save {
  readonly record: VisitRecord;
  readonly manifest: SeriesReference;
  readonly seriesNumber: number;
  /** On the clock of whoever saved it, as in DICOM. */
  readonly savedAt: string;
  /** For one that was downloaded: the files that came with it. */
  readonly files?: readonly ListedFile[];
}

/** Local times cannot be compared. Version 1 has no other, but numbers each series above the last. */
export const newestFirst = (saves: readonly Save[]): Save[] =>
  saves.toSorted(
    (a, b) =>
      (b.record.savedAtUtc ?? '').localeCompare(a.record.savedAtUtc ?? '') ||
      b.seriesNumber - a.seriesNumber,
  );

const savesIn = (files: readonly ListedFile[]): Save[] =>
  newestFirst(
    files.flatMap(({ record, series: manifest, seriesNumber, savedAt }) =>
      record ? { record, manifest, seriesNumber, savedAt } : [],
    ),
  );

/** Whether files are, by their names, a download of saved work. */
export const looksSaved = (files: readonly { readonly name: string }[]): boolean =>
  files.some(({ name }) => /(\.zip|(^|[/\\])manifest\.dcm)$/i.test(name));

/** The DICOM among files and in their ZIP files, and the saves that it holds. */
export async function listFiles(
  given: readonly BlobFile[],
  job: Job,
): Promise<{ files: ListedFile[]; saves: Save[] }> {
  const files = await runInWorker(listDicomFilesTask, given, job);
  return { files, saves: savesIn(files).map((save) => ({ ...save, files })) };
}

/** Newest first. A manifest that cannot be read hides no other, and its fault is given beside them. */
export async function findSaves(
  archive: Archive,
  studyUid: string,
  { pool, signal }: Job,
): Promise<{ saves: Save[]; failure?: unknown }> {
  let failure: unknown;
  const read = async (series: ArchivedSeries): Promise<ListedFile[]> =>
    runInWorker(listDicomFilesTask, await archive.fetch(series, { pool, signal }), {
      pool,
      signal,
    });
  const lists = (await archive.list(studyUid))
    .filter(({ modality }) => modality === 'KO')
    .map((series) => read(series).catch((error) => ((failure ??= error), [])));
  return { saves: savesIn((await Promise.all(lists)).flat()), failure };
}

/** Where the series of one save are. */
export interface SaveSource {
  /** Whether the archive has all of it. */
  isArchived(series: SeriesReference): Promise<boolean>;
  /** From the save's own files, else from the archive. Throws `MISSING_PART` if it is in neither. */
  fetch(series: SeriesReference, job: Job): Promise<BlobFile[]>;
}

export function sourceOfSave({ files = [] }: Pick<Save, 'files'>, archive?: Archive): SaveSource {
  const lists = new Map<string, Promise<readonly ArchivedSeries[]> | undefined>();
  async function find(wanted: SeriesReference): Promise<ArchivedSeries | undefined> {
    const { studyUid, seriesInstanceUid, instances } = wanted;
    if (!lists.has(studyUid)) lists.set(studyUid, archive?.list(studyUid));
    return (await lists.get(studyUid))?.find(
      ({ seriesUid, instanceCount = Infinity }) =>
        seriesUid === seriesInstanceUid && instanceCount >= instances.length,
    );
  }
  return {
    // A download must open while the archive is down.
    isArchived: (series) =>
      find(series).then(Boolean, (error) => (files.length > 0 ? false : Promise.reject(error))),
    async fetch(wanted, job) {
      const own = files.filter(
        ({ series }) => series.seriesInstanceUid === wanted.seriesInstanceUid,
      );
      if (own.length > 0) return own.map(({ name, blob }) => ({ name, blob }));
      const found = await find(wanted);
      if (archive && found) return archive.fetch(found, job, wanted.instances);
      throw new InputError(
        archive
          ? 'A part of the saved work is not in the PACS. Restore an earlier save, or open its parts one by one.'
          : 'A part of the saved work is not among these files. Add its recording, or open its study first.',
        { code: 'MISSING_PART' },
      );
    },
  };
}

/** Files as an archive, so that what is written from them refers to them. */
export function archiveOfFiles(files: readonly ListedFile[]): Archive {
  const filesOf = (uid: string): ListedFile[] =>
    files.filter(({ series }) => series.seriesInstanceUid === uid);
  return {
    list: async (wanted) =>
      files
        .filter(({ series }) => series.studyUid === wanted)
        .map(({ modality, series: { studyUid, seriesInstanceUid: seriesUid } }) => {
          return { studyUid, seriesUid, modality, instanceCount: filesOf(seriesUid).length };
        }),
    fetch: async ({ seriesUid }) => filesOf(seriesUid),
  };
}
