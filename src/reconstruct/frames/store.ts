import { createArena } from '../../kernels/instantiate';
import { createWarpKernel, type WarpKernel } from '../../kernels/warp';
import { defineTask } from '../../workers/task';
import { extendMask, placeMask } from './edges';
import { filterRadiusPx, sourceRange, type FrameLayout } from './layout';

/** A worker's prepared frames of one layout. Each store has its own memory, freed when it closes. */
export interface FrameStore {
  readonly kernel: WarpKernel;
  /** The address of a slot. Memory past the slots in use is free for a task's own needs. */
  slotAddress(slot: number): number;
  prepare(recorded: Uint8Array, slot: number): void;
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
  const { width, height, bounds, originPx, marginPx, sigmaPx } = layout;
  const kernel = createWarpKernel();
  const slotBytes = width * height;
  const { reserve, copyIn } = createArena(kernel);

  const [radiusX, radiusY] = sigmaPx.map(filterRadiusPx);
  const filters = radiusX + radiusY > 0;
  const placed = placeMask(layout);
  const { copies } = extendMask(placed, width, [marginPx[0] + radiusX, marginPx[1] + radiusY]);
  const [recordedMask, copyList] = [copyIn(placed), copyIn(Int32Array.from(copies))];
  const keptMask = filters ? copyIn(extendMask(placed, width, marginPx).mask) : 0;
  const [tapsX, tapsY] = sigmaPx.map((sigma) => copyIn(gaussianTaps(sigma)));
  const [sourceStart, sourceEnd] = sourceRange(layout);
  const source = reserve(sourceEnd - sourceStart);
  const unfiltered = reserve(filters ? slotBytes : 0);
  const line = reserve(2 * (width + 2 * radiusX)) + 2 * radiusX;
  const inset = (bounds.top - originPx[1]) * width + bounds.left - originPx[0];
  const [columns, rows] = [bounds.right - bounds.left + 1, bounds.bottom - bounds.top + 1];
  const slots = reserve(0);
  const slotAddress = (slot: number): number => slots + slot * slotBytes;

  function prepare(recorded: Uint8Array, slot: number): void {
    const { copyMasked, extendEdges, blur } = kernel.exports;
    const target = slotAddress(slot);
    new Uint8Array(kernel.memoryUpTo(target + slotBytes))
      .fill(0, target, target + slotBytes)
      .set(recorded, source);
    const image = filters ? unfiltered : target;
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
    extendEdges(image, copyList, copies.length / 2);
    if (filters) blur(image, target, keptMask, width, height, line, tapsX, radiusX, tapsY, radiusY);
  }

  return { kernel, slotAddress, prepare };
}

export function frameStore(storeId: number): FrameStore {
  const store = stores.get(storeId);
  if (!store) throw new Error('A task asked for frames that this worker was never sent.');
  return store;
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

interface Delivery {
  readonly storeId: number;
  readonly slots: readonly number[];
  /** The frames, end to end. Sent back for the next delivery. */
  readonly parcel: Uint8Array;
  readonly frameBytes: number;
}

export const storeFrames = defineTask(
  'storeFrames',
  ({ storeId, slots, parcel, frameBytes }: Delivery): Uint8Array => {
    slots.forEach((slot, at) => {
      frameStore(storeId).prepare(parcel.subarray(at * frameBytes, (at + 1) * frameBytes), slot);
    });
    return parcel;
  },
);
