import { InputError } from '../../src/common/errors';
import type { BlobFile } from '../../src/formats/blobTasks';
import { writeFileTask } from '../../src/measure/resultTasks';
import type { Made } from '../../src/reconstruct/describe';
import { partOf, runInWorker, type Job } from '../../src/workers/job';
import { loadStoredSeries, storeInstance } from '../host/archive';
import { download } from '../panel/download';
import { createActivity, messageOf, type Activity } from '../session/activity';
import { storedUltrasound, type Alignment } from '../session/alignment';
import type { Session, ShownVolume } from '../session/session';
import { createStore, type Store } from '../session/store';
import { fileName, fileRequest, type FileKind } from './fileRequest';
import {
  createObjects,
  isStored,
  KINDS,
  type Kind,
  type Objects,
  type Work,
  type Written,
} from './objects';
import { placementOf } from './placement';
import type { Ledger } from './unsaved';

interface Choices {
  readonly wanted: Readonly<Record<Kind, boolean>>;
  readonly wantsCt: boolean;
  /** The untrusted alignment that the user has accepted. */
  readonly confirmed?: Alignment['usToCt'];
  /** Of volumes and masks as plain files. */
  readonly ending: string;
  readonly warnings: readonly string[];
  /** Counts the series that the PACS has taken. */
  readonly stores: number;
}

export interface Saver {
  readonly choices: Store<Choices>;
  readonly activity: Activity;
  readonly objects: Objects;
  /** Undefined while there is no volume. */
  work(): Work | undefined;
  /** What can be saved of the work, and which of that will be. */
  offered(work: Work): Kind[];
  chosen(work: Work): Kind[];
  needsConfirming(work: Work): boolean;
  store(): void;
  download(): void;
  downloadFile(kind: FileKind): void;
}

