const YIELD_INTERVAL_MS = 6;

/** Uses a message, because a browser slows timers to one a second in a hidden tab. */
function nextTask(): Promise<void> {
  if (globalThis.process?.versions?.node) return new Promise((resolve) => setImmediate(resolve));
  const { port1, port2 } = new MessageChannel();
  return new Promise((resolve) => {
    port1.onmessage = (): void => resolve(port1.close());
    port2.postMessage(undefined);
  });
}

/** For long loops on the main thread: await the result often, and the page stays responsive. */
export function createYielder(signal?: AbortSignal): () => Promise<void> {
  let lastMs = performance.now();
  return async () => {
    if (performance.now() - lastMs > YIELD_INTERVAL_MS) {
      await nextTask();
      lastMs = performance.now();
    }
    signal?.throwIfAborted();
  };
}
