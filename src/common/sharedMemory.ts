/** Always under Node; in a browser, only in a cross-origin isolated page. */
export const canShareMemory = (): boolean =>
  typeof SharedArrayBuffer === 'function' && globalThis.crossOriginIsolated !== false;

/** By its tag, since `SharedArrayBuffer` may be undefined or belong to another realm. */
export const isShared = (view: ArrayBufferView): boolean =>
  view.buffer[Symbol.toStringTag] === 'SharedArrayBuffer';
