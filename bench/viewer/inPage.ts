// The function is sent to the page, so it can use nothing from outside itself.
import type * as Cornerstone from '@cornerstonejs/core';

export interface Timeline {
  /** Milliseconds since the page began. */
  firstPlaneMs?: number;
  volumeMs?: number;
  planesMs?: number;
  readonly holds: { startMs: number; durationMs: number }[];
}

export function recordTimeline(): void {
  const timeline: Timeline = { holds: [] };
  Object.assign(window, { timeline });
  new PerformanceObserver((list) => {
    for (const { startTime, duration } of list.getEntries())
      timeline.holds.push({ startMs: startTime, durationMs: duration });
  }).observe({ type: 'longtask' });

  const drawn = new Set<string>();
  function onRendered({ target }: Event): void {
    const id = (target as HTMLElement).dataset.viewportid;
    // A plane that is drawn before all slices have loaded is partly empty.
    const { cache } = (window as unknown as { cornerstone: typeof Cornerstone }).cornerstone;
    const isLoaded = cache.getVolumes().every(({ loadStatus }) => loadStatus?.loaded);
    if (isLoaded && id?.match(/^us-(across|along|skin)$/) && drawn.add(id).size === 3)
      timeline.planesMs ??= performance.now();
  }
  document.addEventListener('CORNERSTONE_IMAGE_RENDERED', onRendered, true);
  new MutationObserver(() => {
    if (timeline.firstPlaneMs === undefined && document.querySelector('.fus-first-plane'))
      requestAnimationFrame(() => (timeline.firstPlaneMs ??= performance.now()));
    if (timeline.volumeMs === undefined && document.querySelector('.fus-panel dl'))
      timeline.volumeMs = performance.now();
  }).observe(document, { childList: true, subtree: true });
}
