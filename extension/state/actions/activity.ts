// Long-running tasks, with their progress, cancellation and failure.
import { InputError, isCancellation, isOutOfMemory } from '../../../src/common/errors';
import { optionRequestOf } from '../../../src/formats/values/readOptions';
import { isReconstructed, type ReconstructedVisit } from '../../../src/visit/visit';
import type { Job } from '../../../src/workers/job';
import { visitOf } from '../derived';
import type { Session } from '../session';
import type { Activity, ActivityName } from '../state';
import { set } from './change';

/** Each report redraws the progress bar. */
const MIN_PROGRESS_STEP = 0.01;

export function messageOf(error: unknown): string {
  // The message of such an error names an option of the command line.
  if (error instanceof InputError) return optionRequestOf(error)?.question ?? error.message;
  if (isOutOfMemory(error))
    return 'There is not enough memory. Close other tabs, or use the command line.';
  return `Something unexpected went wrong: ${(error as Error | undefined)?.message ?? error}`;
}

function report(session: Session, name: ActivityName, activity: Activity | undefined): void {
  const { activities } = session.store.getState();
  if (activities[name] !== activity)
    set(session, { activities: { ...activities, [name]: activity } });
}

function end(session: Session, name: ActivityName, outcome?: Activity): void {
  session.running.get(name)?.stop.abort();
  session.running.delete(name);
  report(session, name, outcome);
}

/** Stops the work and clears any message, as when its input has been removed. */
export function stop(session: Session, ...names: ActivityName[]): void {
  for (const name of names) end(session, name);
}

/** Cancels the work for the user, and offers to try again. */
export const cancel = (session: Session, name: ActivityName): void =>
  session.running.get(name)?.cancel();

/**
 * Replaces any work of this name. `apply` gets the result, unless the work was cancelled or replaced.
 * Work that ends by `declined()` leaves no message.
 */
export function run<Result>(
  session: Session,
  name: ActivityName,
  label: string,
  work: (job: Job & { readonly signal: AbortSignal }) => Promise<Result>,
  apply: (result: Result) => void = () => undefined,
): void {
  const retry = (): void => run(session, name, label, work, apply);
  const controller = new AbortController();
  const signal = AbortSignal.any([controller.signal, session.closed]);
  const message = `${label} was cancelled.`;
  end(session, name, { is: 'running', label });
  session.running.set(name, {
    stop: controller,
    cancel: () => end(session, name, { is: 'cancelled', message, retry }),
  });
  let reported = -1;
  function onProgress(share: number): void {
    if (signal.aborted || Math.abs(share - reported) < MIN_PROGRESS_STEP) return;
    report(session, name, { is: 'running', label, share: (reported = share) });
  }
  async function perform(): Promise<void> {
    const result = await work({ pool: session.pool, signal, onProgress });
    if (!signal.aborted) apply(result);
    // `apply` may have started the next step under the same name.
    if (!signal.aborted) end(session, name);
  }
  perform().catch((error) => {
    if (signal.aborted) return;
    const failure = { is: 'failed', message: messageOf(error), error, retry } as const;
    end(session, name, isCancellation(error) ? undefined : failure);
  });
}

/** To throw where the user has answered a question with Cancel. */
export const declined = (): Error => new DOMException('Declined.', 'AbortError');

/** The visit, if the volume on screen is the one that it describes. */
export function currentVisit({ store }: Session): ReconstructedVisit {
  const visit = visitOf(store.getState());
  if (isReconstructed(visit)) return visit;
  throw new InputError(
    'The volume on screen is not the final one. Wait for the reconstruction, and turn off Show as tracked.',
    { code: 'STALE_PICTURE' },
  );
}
