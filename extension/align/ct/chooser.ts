import { InputError } from '../../../src/common/errors';
import { readCtTask } from '../../../src/formats/alignmentTasks';
import type { Identity } from '../../../src/formats/dicom/identity';
import { partOf, runInWorker, type Job } from '../../../src/workers/job';
import { fetchSeries } from '../../host/archive';
import { identityOfInstance, isSamePatient } from '../../host/identity';
import type { Instance } from '../../host/ohif';
import { seriesOfPatient, seriesOfStudy, type FoundSeries } from '../../host/search';
import { createActivity, type Activity } from '../../session/activity';
import type { OpenCt } from '../../session/alignment';
import type { Session } from '../../session/session';
import { createStore, type Store } from '../../session/store';

interface ChooserState {
  /** The open study's first, then those of other studies. Undefined until the first answer. */
  readonly found?: readonly FoundSeries[];
  /** A CT that has been read, and waits for the word that it is of the same person. */
  readonly foreign?: { readonly identity: Identity; accept(): void };
}

export interface CtChooser {
  readonly state: Store<ChooserState>;
  readonly searching: Activity;
  readonly opening: Activity;
  searchPatient(patientId: string): void;
  open(series: FoundSeries, onOpened?: () => void): void;
}

export const isCt = ({ modality }: FoundSeries): boolean => modality === 'CT';

export function createCtChooser({ host, pool, state: session, closed }: Session): CtChooser {
  const state = createStore<ChooserState>({}, closed);
  const [searching, opening] = [createActivity(pool), createActivity(pool)];
  const patient = (): Identity => identityOfInstance(session.get().study as Instance);

  function addFound(more: readonly FoundSeries[]): void {
    const { found = [] } = state.get();
    const isNew = ({ seriesUid }: FoundSeries): boolean =>
      found.every((old) => old.seriesUid !== seriesUid);
    state.set({ found: [...found, ...more.filter(isNew)] });
  }

  async function searchOwn(): Promise<FoundSeries[]> {
    const { StudyInstanceUID = '', PatientID } = patient();
    addFound(await seriesOfStudy(host, StudyInstanceUID));
    return PatientID ? seriesOfPatient(host, PatientID) : [];
  }
  session.watch(['study'], () => searching.run('Looking for CTs', searchOwn, addFound));

  async function searchOther(patientId: string): Promise<FoundSeries[]> {
    const found = await seriesOfPatient(host, patientId);
    if (!found.some(isCt)) throw new InputError('No CT has that patient ID. Give it in full.');
    return found.map((series) => ({
      ...series,
      description: `${patientId}: ${series.description}`,
    }));
  }

  async function read(series: FoundSeries, job: Job): Promise<OpenCt> {
    const label = series.description;
    const files = await fetchSeries(host, series, partOf(job, 0, 0.8));
    const named = files.map((file) => ({ ...file, name: label }));
    return { ...(await runInWorker(readCtTask, named, partOf(job, 0.8, 1))), label };
  }

  function open(series: FoundSeries, onOpened?: () => void): void {
    state.set({ foreign: undefined });
    opening.run(
      'Loading the CT',
      (job) => read(series, job),
      (ct) => {
        const accept = (): void => {
          state.set({ foreign: undefined });
          // The alignment goes in the same step, so that no view ever pairs it with the new CT.
          session.set({ ct, alignment: undefined, layout: 'apart' });
          onOpened?.();
        };
        if (isSamePatient(patient(), ct.identity)) accept();
        else state.set({ foreign: { identity: ct.identity, accept } });
      },
    );
  }

  return {
    state,
    searching,
    opening,
    open,
    searchPatient: (id) => searching.run('Looking for CTs', () => searchOther(id), addFound),
  };
}
