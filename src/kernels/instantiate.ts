import { InputError } from '../common/errors';

const PAGE_BYTES = 65536;
const SPARE_BYTES = 2 ** 23;

/** A compiled kernel module. Its memory from `heapStart` on belongs to the caller. */
export interface Kernel<Exports> {
  readonly exports: Exports;
  readonly heapStart: number;
  /** The memory, grown to reach `end`. Growing detaches earlier views, so ask again after each call. */
  memoryUpTo(end: number): ArrayBuffer;
}

const modules = new Map<string, WebAssembly.Module>();

/** Kept, since a module that is collected takes its optimized code with it. */
function compile(base64: string): WebAssembly.Module {
  if (!modules.has(base64)) {
    const letters = atob(base64);
    const bytes = new Uint8Array(letters.length);
    for (let at = 0; at < bytes.length; at++) bytes[at] = letters.charCodeAt(at);
    modules.set(base64, new WebAssembly.Module(bytes));
  }
  return modules.get(base64) as WebAssembly.Module;
}

function growTo(memory: WebAssembly.Memory, bytes: number): boolean {
  try {
    memory.grow(Math.ceil((bytes - memory.buffer.byteLength) / PAGE_BYTES));
    return true;
  } catch {
    return false;
  }
}

/** Call in a worker: browsers refuse to compile large modules at once on the main thread. */
export function instantiate<Exports>(base64: string): Kernel<Exports> {
  const { exports } = new WebAssembly.Instance(compile(base64));
  const memory = exports.memory as WebAssembly.Memory;
  return {
    exports: exports as Exports,
    heapStart: memory.buffer.byteLength,
    memoryUpTo(end) {
      const size = memory.buffer.byteLength;
      // Each growth may start a garbage collection, while pages that are never touched cost nothing.
      if (end > size && !growTo(memory, end + SPARE_BYTES + size / 2) && !growTo(memory, end)) {
        throw new InputError('A worker ran out of memory. Use fewer frames or a coarser spacing.', {
          code: 'OUT_OF_MEMORY',
        });
      }
      return memory.buffer;
    },
  };
}

/** The next multiple of 64, a cache line. */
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
