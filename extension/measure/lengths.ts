import type { Measurement } from '../../src/formats/tables/measurementTable';
import { distance } from '../../src/geometry/vector';
import { isComputedImage } from '../host/computedImages';
import { annotationsOf } from '../host/drawingTools';
import { onAnnotations, type Host } from '../host/host';
import type { Session } from '../session/session';

function readLengths(host: Host): Measurement[] {
  const { cache, metaData } = host.core;
  return annotationsOf(host, 'Length').flatMap(({ metadata, data }, index) => {
    const [from, to] = data.handles?.points ?? [];
    const imageId =
      metadata?.referencedImageId ?? cache.getVolume(metadata?.volumeId ?? '')?.imageIds[0] ?? '';
    // Only the host knows whether another series is calibrated.
    const [stated] = Object.values(data.cachedStats ?? {}) as { length?: number; unit?: string }[];
    const { length: value, unit = 'mm' } = isComputedImage(imageId)
      ? { length: distance(from, to) }
      : (stated ?? {});
    const modality = metaData.get('generalSeriesModule', imageId)?.modality ?? 'an image';
    const name = data.label || `Length ${index + 1}`;
    return value
      ? { name, quantity: 'length', value, unit, method: `Length tool, on ${modality}.` }
      : [];
  });
}

/** Keeps the session's list of the host's length measurements current. */
export function watchLengths({ host, state, closed }: Session): void {
  onAnnotations(host, () => {
    const lengths = closed.aborted ? [] : readLengths(host);
    if (JSON.stringify(lengths) !== JSON.stringify(state.get().lengths)) state.set({ lengths });
  });
}
