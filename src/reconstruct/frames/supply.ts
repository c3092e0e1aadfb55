// The main thread's side of the workers' frame stores: it knows what each worker holds, and sends
// only what a task lacks.
import type { Lane } from '../../workers/job';
import type { Pool } from '../../workers/pool';
import { sourceRange, type FrameLayout } from './layout';
import { closeStore, openStore, storeFrames } from './store';

/** Small, since a job's first parcels are all filled in one turn of the main thread. */
const PARCEL_BYTES = 2 ** 20;
const PARCELS_IN_FLIGHT = 2;

interface Holding {
  readonly storeId: number;
  /** The least recently used frame comes first. */
  readonly slots: Map<Uint8Array, number>;
  /** Parcels that came back. Reusing them spares the allocator and keeps memory flat. */
  readonly parcels: Uint8Array[];
  /** Resolves when the task before has been sent, so that its frames cannot be evicted first. */
  turn: Promise<unknown>;
}

/** Where a task finds its frames. */
export interface Supplied {
  readonly storeId: number;
  readonly slotCount: number;
  slotOf(pixels: Uint8Array): number;
}

interface FrameRequest {
  readonly layout: FrameLayout;
  readonly frames: readonly Uint8Array[];
  /** How many frames a worker may keep. */
  readonly capacity: number;
}

const createHoldings = (): Map<FrameLayout, Holding> => new Map();
let nextStoreId = 0;

// A failure here ends the thread, which also fails the task that follows.
const unawaited = (sent: Promise<unknown>): Promise<unknown> => sent.catch(() => undefined);

function holdingFor(lane: Lane, layout: FrameLayout): Holding {
  const holdings = lane.local(createHoldings);
  let holding = holdings.get(layout);
  if (!holding) {
    holding = { storeId: nextStoreId++, slots: new Map(), parcels: [], turn: Promise.resolve() };
    holdings.set(layout, holding);
    void unawaited(lane.run(openStore, { storeId: holding.storeId, layout }));
  }
  return holding;
}

function assignSlot({ slots }: Holding, pixels: Uint8Array, capacity: number): number {
  let slot = slots.size;
  if (slots.size >= capacity) {
    const [[evicted, freed]] = slots;
    slots.delete(evicted);
    slot = freed;
  }
  slots.set(pixels, slot);
  return slot;
}

async function deliver(lane: Lane, holding: Holding, request: FrameRequest): Promise<void> {
  const missing = request.frames.filter((pixels) => {
    const slot = holding.slots.get(pixels);
    if (slot === undefined) return true;
    holding.slots.delete(pixels);
    holding.slots.set(pixels, slot);
    return false;
  });
  const [start, end] = sourceRange(request.layout);
  const frameBytes = end - start;
  const perParcel = Math.ceil(PARCEL_BYTES / frameBytes);
  const capacity = Math.max(request.capacity, request.frames.length);
  const inFlight: Promise<unknown>[] = [];
  for (let first = 0; first < missing.length; first += perParcel) {
    if (inFlight.length === PARCELS_IN_FLIGHT) await inFlight.shift();
    lane.signal.throwIfAborted();
    const parcel = holding.parcels.pop() ?? new Uint8Array(perParcel * frameBytes);
    const slots = missing.slice(first, first + perParcel).map((pixels, at) => {
      parcel.set(pixels.subarray(start, end), at * frameBytes);
      return assignSlot(holding, pixels, capacity);
    });
    const delivery = { storeId: holding.storeId, slots, parcel, frameBytes };
    const sent = lane.run(storeFrames, delivery, [parcel.buffer as ArrayBuffer]);
    inFlight.push(unawaited(sent.then((emptied) => holding.parcels.push(emptied))));
  }
}

/** Brings the frames to the lane's worker and calls `send`, which must send its task at once. */
export async function withFrames<Result>(
  lane: Lane,
  request: FrameRequest,
  send: (supplied: Supplied) => Promise<Result>,
): Promise<Result> {
  const holding = holdingFor(lane, request.layout);
  const { storeId, slots } = holding;
  const sending = holding.turn.then(async () => {
    await deliver(lane, holding, request);
    lane.signal.throwIfAborted();
    const slotOf = (pixels: Uint8Array): number => slots.get(pixels) as number;
    return { result: send({ storeId, slotCount: slots.size, slotOf }) };
  });
  holding.turn = unawaited(sending);
  return (await sending).result;
}

/** Frees the workers' copies of the frames in these layouts. No running job may still need them. */
export function releaseFrames(pool: Pool, layouts: readonly FrameLayout[]): void {
  for (const worker of pool.workers) {
    const holdings = worker.local(createHoldings);
    for (const layout of layouts) {
      const holding = holdings.get(layout);
      holdings.delete(layout);
      if (holding) void unawaited(worker.run(closeStore, holding.storeId, [], pool.closed));
    }
  }
}
