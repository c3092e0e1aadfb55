// Restoring a whole saved visit.
import { InputError } from '../../../src/common/errors';
import type { BlobFile } from '../../../src/blobs/blobTasks';
import type { VisitSeries } from '../../../src/formats/visit/visit';
import { readResultTask } from '../../../src/measure/resultTasks';
import type { StoredResult } from '../../../src/measure/resultFiles';
import { partOf, runInWorker, type Job } from '../../../src/workers/job';
import { buildUltrasound, ultrasoundOfVolume } from '../buildUltrasound';
import { unsavedOf } from '../derived';
import { OBJECT_KINDS, kindsToSave, saveStateOf } from '../objects';
import { calipersOf, outlinesOf } from '../readResults';
import { fetchFoundSeries, readSeries, readUltrasound, type ReadUltrasound } from '../readSeries';
import type { Session } from '../session';
import type { OpenFixed, SavedVisit, State, WrittenObject } from '../state';
import { alignmentOfVisit, volumeInputsOfVisit } from '../visitRecord';
import { run, stop } from './activity';
import { mayDiscard, set, setDisplay } from './change';
import { readFixed, replaceFixed } from './fixed';
import { loadedUltrasoundOf, replaceUltrasound, type LoadedUltrasound } from './open';

async function filesOf(
  { host, store }: Session,
  { files = [] }: SavedVisit,
  { studyUid, seriesInstanceUid: seriesUid, instances }: VisitSeries,
  job: Job,
): Promise<BlobFile[]> {
  const localFiles = files.filter((file) => file.seriesUid === seriesUid);
  if (localFiles.length > 0) return localFiles;
  if (!store.getState().study) {
    throw new InputError(
      'A part of the saved work is not among these files. Open its study first.',
      {
        code: 'MISSING_PART',
      },
    );
  }
  const names = { modality: '', description: 'The saved work', instanceCount: instances.length };
  return fetchFoundSeries(host, { studyUid, seriesUid, ...names }, job);
}

/** What is open already is not fetched again. */
async function reopen(session: Session, saved: SavedVisit, job: Job): Promise<LoadedUltrasound> {
  const { recordings, opened, series, study } = session.store.getState();
  const savedSeries = saved.visit.series.recording ?? [];
  const inStudy = savedSeries.map(({ seriesInstanceUid }) =>
    series.find(({ instances }) => instances[0].SeriesInstanceUID === seriesInstanceUid),
  );
  const [reads, localFiles] = [[] as ReadUltrasound[], [] as BlobFile[]];
  for (const [at, each] of savedSeries.entries()) {
    const part = partOf(job, at / savedSeries.length, (at + 1) / savedSeries.length);
    const isThisSeries = ({ source }: { source?: { seriesInstanceUid: string } }): boolean =>
      source?.seriesInstanceUid === each.seriesInstanceUid;
    // A series is listed once for each of its recordings, but read only once.
    if (savedSeries.findIndex((source) => isThisSeries({ source })) < at) continue;
    const [existing, listed] = [
      opened?.imported ? [] : recordings.filter(isThisSeries),
      inStudy[at],
    ];
    if (existing.length > 0) reads.push({ recordings: existing });
    else if (listed) reads.push(await readSeries(session.host, listed, part));
    else {
      const files = await filesOf(session, saved, each, part);
      if (saved.files) localFiles.push(...files);
      reads.push(await readUltrasound({ files }, part));
    }
  }
  if (reads.length === 0) throw new InputError('The saved work names no ultrasound.');
  const read = { recordings: reads.flatMap((each) => each.recordings), volume: reads[0].volume };
  const source = { series: inStudy[0], files: localFiles };
  return loadedUltrasoundOf(
    read,
    source,
    study,
    localFiles.length > 0 ? { files: localFiles } : undefined,
  );
}