export function createSaver(
  { host, pool, state, closed }: Session,
  making: WeakMap<ShownVolume, Made>,
  ledger: Ledger,
): Saver {
  const wanted = { volume: true, slices: false, segmentation: true, structureSet: true };
  const choices = createStore<Choices>(
    { wanted, wantsCt: true, ending: '.nii.gz', warnings: [], stores: 0 },
    closed,
  );
  const [activity, objects] = [createActivity(pool), createObjects()];
  state.watch(['shown'], ({ shown }) => shown ?? activity.reset());

  function work(): Work | undefined {
    const now = state.get();
    const made = now.shown && making.get(now.shown);
    return (
      now.shown &&
      made && {
        state: now,
        shown: now.shown,
        made,
        placement: placementOf(now, choices.get().wantsCt),
      }
    );
  }
  const needsConfirming = ({ placement }: Work): boolean =>
    Boolean(placement.record.untrusted) && choices.get().confirmed !== placement.toFrame;

  /** Asked anew at each try, since the work may have changed after a failure. */
  function allowedWork(hasCoordinates = true): Work {
    const now = work();
    if (!now || now.state.isMeasuring)
      throw new InputError('Wait until the work on screen is complete.');
    if (hasCoordinates && needsConfirming(now))
      throw new InputError('The alignment is not trusted. Confirm it first.');
    return now;
  }
  function offered({ state: { structures }, placement }: Work): Kind[] {
    if (structures.length === 0) return ['volume', 'slices'];
    return [
      'volume',
      'slices',
      'segmentation',
      ...(placement.isCt ? ['structureSet' as const] : []),
    ];
  }
  function chosen(now: Work): Kind[] {
    const kinds = offered(now).filter((kind) => choices.get().wanted[kind]);
    return kinds.includes('segmentation') && !kinds.includes('volume')
      ? ['volume', ...kinds]
      : kinds;
  }
  const markSaved = (kind: Kind | FileKind, { state: { structures, lengths } }: Work): void =>
    ledger.markSaved(
      kind === 'table' ? [lengths] : kind === 'volume' || kind === 'slices' ? [] : structures,
    );

  async function send(written: Written, job: Job): Promise<void> {
    const { blobs, studyUid, source } = written;
    if (isStored(written)) return;
    for (; written.storedCount < blobs.length; written.storedCount++) {
      job.signal?.throwIfAborted();
      await storeInstance(host, blobs[written.storedCount]);
      job.onProgress?.(written.storedCount / blobs.length);
    }
    choices.set({ stores: choices.get().stores + 1 });
    if (closed.aborted || studyUid !== state.get().study?.StudyInstanceUID) return;
    // It is stored even if the list cannot show it.
    await loadStoredSeries(host, studyUid, source.seriesInstanceUid).catch(() =>
      choices.set({
        warnings: [
          ...choices.get().warnings,
          'The list of series could not be renewed. It will be on a reload.',
        ],
      }),
    );
  }

  async function store(job: Job): Promise<void> {
    allowedWork();
    choices.set({ warnings: [] });
    const { storeImport } = state.get();
    if (storeImport)
      await storeImport(job).catch((error) => {
        throw new InputError(
          `Nothing was saved, since the imported recording must be stored first. ${messageOf(error)}`,
        );
      });
    if (!storedUltrasound(state.get()))
      throw new InputError('Nothing was saved, since the PACS does not list the recording.');
    const now = allowedWork();
    const kinds = chosen(now);
    const [missing, reasons] = [[] as string[], new Set<string>()];
    for (const [at, kind] of kinds.entries()) {
      const part = partOf(job, at / kinds.length, (at + 1) / kinds.length);
      if (kind === 'segmentation' && !isStored(objects.find('volume', now))) {
        missing.push('Segmentation (it needs the volume)');
        continue;
      }
      try {
        const written = await objects.write(kind, now, partOf(part, 0, 0.2));
        await send(written, partOf(part, 0.2, 1));
        choices.set({ warnings: [...choices.get().warnings, ...written.warnings] });
        markSaved(kind, now);
      } catch (error) {
        job.signal?.throwIfAborted();
        const { storedCount = 0, blobs = [] } = objects.find(kind, now) ?? {};
        missing.push(
          KINDS[kind].label +
            (storedCount ? ` (${blobs.length - storedCount} of ${blobs.length} are missing)` : ''),
        );
        reasons.add(messageOf(error));
      }
    }
    if (missing.length > 0)
      throw new InputError(
        `Not saved: ${missing.join(', ')}. Your work is kept. ${[...reasons].join(' ')}`,
      );
  }

  async function pack(job: Job): Promise<void> {
    const now = allowedWork();
    const [kinds, files, warnings] = [chosen(now), [] as BlobFile[], [] as string[]];
    for (const [at, kind] of kinds.entries()) {
      const written = await objects.write(
        kind,
        now,
        partOf(job, at / (kinds.length + 1), (at + 1) / (kinds.length + 1)),
      );
      const nameOf = (n: number): string =>
        kind === 'slices' ? `slices/${String(n + 1).padStart(5, '0')}` : KINDS[kind].fileName;
      files.push(...written.blobs.map((blob, n) => ({ name: `${nameOf(n)}.dcm`, blob })));
      warnings.push(...written.warnings);
    }
    // Browsers let a page start only one download at a time.
    if (files.length === 1) download(files[0].blob, files[0].name);
    else
      download(
        await runInWorker(writeFileTask, { kind: 'zip', files }, job),
        'ultrasound-dicom.zip',
      );
    choices.set({ warnings });
    for (const kind of kinds) markSaved(kind, now);
  }

  async function writeFile(kind: FileKind, job: Job): Promise<void> {
    const [now, { ending }] = [allowedWork(kind !== 'table'), choices.get()];
    download(
      await runInWorker(writeFileTask, fileRequest(kind, now, ending), job),
      fileName(kind, now, ending),
    );
    markSaved(kind, now);
  }

  const run = (label: string, save: (job: Job) => Promise<void>): void =>
    activity.run(label, save, () => undefined);
  return {
    ...{ choices, activity, objects, work, offered, chosen, needsConfirming },
    store: () => run('Storing', store),
    download: () => run('Writing', pack),
    downloadFile: (kind) => run('Writing', (job) => writeFile(kind, job)),
  };
}
