// The making and changing of structures. Each change is a step that can be undone.
import { InputError } from '../../src/common/errors';
import { colourOf, type Structure } from '../../src/formats/structure';
import type { Volume } from '../../src/geometry/grid';
import type { Vec3 } from '../../src/geometry/vector';
import { crop, widen } from '../../src/image/crop';
import { boxAround } from '../../src/image/resample';
import { describeSearch } from '../../src/measure/describe';
import { DOUBTS } from '../../src/measure/doubts';
import type { GreyRange, SegmentOptions } from '../../src/measure/options';
import type { Search } from '../../src/measure/segment';
import { doubtsTask, regionTask, searchTask, shapeTask, traceTask } from '../../src/measure/tasks';
import { partOf, runInWorker, type Job } from '../../src/workers/job';
import { parseNumber } from '../panel/controls';
import { createActivity, type Activity } from '../session/activity';
import type { Session } from '../session/session';
import { createStore, type Store } from '../session/store';
import { nextId, type Measured } from '../session/structures';
import type { DrawingTool } from '../host/drawingTools';

/** How a mask was found, for as long as its threshold can still be moved. */
export interface Found {
  readonly seedMm: Vec3;
  readonly search: Search;
  readonly range: GreyRange;
  readonly automatic: GreyRange;
}

interface Desk {
  readonly selectedId?: number;
  /** What the left mouse button does. */
  readonly tool?: DrawingTool | 'pick';
  readonly past: readonly (readonly Measured[])[];
  /** The range that the slider shows while its region is being found. */
  readonly wanted?: GreyRange;
  readonly contourCount: number;
  readonly brushMm: number;
  readonly filter: NonNullable<SegmentOptions['filter']>;
  readonly filterSize: string;
  readonly dynamicRange: string;
}

export interface Workshop {
  readonly desk: Store<Desk>;
  readonly activity: Activity;
  selected(): Measured | undefined;
  foundFor(structure: Measured): Found | undefined;
  /** Whether the volume has been replaced since it was outlined. */
  isFromBefore(structure: Measured): boolean;
  /** A new structure, or one in place of `old`. */
  outline(seedMm: Vec3, old?: Measured): void;
  setRange(old: Measured, range: GreyRange): void;
  trace(contoursMm: readonly Vec3[][], onDone: () => void): void;
  /** With no mask, all of it was erased. */
  edit(old: Measured, mask: Volume | undefined): void;
  rename(old: Measured, name: string): void;
  remove(old: Measured): void;
  undo(): void;
}

type Made = Omit<Measured, 'id' | 'name' | 'colour'>;

const EDITED = ' Edited by hand.';
const MOST_STEPS = 30;
/** Enough voxels around a mask for the gaps at its edge to be bridged. */
const SURROUND: Vec3 = [8, 8, 8];

