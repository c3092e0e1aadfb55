import { isInFile, readRange, type ByteSource } from '../../common/fileRange';
import { createArena } from '../../kernels/instantiate';
import { createWarpKernel, type WarpKernel } from '../../kernels/warp';
import { defineTask } from '../../workers/task';
import { filterRadiusPx, slotBytesOf, sourceRange, type FrameLayout } from './layout';

/** The recorded mask, in the prepared frames' layout. */
function placeMask(layout: FrameLayout): Uint8Array {
  const { bounds, originPx, sourceWidth, width } = layout;
  const placed = new Uint8Array(width * layout.height);
  for (let row = bounds.top; row <= bounds.bottom; row++) {
    const line = layout.mask.subarray(row * sourceWidth, row * sourceWidth + bounds.right + 1);
    placed.set(line.subarray(bounds.left), (row - originPx[1]) * width + bounds.left - originPx[0]);
  }
  return placed;
}

/** A worker's prepared frames of one layout. Each store has its own memory, freed when it closes. */
export interface FrameStore {
  readonly kernel: WarpKernel;
  readonly layout: FrameLayout;
  /** The address of a slot. Memory past the slots in use is free for a task's own needs. */
  slotAddress(slot: number): number;
  prepare(recorded: ByteSource, slot: number): void;
}

const stores = new Map<number, FrameStore>();

/** Half of a symmetric Gaussian, as the kernel's `blur` takes it. */
function gaussianTaps(sigmaPx: number): Int16Array {
  const weights = Array.from({ length: filterRadiusPx(sigmaPx) + 1 }, (_, offset) =>
    offset === 0 ? 0.5 : Math.exp(-0.5 * (offset / sigmaPx) ** 2),
  );
  const total = 2 * weights.reduce((sum, weight) => sum + weight);
  return Int16Array.from(
    weights.flatMap((weight) => Array(8).fill((32768 * weight) / total + 0.5)),
  );
}

function createStore(layout: FrameLayout): FrameStore {
  const { width, height, bounds, originPx, marginPx, sigmaPx, inStrips } = layout;
  const kernel = createWarpKernel();
  const [imageBytes, slotBytes] = [width * height, slotBytesOf(layout)];
  const { reserve, copyIn } = createArena(kernel);

  const [radiusX, radiusY] = sigmaPx.map(filterRadiusPx);
  const filters = radiusX + radiusY > 0;
  const placed = placeMask(layout);
  const [recordedMask, outputMask, wideMask] = [
    copyIn(placed),
    reserve(imageBytes),
    reserve(imageBytes),
  ];
  const [copyList, rim] = [reserve(8 * imageBytes), reserve(4 * imageBytes)];
  const growMask = (target: number, acrossPx: number, downPx: number): number =>
    kernel.exports.growMask(
      recordedMask,
      target,
      width,
      imageBytes,
      acrossPx,
      downPx,
      rim,
      copyList,
    );
  if (filters) growMask(outputMask, marginPx[0], marginPx[1]);
  // The filter reads a radius beyond the pixels that are kept.
  const copyCount = growMask(wideMask, marginPx[0] + radiusX, marginPx[1] + radiusY);
  const [tapsX, tapsY] = sigmaPx.map((sigma) => copyIn(gaussianTaps(sigma)));
  const [sourceStart, sourceEnd] = sourceRange(layout);
  const staging = reserve(sourceEnd - sourceStart + 8);
  const unfiltered = reserve(filters ? imageBytes : 0);
  const uncut = reserve(inStrips ? imageBytes : 0);
  const line = reserve(2 * (width + 2 * radiusX)) + 2 * radiusX;
  const inset = (bounds.top - originPx[1]) * width + bounds.left - originPx[0];
  const [columns, rows] = [bounds.right - bounds.left + 1, bounds.bottom - bounds.top + 1];
  const slots = reserve(0);
  const slotAddress = (slot: number): number => slots + slot * slotBytes;

  let slotsUsed = 0;

  function prepare(recorded: ByteSource, slot: number): void {
    const { copyMasked, extendEdges, blur, cutIntoStrips } = kernel.exports;
    const target = slotAddress(slot);
    // V8 copies from shared memory byte by byte, unless both ends are equally aligned.
    const source = isInFile(recorded) ? staging : staging + (recorded.byteOffset % 8);
    const memory = new Uint8Array(kernel.memoryUpTo(target + slotBytes));
    if (isInFile(recorded)) readRange(recorded, memory.subarray(source));
    else memory.set(recorded, source);
    // Every frame of a store writes the same pixels, so a slot that held one needs no clearing.
    if (slot >= slotsUsed && !inStrips) memory.fill(0, slotAddress(slotsUsed), target + slotBytes);
    slotsUsed = Math.max(slotsUsed, slot + 1);
    const prepared = inStrips ? uncut : target;
    const image = filters ? unfiltered : prepared;
    copyMasked(
      source,
      layout.sourceWidth,
      image + inset,
      width,
      recordedMask + inset,
      columns,
      rows,
      layout.isBinary ? 255 : 0,
    );
    extendEdges(image, copyList, copyCount);
    if (filters)
      blur(image, prepared, outputMask, width, height, line, tapsX, radiusX, tapsY, radiusY);
    if (inStrips) cutIntoStrips(uncut, target, width, height);
  }

  return { kernel, layout, slotAddress, prepare };
}

export const openStore = defineTask(
  'openStore',
  ({ storeId, layout }: { storeId: number; layout: FrameLayout }): void => {
    stores.set(storeId, createStore(layout));
  },
);

export const closeStore = defineTask('closeStore', (storeId: number): void => {
  stores.delete(storeId);
});

/** Frames for a store to prepare. */
export interface FrameBatch {
  readonly storeId: number;
  readonly slots: readonly number[];
  /** The `sourceRange` of each. */
  readonly frames: readonly ByteSource[];
}

/** Gives the store, once it holds these frames too. */
export function storeWith({ storeId, slots, frames }: FrameBatch): FrameStore {
  const store = stores.get(storeId);
  if (!store) throw new Error('A task asked for frames that this worker was never sent.');
  // At once, since each growth of the memory may start a garbage collection.
  store.kernel.memoryUpTo(store.slotAddress(slots.reduce((a, b) => Math.max(a, b), 0) + 1));
  slots.forEach((slot, at) => store.prepare(frames[at], slot));
  return store;
}

export const readFrames = defineTask(
  'readFrames',
  (batch: FrameBatch): void => void storeWith(batch),
);

/** For frames that were copied into `buffer`, which is sent back for reuse. */
export const storeFrames = defineTask(
  'storeFrames',
  (batch: FrameBatch & { readonly buffer: Uint8Array }): Uint8Array => {
    storeWith(batch);
    return batch.buffer;
  },
);
