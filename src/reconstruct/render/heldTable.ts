// A worker holds the last table of pieces that it was sent, so that a block only names its rows.
import type { Lane } from '../../workers/job';

export interface TableReference {
  readonly id: number;
  /** Absent if the worker holds it. */
  readonly table?: Float64Array;
}

const createLastSent = (): { last?: TableReference } => ({});
let nextId = 0;

/** The task that carries the result must be sent at once. */
export function referTo(table: Float64Array, lane: Lane): TableReference {
  const sent = lane.local(createLastSent);
  if (sent.last?.table === table) return { id: sent.last.id };
  return (sent.last = { id: nextId++, table });
}

let held: TableReference | undefined;

/** In the worker. */
export function tableIn(reference: TableReference): Float64Array {
  if (reference.table) held = reference;
  if (held?.id === reference.id && held.table) return held.table;
  throw new Error('A task asked for pieces that this worker was never sent.');
}
