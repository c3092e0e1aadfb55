import { InputError } from '../common/errors';

const PAGE_BYTES = 65536;

/** A compiled kernel module. Its memory from `heapStart` on belongs to the caller. */
export interface Kernel<Exports> {
  readonly exports: Exports;
  readonly heapStart: number;
  /** The memory, grown to reach `end`. Growing voids earlier views, so ask again after each call. */
  memoryUpTo(end: number): ArrayBuffer;
}

/** Call in a worker: browsers refuse to compile large modules at once on the main thread. */
export function instantiate<Exports>(base64: string): Kernel<Exports> {
  const bytes = Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0));
  const { exports } = new WebAssembly.Instance(new WebAssembly.Module(bytes));
  const memory = exports.memory as WebAssembly.Memory;
  return {
    exports: exports as Exports,
    heapStart: memory.buffer.byteLength,
    memoryUpTo(end) {
      const missingBytes = end - memory.buffer.byteLength;
      try {
        if (missingBytes > 0) memory.grow(Math.ceil(missingBytes / PAGE_BYTES));
      } catch {
        throw new InputError('A worker ran out of memory. Use fewer frames or a coarser spacing.');
      }
      return memory.buffer;
    },
  };
}