export function createWorkshop({ state, pool, closed }: Session): Workshop {
  const desk = createStore<Desk>(
    { past: [], contourCount: 0, brushMm: 4, filter: 'gaussian', filterSize: '', dynamicRange: '' },
    closed,
  );
  const activity = createActivity(pool);
  let found = new WeakMap<Volume, Found>();
  const fromBefore = new WeakSet<Volume>();

  const current = (id: number | undefined): Measured | undefined =>
    state.get().structures.find((each) => each.id === id);
  function volume(): Volume {
    const { shown } = state.get();
    if (shown) return shown.volume;
    throw new InputError('There is no volume to measure.');
  }
  function step(structures: readonly Measured[], isNewStep = true): void {
    if (isNewStep)
      desk.set({ past: [...desk.get().past, state.get().structures].slice(-MOST_STEPS) });
    state.set({ structures });
  }
  function keep(made: Made, id?: number, isNewStep = true): void {
    const { structures } = state.get();
    if (id !== undefined)
      return step(
        structures.map((each) => (each.id === id ? { ...each, ...made } : each)),
        isNewStep,
      );
    const next = nextId(structures);
    step([
      ...structures,
      { ...made, id: next, name: `Structure ${next}`, colour: colourOf(next - 1) },
    ]);
  }
  const measured = async (drawn: Omit<Structure, 'name' | 'colour'>, job: Job): Promise<Made> => ({
    ...drawn,
    ...(await runInWorker(shapeTask, drawn.mask, job)),
  });

  async function threshold(how: Found, job: Job): Promise<Made> {
    const { search, range, automatic } = how;
    const region = await runInWorker(regionTask, { search, range }, partOf(job, 0, 0.5));
    if (!region)
      throw new InputError('At this threshold nothing is left of the structure. Move it back.');
    found.set(region.mask, how);
    const method = describeSearch(search.settings, range, range === automatic);
    const warnings = region.doubts.map((doubt) => DOUBTS[doubt]);
    return measured({ mask: region.mask, method, warnings, isByHand: false }, partOf(job, 0.5, 1));
  }

  /** A leak is doubted for as long as its signs last. A shape that the user drew is what it is. */
  async function drawn(
    mask: Volume,
    before: Pick<Structure, 'method' | 'isByHand' | 'warnings'>,
    job: Job,
  ): Promise<Made> {
    const around = crop(volume(), widen(boxAround(mask.grid, volume().grid), SURROUND));
    const now = (await runInWorker(doubtsTask, { mask, around }, partOf(job, 0, 0.5))).map(
      (doubt) => DOUBTS[doubt],
    );
    const had = (warning: string): boolean => before.warnings.includes(warning);
    const warnings = [
      ...now.filter((warning) => warning === DOUBTS.edge || had(warning)),
      ...[DOUBTS.faint].filter(had),
    ];
    return measured({ ...before, mask, warnings }, partOf(job, 0.5, 1));
  }

  state.watch(['shown'], ({ shown }) => {
    activity.reset();
    found = new WeakMap();
    for (const { mask } of [state.get().structures, ...desk.get().past].flat())
      fromBefore.add(mask);
    desk.set({ tool: undefined, ...(!shown && { past: [] }) });
    if (!shown) state.set({ structures: [] });
  });
  // The newest structure is the one in hand, wherever it came from.
  let known: readonly Measured[] = [];
  state.watch(['structures'], ({ structures }) => {
    const added = structures.findLast(({ id }) => known.every((old) => old.id !== id));
    known = structures;
    desk.set({ selectedId: (added ?? current(desk.get().selectedId) ?? structures.at(-1))?.id });
  });
  activity.state.watch(
    ['status'],
    ({ status }) => status.is !== 'running' && desk.set({ wanted: undefined }),
  );

  function remove({ id }: Measured): void {
    activity.reset();
    step(state.get().structures.filter((each) => each.id !== id));
  }

  return {
    desk,
    activity,
    remove,
    selected: () => current(desk.get().selectedId),
    foundFor: ({ mask }) => found.get(mask),
    isFromBefore: ({ mask }) => fromBefore.has(mask),
    outline(seedMm, old) {
      desk.set({ tool: undefined, wanted: undefined });
      async function find(job: Job): Promise<Made> {
        const { filter, filterSize, dynamicRange } = desk.get();
        const options = {
          filter,
          filterMm: parseNumber(filterSize),
          dynamicRangeDb: parseNumber(dynamicRange),
        };
        const { search, range } = await runInWorker(
          searchTask,
          { volume: volume(), seedMm, options },
          partOf(job, 0, 0.7),
        );
        return threshold({ seedMm, search, range, automatic: range }, partOf(job, 0.7, 1));
      }
      activity.run('Outlining', find, (made) => keep(made, old?.id));
    },
    setRange(old, range) {
      const [how, isRunning] = [found.get(old.mask), desk.get().wanted !== undefined];
      // Cancelling at each move of the slider would show nothing until it stopped.
      async function follow(first: Found, job: Job): Promise<void> {
        for (let done: GreyRange | undefined; ;) {
          const next = desk.get().wanted ?? done ?? range;
          if (next === done) return;
          const made = await threshold({ ...first, range: next }, job);
          keep(made, old.id, done === undefined && first.range === first.automatic);
          done = next;
        }
      }
      desk.set({ wanted: range });
      if (how && !isRunning)
        activity.run(
          'Outlining',
          (job) => follow(how, job),
          () => undefined,
        );
    },
    trace(contoursMm, onDone) {
      const method = `Traced with the live-wire in ${contoursMm.length} contours, and interpolated between them.`;
      async function join(job: Job): Promise<Made> {
        const mask = await runInWorker(
          traceTask,
          { contoursMm, grid: volume().grid },
          partOf(job, 0, 0.6),
        );
        return drawn(mask, { method, isByHand: true, warnings: [] }, partOf(job, 0.6, 1));
      }
      activity.run('Joining the contours', join, (made) => {
        keep(made);
        onDone();
      });
    },
    edit(old, mask) {
      if (!mask) return remove(old);
      const { isByHand, warnings } = old;
      const method = old.method.endsWith(EDITED) ? old.method : old.method + EDITED;
      desk.set({ wanted: undefined });
      activity.run(
        'Measuring',
        (job) => drawn(mask, { method, isByHand, warnings }, job),
        (made) => keep(made, old.id),
      );
    },
    rename: ({ id }, name) =>
      step(state.get().structures.map((each) => (each.id === id ? { ...each, name } : each))),
    undo() {
      const { past } = desk.get();
      activity.reset();
      desk.set({ past: past.slice(0, -1) });
      state.set({ structures: past.at(-1) ?? state.get().structures });
    },
  };
}
