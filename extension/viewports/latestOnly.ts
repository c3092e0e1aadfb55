/** How long the plane must stand still before the full picture is worth starting. */
const REST_MS = 120;

export type Quality = 'coarse' | 'fine';

/**
 * Gives a function to call at each change. It runs `draw` once at a time, coarsely while changes
 * keep coming and finely at rest. Changes during a draw merge into one, and stop a fine draw: a
 * coarse one runs on, or a steady drag would never show anything. `draw` handles its own errors.
 */
export function latestOnly(
  draw: (quality: Quality, signal: AbortSignal) => Promise<void>,
  until: AbortSignal,
): () => void {
  let running: { readonly quality: Quality; readonly stop: AbortController } | undefined;
  let isStale = false;
  let rest: ReturnType<typeof setTimeout> | undefined;

  async function start(quality: Quality): Promise<void> {
    running = { quality, stop: new AbortController() };
    isStale = false;
    await draw(quality, running.stop.signal);
    running = undefined;
    if (until.aborted) return;
    if (isStale) void start('coarse');
    else if (quality === 'coarse') rest = setTimeout(() => void start('fine'), REST_MS);
  }

  until.addEventListener('abort', () => {
    clearTimeout(rest);
    running?.stop.abort();
  });

  return () => {
    if (until.aborted) return;
    clearTimeout(rest);
    isStale = true;
    if (!running) void start('coarse');
    else if (running.quality === 'fine') running.stop.abort();
  };
}
