import type { Volume } from '../../src/geometry/grid';
import { resampleMaskTask } from '../../src/measure/tasks';
import { runInWorker } from '../../src/workers/job';
import { addLabelmap, prepareLabelmaps, type Labelmap } from '../host/labelmap';
import { createActivity, type Activity } from '../session/activity';
import type { Session } from '../session/session';
import type { Measured } from '../session/structures';
import type { Workshop } from './workshop';

/** A stroke has ended when it has changed nothing for this long. */
const REST_MS = 250;

/**
 * Keeps the selected structure and the host's segmentation the same, in both directions. It holds one
 * structure only, so that structures may overlap. Gives the activity that can fail at it.
 */
export function mirrorSelected(
  { host, state, pool, closed }: Session,
  workshop: Workshop,
): Activity {
  const activity = createActivity(pool);
  let mirror:
    { readonly life: AbortController; readonly made: Promise<Labelmap | undefined> } | undefined;
  let held:
    { readonly labelmap: Labelmap; readonly of: Measured; readonly mask?: Volume } | undefined;
  let rest: ReturnType<typeof setTimeout> | undefined;

  const isWorking = (): boolean => workshop.activity.state.get().status.is === 'running';
  const publish = (): void => state.set({ isMeasuring: rest !== undefined || isWorking() });

  function takeEdit(): void {
    if (rest === undefined) return;
    clearTimeout(rest);
    rest = undefined;
    if (held) {
      held = { ...held, mask: held.labelmap.read() };
      workshop.edit(held.of, held.mask);
    }
    publish();
  }
  function onEdited(): void {
    clearTimeout(rest);
    rest = setTimeout(takeEdit, REST_MS);
    // The figures under way are for a mask that has changed again.
    workshop.activity.reset();
  }
  function drop(): void {
    takeEdit();
    activity.reset();
    mirror?.life.abort();
    mirror = held = undefined;
  }

  function show(): void {
    const [structure, { shown, viewsReady }] = [workshop.selected(), state.get()];
    if (!structure || !shown || !viewsReady) return drop();
    const isSame = held?.of.id === structure.id;
    if (
      isSame &&
      (held?.mask === structure.mask ||
        rest !== undefined ||
        (isWorking() && held?.of.mask === structure.mask))
    ) {
      if (held?.mask === structure.mask) held = { ...held, of: structure };
      return;
    }
    takeEdit();
    const { grid } = shown.volume;
    const life = mirror?.life ?? new AbortController();
    const { made } = (mirror ??= { life, made: addLabelmap(host, grid, onEdited, life.signal) });
    activity.run(
      'Showing the structure',
      (job) =>
        Promise.all([made, runInWorker(resampleMaskTask, { mask: structure.mask, grid }, job)]),
      ([labelmap, mask]) => {
        labelmap?.write(mask, structure.colour);
        held = labelmap && { labelmap, of: structure, mask: structure.mask };
      },
    );
  }

  prepareLabelmaps(host, () => {
    drop();
    show();
  });
  state.watch(['shown'], drop);
  state.watch(['structures', 'viewsReady'], show);
  workshop.desk.watch(['selectedId'], show);
  workshop.activity.state.watch(['status'], ({ status }) => {
    publish();
    // An edit that was cancelled must not stay on screen with the old figures.
    if (status.is !== 'running') show();
  });
  closed.addEventListener('abort', () => {
    clearTimeout(rest);
    mirror?.life.abort();
  });
  return activity;
}
