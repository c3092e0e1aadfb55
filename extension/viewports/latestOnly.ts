/** How long the plane must stand still before a fine draw is worth starting. */
const IDLE_MS = 120;

export type Quality = 'coarse' | 'fine';

/**
 * Returns a function to call at each change. It runs one `draw` at a time: coarse while changes
 * keep coming, fine when idle. Changes during a draw merge into one. They abort a fine draw but not
 * a coarse one, or a continuous drag would never show anything. `draw` handles its own errors.
 */
export function latestOnly(
  draw: (quality: Quality, signal: AbortSignal) => Promise<void>,
  until: AbortSignal,
): () => void {
  let running: { readonly quality: Quality; readonly stop: AbortController } | undefined;
  let isStale = false;
  let idleTimer: ReturnType<typeof setTimeout> | undefined;

  async function start(quality: Quality): Promise<void> {
    running = { quality, stop: new AbortController() };
    isStale = false;
    await draw(quality, running.stop.signal);
    running = undefined;
    if (until.aborted) return;
    if (isStale) void start('coarse');
    else if (quality === 'coarse') idleTimer = setTimeout(() => void start('fine'), IDLE_MS);
  }

  until.addEventListener('abort', () => {
    clearTimeout(idleTimer);
    running?.stop.abort();
  });

  return () => {
    if (until.aborted) return;
    clearTimeout(idleTimer);
    isStale = true;
    if (!running) void start('coarse');
    else if (running.quality === 'fine') running.stop.abort();
  };
}
