import { IDENTITY } from '../../src/geometry/affine';
import { watchCoordinates, type Alignment } from '../session/alignment';
import type { Session, SessionState } from '../session/session';
import { createStore, type Store } from '../session/store';
import type { Desk } from './desk';

type Step = Alignment | undefined;

/** The only writer of the session's alignment. Steps are kept whole, so an undo is exact. */
export interface History {
  readonly steps: Store<{ readonly past: readonly Step[]; readonly future: readonly Step[] }>;
  /** A new step. */
  apply(alignment: Alignment): void;
  /** A new step that may lie anywhere: the views fuse and go to it. */
  jumpTo(alignment: Alignment): void;
  /** Changes the latest step, as a drag does. */
  amend(alignment: Alignment): void;
  markSaved(alignment: Alignment, saved: Alignment['saved']): void;
  undo(): void;
  redo(): void;
  /** Back to how the images came, as a step that can be undone. */
  reset(): void;
}

function asOpened({ ct, recordings }: SessionState): Step {
  const uid = ct?.frameOfReferenceUid;
  const isShared = uid && uid === recordings[0]?.sweep.frameOfReferenceUid;
  return isShared ? { usToCt: IDENTITY, method: 'shared', trusted: true } : undefined;
}

export function createHistory({ state, closed }: Session, desk: Desk): History {
  const steps: History['steps'] = createStore({ past: [], future: [] }, closed) as History['steps'];
  const refit = (): void => desk.set({ refits: desk.get().refits + 1 });

  /** Images that are not aligned are never fused. */
  function show(alignment: Step): void {
    const { layout, alignment: before } = state.get();
    const mustPart = !alignment && (layout === 'fused' || layout === 'beside');
    const canFuse = alignment && !before && layout === 'apart';
    state.set({ alignment, layout: mustPart ? 'apart' : canFuse ? 'fused' : layout });
    if (desk.get().doubted) desk.set({ doubted: undefined });
    if (mustPart || canFuse) refit();
  }
  function apply(alignment: Step): void {
    steps.set({ past: [...steps.get().past, state.get().alignment], future: [] });
    show(alignment);
  }
  function travel(from: 'past' | 'future', to: 'past' | 'future'): void {
    const now = steps.get();
    if (now[from].length === 0) return;
    steps.set({ [from]: now[from].slice(0, -1), [to]: [...now[to], state.get().alignment] });
    show(now[from].at(-1));
  }

  watchCoordinates(state, (now) => {
    steps.set({ past: [], future: [] });
    show(asOpened(now));
  });

  return {
    steps,
    apply,
    jumpTo(alignment) {
      apply(alignment);
      if (state.get().layout !== 'beside') state.set({ layout: 'fused' });
      refit();
    },
    amend: show,
    markSaved({ usToCt }, saved) {
      const mark = (step: Step): Step =>
        step?.usToCt === usToCt && step.saved !== 'stored' ? { ...step, saved } : step;
      const { past, future } = steps.get();
      steps.set({ past: past.map(mark), future: future.map(mark) });
      state.set({ alignment: mark(state.get().alignment) });
    },
    undo: () => travel('past', 'future'),
    redo: () => travel('future', 'past'),
    reset: () => apply(asOpened(state.get())),
  };
}
