/** Only under Node. In a page it saves less than a tenth of the wait, and needs special headers. */
const canShareMemory = (): boolean => !('crossOriginIsolated' in globalThis);

/** Tests the buffer's tag, since `SharedArrayBuffer` may be undefined or belong to another realm. */
export const isShared = (view: ArrayBufferView): boolean =>
  view.buffer[Symbol.toStringTag] === 'SharedArrayBuffer';

/** Zeroed bytes, in shared memory where that is available. */
export const allocateShared = (length: number): Uint8Array =>
  new Uint8Array(canShareMemory() ? new SharedArrayBuffer(length) : new ArrayBuffer(length));

export function sharedCopy(bytes: Uint8Array): Uint8Array {
  const copy = allocateShared(bytes.length);
  copy.set(bytes);
  return copy;
}

/** So that the workers need no copies of their own. */
export const inSharedMemory = (bytes: Uint8Array): Uint8Array =>
  canShareMemory() && !isShared(bytes) ? sharedCopy(bytes) : bytes;

/** Posting a view to a worker copies its whole buffer unless that is shared, so copy just the view. */
export const postable = (bytes: Uint8Array): Uint8Array =>
  isShared(bytes) ? bytes : new Uint8Array(bytes);
