import { createStore, type StoreApi } from 'zustand/vanilla';
import { EMPTY_VISIT } from '../../src/visit/visit';
import type { Pool } from '../../src/workers/pool';
import type { Host } from '../host/host';
import { INITIAL_DISPLAY } from './display';
import type { ActivityName, State } from './state';

/** Lasts from entering the mode until leaving it. */
export interface Session {
  readonly host: Host;
  readonly pool: Pool;
  readonly store: StoreApi<State>;
  /** What stops each running activity. */
  readonly running: Map<ActivityName, { readonly stop: AbortController; cancel(): void }>;
  /** Aborts on leaving the mode. Tie each listener and resource to it where it is made. */
  readonly closed: AbortSignal;
}

const initialState = (): State => ({
  ...EMPTY_VISIT,
  isReady: false,
  series: [],
  savedRegistrations: [],
  hasDownloaded: false,
  notes: [],
  display: INITIAL_DISPLAY,
  activities: {},
});

export function createSession(host: Host, pool: Pool): Session {
  const store = createStore<State>(initialState);
  // The host keeps some of our callbacks after we leave, and through them would keep the pixels.
  pool.closed.addEventListener('abort', () =>
    queueMicrotask(() => store.setState(initialState(), true)),
  );
  return { host, pool, store, running: new Map(), closed: pool.closed };
}

/** Calls `listener` after any of the selected values has changed, until `until` aborts. */
export function watch(
  { store, closed }: Session,
  select: (state: State) => readonly unknown[],
  listener: (state: State) => void,
  until: AbortSignal = closed,
): void {
  let previous = select(store.getState());
  const unsubscribe = store.subscribe(() => {
    const now = select(store.getState());
    if (closed.aborted || now.every((value, at) => value === previous[at])) return;
    previous = now;
    listener(store.getState());
  });
  until.addEventListener('abort', unsubscribe);
}
