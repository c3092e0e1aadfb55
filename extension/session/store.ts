import { useSyncExternalStore } from 'react';

/** An observable record. Values are replaced, never changed in place. */
export interface Store<State extends object> {
  get(): State;
  set(changes: Partial<State>): void;
  /** Gives the function that ends the subscription. */
  subscribe(listener: () => void): () => void;
  /** Calls `listener` after any of these fields has changed. */
  watch(keys: readonly (keyof State)[], listener: (state: State) => void): () => void;
}

/** After `closed` aborts, changes are ignored: late work can then show nowhere. */
export function createStore<State extends object>(
  initial: State,
  closed: AbortSignal,
): Store<State> {
  let state = initial;
  const listeners = new Set<() => void>();
  closed.addEventListener('abort', () => {
    listeners.clear();
    state = initial;
  });
  const subscribe = (listener: () => void): (() => void) => {
    listeners.add(listener);
    return () => listeners.delete(listener);
  };
  return {
    get: () => state,
    subscribe,
    set(changes) {
      if (closed.aborted) return;
      state = { ...state, ...changes };
      for (const listener of [...listeners]) listener();
    },
    watch(keys, listener) {
      let seen = state;
      return subscribe(() => {
        const changed = keys.some((key) => seen[key] !== state[key]);
        seen = state;
        if (changed) listener(state);
      });
    },
  };
}

/** One field of a store, for a component that is drawn again when it changes. */
export function useField<State extends object, Key extends keyof State>(
  store: Store<State>,
  key: Key,
): State[Key] {
  return useSyncExternalStore(store.subscribe, () => store.get()[key]);
}
