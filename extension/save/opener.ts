import { InputError } from '../../src/common/errors';
import type { BlobFile } from '../../src/formats/blobTasks';
import { describesSavedVolume } from '../../src/formats/dicom/derivedNames';
import { colourOf, moveStructure } from '../../src/formats/structure';
import { invert } from '../../src/geometry/affine';
import { finestSpacingMm, moveVolume } from '../../src/geometry/grid';
import type { Reopened } from '../../src/measure/resultFiles';
import { readResultTask } from '../../src/measure/resultTasks';
import { shapeTask } from '../../src/measure/tasks';
import { madeSchema, type Made } from '../../src/reconstruct/describe';
import { partOf, runInWorker, type Job } from '../../src/workers/job';
import { fetchSeries } from '../host/archive';
import { isResult, seriesOfStudy, type FoundSeries } from '../host/search';
import { createActivity, type Activity } from '../session/activity';
import type { Session, ShownVolume } from '../session/session';
import { createStore, type Store } from '../session/store';
import { nextId, type Measured } from '../session/structures';
import type { Kind } from './objects';
import { wayBack } from './placement';
import type { Saver } from './saver';
import type { Ledger } from './unsaved';

export interface Opener {
  /** The saved volumes and structures of the open study and of the CT's. */
  readonly state: Store<{ readonly saved: readonly FoundSeries[] }>;
  readonly searching: Activity;
  readonly opening: Activity;
  open(series: FoundSeries): void;
  openFiles(files: readonly File[]): void;
}

const isSameStructure = (a: Omit<Measured, 'id'>, b: Omit<Measured, 'id'>): boolean =>
  a.name === b.name && Math.abs(a.figures.volumeMl / b.figures.volumeMl - 1) < 1e-6;

export function createOpener(
  session: Session,
  saver: Saver,
  making: WeakMap<ShownVolume, Made>,
  ledger: Ledger,
): Opener {
  const { host, pool, state, closed } = session;
  const list: Opener['state'] = createStore({ saved: [] as readonly FoundSeries[] }, closed);
  const [searching, opening] = [createActivity(pool), createActivity(pool)];

  function search(): void {
    const { study, ct } = state.get();
    const uids = new Set(
      [study?.StudyInstanceUID ?? [], ct?.identity.StudyInstanceUID ?? []].flat(),
    );
    const find = (): Promise<FoundSeries[][]> =>
      Promise.all([...uids].map((uid) => seriesOfStudy(host, uid)));
    searching.run('Looking for saved results', find, (found) =>
      list.set({ saved: found.flat().filter(isResult) }),
    );
  }
  state.watch(['study', 'ct'], search);
  saver.choices.watch(['stores'], search);
  state.watch(['recordings'], opening.reset);

  async function fetchResult(series: FoundSeries, job: Job): Promise<Reopened> {
    const files = await fetchSeries(host, series, partOf(job, 0, 0.8));
    return runInWorker(
      readResultTask,
      files.map((file) => ({ ...file, name: series.description })),
      partOf(job, 0.8, 1),
    );
  }

  function shownOf(result: Reopened): ShownVolume | undefined {
    if (!result.volume) return undefined;
    const { data: made } = madeSchema.safeParse(result.record?.reconstruction);
    if (!made)
      throw new InputError(
        'This volume does not say how it was made, so it can be shown only as the fourth view.',
      );
    const volume = moveVolume(result.volume, wayBack(result, state.get()));
    const warnings = [
      'This is a saved volume, which may come from other sweeps or settings than those below.',
    ];
    if (!result.instance)
      warnings.push('Its slices were resampled for planning, and may be coarser than it was.');
    if (result.record?.untrusted)
      warnings.push('It was saved by an alignment that is NOT TRUSTED.');
    const shown = {
      maxDistanceMm: 0,
      ...made,
      volume,
      spacingMm: finestSpacingMm(volume.grid),
      sweepCount: made.corrections.length,
      seconds: 0,
      warnings,
    };
    making.set(shown, made);
    return shown;
  }

  /** So that storing again does not store it twice. */
  function adopt(kind: Kind, result: Reopened): void {
    const [work, { instance, frameOfReferenceUid = '', record = {} }] = [saver.work(), result];
    if (!work || !instance) return;
    const toFrame = invert(wayBack(result, work.state));
    const placement = { ...work.placement, toFrame, frameOfReferenceUid, record };
    const written = { ...instance, studyUid: '', storedCount: 1 };
    saver.objects.adopt(kind, { ...work, placement }, written);
  }

  function run(read: (job: Job) => Promise<Reopened>, isFromPacs: boolean): void {
    async function load(job: Job): Promise<() => void> {
      const result = await read(partOf(job, 0, 0.4));
      const back = wayBack(result, state.get());
      const base = list.get().saved.find(({ seriesUid }) => seriesUid === result.volumeSeriesUid);
      const withVolume = base ? await fetchResult(base, partOf(job, 0.4, 0.9)) : result;
      const shown = shownOf(withVolume);
      const opened: Omit<Measured, 'id'>[] = [];
      for (const each of result.structures.map((structure) => moveStructure(structure, back))) {
        opened.push({ ...each, ...(await runInWorker(shapeTask, each.mask, partOf(job, 0.9, 1))) });
      }
      return () => {
        if (shown) {
          session.loading.reset();
          state.set({ shown });
          if (base || isFromPacs) adopt('volume', withVolume);
        }
        const { structures } = state.get();
        const added = opened
          .filter((each) => !structures.some((old) => isSameStructure(old, each)))
          .map((each, at) => ({
            ...each,
            id: nextId(structures) + at,
            colour: colourOf(nextId(structures) + at - 1),
          }));
        ledger.markSaved(added);
        state.set({ structures: [...structures, ...added] });
        if (base && isFromPacs && structures.length === 0) adopt('segmentation', result);
      };
    }
    opening.run('Opening', load, (show) => show());
  }

  const open = (series: FoundSeries): void => run((job) => fetchResult(series, job), true);
  state.watch(['pickedResult'], ({ pickedResult }) => pickedResult && open(pickedResult));
  // Read as a sweep, a saved volume would lose its grid, and its empty voxels would pass for fluid.
  state.watch(['shown'], ({ shown, study, recordings: [recording] }) => {
    const { seriesInstanceUid: seriesUid, description = '' } = recording?.source ?? {};
    if (!shown?.seconds || !study || !seriesUid || !describesSavedVolume(description)) return;
    open({ studyUid: study.StudyInstanceUID, seriesUid, modality: 'US', description });
  });

  return {
    state: list,
    searching,
    opening,
    open,
    openFiles(chosen) {
      const files: BlobFile[] = chosen.map((blob) => ({ name: blob.name, blob }));
      run((job) => runInWorker(readResultTask, files, job), false);
    },
  };
}
