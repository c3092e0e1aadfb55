import { alignSweeps, type SweepAlignmentOptions } from '../../src/register/sweeps/alignSweeps';
import { createActivity, type Activity } from '../session/activity';
import type { Session } from '../session/session';
import { createStore, type Store } from '../session/store';
import { arrange, asCorrected, asTracked, isUsed, withFits, type Arrangement } from './arrangement';

/** Apart from each other, and from the red and yellow of the path view. */
const COLOURS = ['#5acce6', '#7ee787', '#d2a8ff', '#ffa657', '#f778ba', '#8b9dff', '#e6edf3'];
export const colourOf = (at: number): string => COLOURS[at % COLOURS.length];

interface Edits {
  readonly entries: Arrangement;
  readonly past: readonly Arrangement[];
  /** The views show the sweeps as tracked, for comparison. */
  readonly showsBefore: boolean;
  readonly method: SweepAlignmentOptions['method'];
}

/** The only writer of the session's sweeps. */
export interface Editor {
  readonly edits: Store<Edits>;
  /** Fetching further sweeps, and aligning. */
  readonly activity: Activity;
  change(entries: Arrangement): void;
  undo(): void;
  align(): void;
}

export function createEditor({ state, pool, closed }: Session): Editor {
  const fresh = { past: [], showsBefore: false };
  const edits = createStore<Edits>({ ...fresh, entries: [], method: 'gradient' }, closed);
  const activity = createActivity(pool);

  state.watch(['recordings'], ({ recordings }) => {
    activity.reset();
    const sweeps = recordings.map(({ sweep }) => sweep);
    edits.set({ ...fresh, entries: arrange(sweeps, edits.get().entries) });
  });
  edits.watch(['entries', 'showsBefore'], ({ entries, showsBefore }) =>
    state.set({
      sweeps: entries.filter(isUsed).map(showsBefore ? asTracked : asCorrected),
      sweepColours: entries.flatMap((entry, at) => (isUsed(entry) ? colourOf(at) : [])),
    }),
  );

  function go(entries: Arrangement, past: Edits['past']): void {
    // A search under way was for the sweeps as they were.
    activity.reset();
    edits.set({ entries, past, showsBefore: false });
  }
  const change = (entries: Arrangement): void =>
    go(entries, [...edits.get().past, edits.get().entries]);

  return {
    edits,
    activity,
    change,
    undo() {
      const { past } = edits.get();
      if (past.length > 0) go(past[past.length - 1], past.slice(0, -1));
    },
    align() {
      const { entries, method } = edits.get();
      const used = entries.filter(isUsed);
      const baseline = used.findIndex(({ role }) => role === 'baseline');
      activity.run(
        'Aligning the sweeps',
        (job) => alignSweeps(used.map(asTracked), { method, baseline }, job),
        (fits) => change(withFits(entries, fits)),
      );
    },
  };
}
