const LONGEST_HOLD_MS = 10;

/** For long loops on the main thread: await the result often, and the page stays alive. */
export function createBreather(signal?: AbortSignal): () => Promise<void> {
  let lastMs = performance.now();
  return async () => {
    if (performance.now() - lastMs > LONGEST_HOLD_MS) {
      await new Promise((resolve) => setTimeout(resolve));
      lastMs = performance.now();
    }
    signal?.throwIfAborted();
  };
}
