// The primitives with which actions change the state.
import { digestOf } from '../../../src/visit/digest';
import { asNoNewWork, workOf } from '../../../src/visit/save';
import { withMaker } from '../../../src/visit/signatures';
import { EMPTY_VISIT, type Visit } from '../../../src/visit/visit';
import { pushUndoStep } from '../../host/history';
import { signedInName } from '../../host/user';
import { unsavedWorkOf } from '../derived';
import type { Display } from '../display';
import type { Session } from '../session';
import type { Question, State } from '../state';

/** After the mode is left, late work changes nothing. */
export function set({ store, closed }: Session, changes: Partial<State>): void {
  if (!closed.aborted) store.setState(changes);
}

export function setDisplay(session: Session, changes: Partial<Display>): void {
  set(session, { display: { ...session.store.getState().display, ...changes } });
}

/** From the sign-in where there is one, else as typed. */
export const userNameOf = ({ host, store }: Session): string =>
  signedInName(host) ?? store.getState().typedName ?? '';

/** Sessions that are opening stored work, of which the user is not the maker. */
const opening = new WeakSet<Session>();

/** The part of a visit that differs from the state. One made from an older state has its other keys too. */
function changesIn(visit: Partial<Visit>, state: State): Partial<Visit> {
  const entries = Object.entries(visit) as [keyof Visit, unknown][];
  return Object.fromEntries(
    entries.filter(([key, value]) => key in EMPTY_VISIT && value !== state[key]),
  );
}

/**
 * Changes the visit as one undo step. Give it what a function of the engine made of the present
 * state. Returns a function that amends the step, as during a drag.
 */
export function commit(session: Session, visit: Partial<Visit>): (more: Partial<Visit>) => void {
  const state = session.store.getState();
  let after: Partial<Visit> = {};
  const before: Record<string, unknown> = {};
  function amend(more: Partial<Visit>): void {
    const now = session.store.getState();
    const changed = { ...now, ...more };
    const { signatures } = opening.has(session)
      ? changed
      : withMaker(now, changed, userNameOf(session), new Date());
    const changes = changesIn({ ...more, signatures }, now);
    for (const key of Object.keys(changes) as (keyof Visit)[])
      if (!(key in before)) before[key] = now[key];
    after = { ...after, ...changes };
    set(session, changes);
  }
  if (Object.keys(changesIn(visit, state)).length > 0) {
    pushUndoStep(session.host, (isUndo) =>
      set(session, { ...(isUndo ? before : after), lastResult: undefined }),
    );
  }
  amend(visit);
  return amend;
}

/** For a change that is no work of the user's, so that closing the visit would lose nothing by it. */
export function withoutNewWork(session: Session, change: () => void): void {
  const before = session.store.getState();
  opening.add(session);
  try {
    change();
  } finally {
    opening.delete(session);
  }
  set(session, { saved: asNoNewWork(before, session.store.getState()).saved });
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

/**
 * Asks only if there is something to lose that the user has not given up. Call it again just before
 * the visit is replaced, since they can go on working while the next one is read.
 */
export async function mayDiscard(session: Session): Promise<boolean> {
  const state = session.store.getState();
  const [unsaved, work] = [unsavedWorkOf(state), digestOf(workOf(state))];
  if (unsaved.length === 0 || !session.host.site.allowSaving || work === state.givenUp) return true;
  const text = `Not saved yet: ${unsaved.join(', ')}.`;
  const answer = await ask(session, { title: 'Lose unsaved work?', text, answers: ['Go on'] });
  if (answer === 0) set(session, { givenUp: work });
  return answer === 0;
}
