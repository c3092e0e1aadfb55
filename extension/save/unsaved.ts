import { askBeforeLeaving } from '../host/leaving';
import type { Session } from '../session/session';
import { mayDiscard } from '../session/structures';

/** Knows what has been saved. Values are replaced when they change, so a changed one is unknown to it. */
export interface Ledger {
  markSaved(things: readonly object[]): void;
}

export function guardUnsaved({ state, closed }: Session): Ledger {
  const saved = new WeakSet<object>();
  function publish(): void {
    const { structures, lengths } = state.get();
    const names = structures.filter((each) => !saved.has(each)).map(({ name }) => name);
    state.set({
      unsaved: [...names, ...(lengths.length > 0 && !saved.has(lengths) ? ['the lengths'] : [])],
    });
  }
  state.watch(['structures', 'lengths'], publish);

  function atStake(): string[] {
    const { unsaved, alignment } = state.get();
    return [
      ...unsaved,
      ...(alignment && alignment.method !== 'shared' && !alignment.saved ? ['the alignment'] : []),
    ];
  }
  askBeforeLeaving(
    () => atStake().length > 0,
    () => mayDiscard({ unsaved: atStake() }),
    closed,
  );

  return {
    markSaved(things) {
      for (const thing of things) saved.add(thing);
      publish();
    },
  };
}
