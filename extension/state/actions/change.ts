// The primitives with which actions change the state.
import { pushUndoStep } from '../../host/history';
import type { Display } from '../display';
import type { Session } from '../session';
import type { UndoableFacts, Question, State } from '../state';

/** After the mode is left, late work changes nothing. */
export function set({ store, closed }: Session, changes: Partial<State>): void {
  if (!closed.aborted) store.setState(changes);
}

export function setDisplay(session: Session, changes: Partial<Display>): void {
  set(session, { display: { ...session.store.getState().display, ...changes } });
}

/**
 * Changes the state as one undo step. Returns a function that amends the step, as during a drag.
 */
export function commit(
  session: Session,
  changes: Partial<UndoableFacts>,
): (more: Partial<UndoableFacts>) => void {
  const state = session.store.getState();
  const keys = Object.keys(changes) as (keyof UndoableFacts)[];
  const before = Object.fromEntries(keys.map((key) => [key, state[key]]));
  let after = changes;
  pushUndoStep(session.host, (isUndo) =>
    set(session, { ...(isUndo ? before : after), lastResult: undefined }),
  );
  set(session, changes);
  return (more) => set(session, (after = { ...after, ...more }));
}

/** Gives the index of the answer, or undefined for Cancel. */
export function ask(
  session: Session,
  question: Omit<Question, 'answer'>,
): Promise<number | undefined> {
  session.store.getState().question?.answer();
  return new Promise((resolve) => {
    function answer(index?: number): void {
      set(session, { question: undefined });
      resolve(index);
    }
    set(session, { question: { ...question, answer } });
  });
}

/** Asks only if there is something to lose. */
export async function mayDiscard(session: Session, unsaved: readonly string[]): Promise<boolean> {
  if (unsaved.length === 0 || !session.host.site.allowSaving) return true;
  const text = `Not saved yet: ${unsaved.join(', ')}.`;
  return (await ask(session, { title: 'Lose unsaved work?', text, answers: ['Go on'] })) === 0;
}
