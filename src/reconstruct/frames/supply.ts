// The main thread's side of the workers' frame stores: it knows which frames each worker holds, and
// sends only those that a task lacks. A worker reads frames in a file or in shared memory itself; others
// are copied, which is many times faster than reading them from a `Blob`.
import { isInFile, partOfSource, type ByteSource } from '../../common/fileRange';
import { isShared } from '../../common/sharedMemory';
import type { Lane } from '../../workers/job';
import type { Pool } from '../../workers/pool';
import { sourceRange, type FrameLayout } from './layout';
import { closeStore, openStore, readFrames, storeFrames, type FrameBatch } from './store';

/** Small, since a job's first batches are all copied in one turn of the main thread. */
const COPIED_BATCH_BYTES = 2 ** 20;
/** A batch must end soon after a cancel, or its worker is stopped and loses all its frames. */
const READ_BATCH_BYTES = 2 ** 25;
const BATCHES_IN_FLIGHT = 2;

/** What one worker's store holds. */
interface StoreIndex {
  readonly storeId: number;
  readonly opened: Promise<unknown>;
  /** The least recently used frame comes first. */
  readonly slots: Map<ByteSource, number>;
  /** Batch buffers that the worker sent back. Reusing them keeps memory flat. */
  readonly spareBuffers: Uint8Array[];
  /** Resolves when the task before has been sent, so that its frames cannot be evicted first. */
  previousSend: Promise<unknown>;
}

/** Where a task finds its frames. */
interface Supplied {
  /** The frames that the task has yet to read, which it must do first. */
  readonly batch: FrameBatch;
  readonly slotCount: number;
  /** In the order asked for. */
  readonly slots: Int32Array;
}

interface FrameRequest {
  readonly layout: FrameLayout;
  readonly frames: readonly ByteSource[];
  /** How many frames a worker may keep. */
  readonly capacity: number;
}

const createIndexes = (): Map<FrameLayout, StoreIndex> => new Map();
let nextStoreId = 0;

/** For a task whose failure is looked at later, or does not matter. */
function unawaited(sent: Promise<unknown>): Promise<unknown> {
  sent.catch(() => undefined);
  return sent;
}

function indexFor(lane: Pick<Lane, 'local' | 'run'>, layout: FrameLayout): StoreIndex {
  const indexes = lane.local(createIndexes);
  let index = indexes.get(layout);
  if (!index) {
    const storeId = nextStoreId++;
    const opened = unawaited(lane.run(openStore, { storeId, layout }));
    index = {
      storeId,
      opened,
      slots: new Map(),
      spareBuffers: [],
      previousSend: Promise.resolve(),
    };
    indexes.set(layout, index);
  }
  return index;
}

function assignSlot({ slots }: StoreIndex, pixels: ByteSource, capacity: number): number {
  let slot = slots.size;
  if (slots.size >= capacity) {
    const [[evicted, freed]] = slots;
    slots.delete(evicted);
    slot = freed;
  }
  slots.set(pixels, slot);
  return slot;
}

const needsCopy = (pixels: ByteSource): pixels is Uint8Array =>
  !isInFile(pixels) && !isShared(pixels);

/** Sends the missing frames, but for a last batch that the worker can read itself, which it gives. */
async function sendMissing(
  lane: Lane,
  index: StoreIndex,
  request: FrameRequest,
): Promise<{ batch: FrameBatch; inFlight: Promise<unknown>[] }> {
  const { storeId } = index;
  // Frames may share their pixels, as those with no flow do.
  const missing = [...new Set(request.frames)].filter((pixels) => {
    const slot = index.slots.get(pixels);
    if (slot === undefined) return true;
    index.slots.delete(pixels);
    index.slots.set(pixels, slot);
    return false;
  });
  const [start, end] = sourceRange(request.layout);
  const capacity = Math.max(request.capacity, request.frames.length);
  const slotsFor = (frames: ByteSource[]): number[] =>
    frames.map((pixels) => assignSlot(index, pixels, capacity));

  const frameBytes = end - start;
  const inFlight: Promise<unknown>[] = [];
  async function sendInTurn(send: () => Promise<unknown>): Promise<void> {
    if (inFlight.length === BATCHES_IN_FLIGHT) await Promise.all([index.opened, inFlight.shift()]);
    lane.signal.throwIfAborted();
    inFlight.push(unawaited(send()));
  }

  const perCopy = Math.ceil(COPIED_BATCH_BYTES / frameBytes);
  async function sendCopies(batch: Uint8Array[]): Promise<void> {
    const buffer = index.spareBuffers.pop() ?? new Uint8Array(perCopy * frameBytes);
    const frames = batch.map((pixels, at) => {
      buffer.set(pixels.subarray(start, end), at * frameBytes);
      return buffer.subarray(at * frameBytes, (at + 1) * frameBytes);
    });
    const input = { storeId, slots: slotsFor(batch), frames, buffer };
    index.spareBuffers.push(await lane.run(storeFrames, input, [buffer.buffer as ArrayBuffer]));
  }
  const toCopy = missing.filter(needsCopy);
  while (toCopy.length > 0) await sendInTurn(() => sendCopies(toCopy.splice(0, perCopy)));

  const toRead = missing.filter((pixels) => !needsCopy(pixels));
  const perRead = Math.ceil(READ_BATCH_BYTES / frameBytes);
  function nextToRead(): FrameBatch {
    const batch = toRead.splice(0, perRead);
    const frames = batch.map((pixels) => partOfSource(pixels, start, end));
    return { storeId, slots: slotsFor(batch), frames };
  }
  while (toRead.length > perRead) await sendInTurn(() => lane.run(readFrames, nextToRead()));
  // From here on the task must be sent, since the index counts its frames as held.
  lane.signal.throwIfAborted();
  return { batch: nextToRead(), inFlight };
}

/** Brings the frames to the lane's worker and calls `send`, which must send its task at once. */
export async function withFrames<Result>(
  lane: Lane,
  request: FrameRequest,
  send: (supplied: Supplied) => Promise<Result>,
): Promise<Result> {
  const index = indexFor(lane, request.layout);
  const sending = index.previousSend.then(async () => {
    const { batch, inFlight } = await sendMissing(lane, index, request);
    const slots = new Int32Array(request.frames.map((pixels) => index.slots.get(pixels) as number));
    try {
      return { inFlight, result: send({ batch, slotCount: index.slots.size, slots }) };
    } catch (error) {
      // The worker has not got the batch.
      index.slots.clear();
      throw error;
    }
  });
  index.previousSend = sending.catch(() => undefined);
  const { inFlight, result } = await sending;
  // A failure ends the thread. The task would hear only of that, and be tried again without end.
  await Promise.all([index.opened, ...inFlight, result]);
  return result;
}

/** Has the idle workers set up their stores now, while the main thread plans. */
export function openStores(pool: Pool, layout: FrameLayout): void {
  for (const worker of pool.workers.filter(({ load }) => load === 0 && !pool.closed.aborted)) {
    const run: Lane['run'] = (task, input) => worker.run(task, input, [], pool.closed);
    indexFor({ local: (create) => worker.local(create), run }, layout);
  }
}

/** Frees the workers' copies of the frames in these layouts. No running job may still need them. */
export function releaseFrames(pool: Pool, layouts: readonly FrameLayout[]): void {
  for (const worker of pool.workers) {
    const indexes = worker.local(createIndexes);
    for (const layout of layouts) {
      const index = indexes.get(layout);
      indexes.delete(layout);
      if (index) void unawaited(worker.run(closeStore, index.storeId, [], pool.closed));
    }
  }
}
