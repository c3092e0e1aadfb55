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

/** The next address at which vectors lie well. */
export const aligned = (address: number): number => Math.ceil(address / 64) * 64;

/** Hands out a kernel's memory from its start. Each part is followed by room for a vector's overrun. */
export function createArena(kernel: Kernel<unknown>): Arena {
  let end = kernel.heapStart;
  function reserve(bytes: number): number {
    const address = end;
    end = aligned(end + bytes + 64);
    kernel.memoryUpTo(end);
    return address;
  }
  function copyIn({ buffer, byteOffset, byteLength }: ArrayBufferView): number {
    const address = reserve(byteLength);
    new Uint8Array(kernel.memoryUpTo(end)).set(
      new Uint8Array(buffer, byteOffset, byteLength),
      address,
    );
    return address;
  }
  return { reserve, copyIn };
}

interface Arena {
  reserve(bytes: number): number;
  copyIn(data: ArrayBufferView): number;
}