/** An image from files cannot be fetched; it must be the open one. */
async function reopenFixed(
  session: Session,
  saved: SavedVisit,
  job: Job,
): Promise<OpenFixed | undefined> {
  const { fixed, study, found = [] } = session.store.getState();
  const savedSeries = saved.visit.fixed;
  if (!savedSeries) return undefined;
  const seriesUid = savedSeries.series?.seriesInstanceUid;
  const isOpen = fixed?.source?.seriesInstanceUid === seriesUid;
  if (isOpen && (seriesUid || fixed?.label === savedSeries.label)) return fixed;
  if (!savedSeries.series || !seriesUid || !study) return undefined;
  const { studyUid, instances } = savedSeries.series;
  const names = { modality: savedSeries.modality, description: savedSeries.label };
  const series = { studyUid, seriesUid, ...names, instanceCount: instances.length };
  return readFixed(session, found.find((each) => each.seriesUid === seriesUid) ?? series, job);
}

interface Restored {
  readonly opening: LoadedUltrasound;
  readonly fixed?: OpenFixed;
  readonly facts: Partial<State>;
}

async function readVisit(session: Session, saved: SavedVisit, job: Job): Promise<Restored> {
  const { visit } = saved;
  const opening = await reopen(session, saved, partOf(job, 0, 0.3));
  const inputs = volumeInputsOfVisit(visit, opening.recordings);
  const ultrasound = opening.volume
    ? ultrasoundOfVolume(opening.volume, inputs)
    : await buildUltrasound(session.host, inputs, undefined, partOf(job, 0.3, 0.55));
  const fixed = await reopenFixed(session, saved, partOf(job, 0.55, 0.85));
  const images = { opened: opening.opened, fixed, ultrasound, outlines: [] };
  const rest = partOf(job, 0.85, 1);
  async function read(kind: string): Promise<StoredResult[]> {
    const [series] = visit.series[kind] ?? [];
    if (!series) return [];
    return [await runInWorker(readResultTask, await filesOf(session, saved, series, rest), rest)];
  }
  const [segmentation] = await read('segmentation');
  const outlines = segmentation ? await outlinesOf(segmentation, images, rest) : [];
  const reports = [...(await read('report')), ...(fixed ? await read('fixedReport') : [])];
  const missing = `The alignment is to ${visit.fixed?.label}, which is not in the PACS. Open it under Align, and restore again.`;
  const facts = {
    ...inputs,
    ...(fixed && alignmentOfVisit(visit)),
    ultrasound,
    outlines: outlines.map((outline, at) => ({ ...outline, ...visit.outlines[at] })),
    calipers: reports.flatMap((report) => calipersOf(report, images)),
    notes: visit.registration && !fixed ? [missing] : [],
    saveOptions: {
      inFixedCoordinates: visit.inFixedCoordinates,
      withSlices: Boolean(visit.series.slices),
    },
  };
  return { opening, fixed, facts };
}

/** Notes that the PACS has this work, so that Save does not store it twice. */
function markObjectsStored(session: Session, { visit, files }: SavedVisit): void {
  const work = saveStateOf(session.store.getState());
  const isSame = `${visit.size}` === `${work?.ultrasound.volume.grid.size}`;
  if (!work || files || !isSame || work.notes.length > 0) return;
  const written = kindsToSave(work).flatMap((kind): [string, WrittenObject][] => {
    const sources = visit.series[kind] ?? [];
    if (sources.length === 0 && kind !== 'manifest') return [];
    const key = OBJECT_KINDS[kind].keyOf(work) ?? [];
    const existing = { blobs: [], storedCount: 0, warnings: [], seriesNumber: 0 };
    return [[kind, { key, sources, studyUid: sources[0]?.studyUid ?? '', ...existing }]];
  });
  set(session, { written: Object.fromEntries(written) });
}

export async function restoreVisit(session: Session, saved: SavedVisit): Promise<void> {
  if (!(await mayDiscard(session, unsavedOf(session.store.getState())))) return;
  stop(session, 'open');
  const work = (job: Job): Promise<Restored> => readVisit(session, saved, job);
  run(session, 'restore', 'Restoring', work, ({ opening, fixed, facts }) => {
    if (fixed) replaceFixed(session, fixed);
    replaceUltrasound(session, opening, facts);
    const { registration } = session.store.getState();
    setDisplay(session, { layout: registration ? 'fused' : 'ultrasound' });
    markObjectsStored(session, saved);
  });
}
