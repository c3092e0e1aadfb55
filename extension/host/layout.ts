import { subscribe, type Host } from './host';

export interface Pane {
  readonly viewportId: string;
  readonly displaySetUids: readonly string[];
  /** OHIF's viewport options. A pane without them is drawn by a component of ours. */
  readonly options?: {
    readonly viewportType: 'volume' | 'volume3d' | 'stack';
    readonly toolGroupId: string;
    readonly [option: string]: unknown;
  };
}

/**
 * Lays out the panes row by row, leaving unchanged ones alone. Resolves once the changed ones have
 * their images, and never if `until` aborts first.
 */
export function showPanes(
  { services }: Host,
  panes: readonly Pane[],
  columns: number,
  until: AbortSignal,
): Promise<void> {
  const { viewportGridService, cornerstoneViewportService } = services;
  const { viewports, activeViewportId } = viewportGridService.getState();
  const isNew = ({ viewportId, displaySetUids }: Pane): boolean =>
    viewports.get(viewportId)?.displaySetInstanceUIDs?.join() !== displaySetUids.join();
  const pendingIds = new Set(
    panes.filter((pane) => pane.options && isNew(pane)).map((p) => p.viewportId),
  );
  const keepsActiveViewport =
    viewports.has(panes[0].viewportId) &&
    panes.some(({ viewportId }) => viewportId === activeViewportId);
  const active = keepsActiveViewport ? activeViewportId : panes[0].viewportId;

  return new Promise((resolve) => {
    // The host sets a view's window one timer tick after it announces the images.
    const settle = (): void => {
      if (pendingIds.size === 0) setTimeout(() => until.aborted || resolve());
    };
    const onImages = ({ viewportId }: { viewportId: string }): void => {
      if (pendingIds.delete(viewportId)) settle();
    };
    subscribe(cornerstoneViewportService, 'VIEWPORT_DATA_CHANGED', onImages, until);
    const laidOut = viewportGridService.setLayout({
      numCols: columns,
      numRows: Math.ceil(panes.length / columns),
      activeViewportId: active,
      isHangingProtocolLayout: false,
      findOrCreateViewport(position: number) {
        const { viewportId, displaySetUids, options } = panes[position];
        return {
          displaySetInstanceUIDs: [...displaySetUids],
          displaySetOptions: displaySetUids.map(() => ({})),
          viewportOptions: { ...options, viewportId },
        };
      },
    });
    void laidOut.then(settle);
  });
}
