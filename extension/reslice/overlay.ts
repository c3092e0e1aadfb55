import type { Types } from '@cornerstonejs/core';
import type { Volume } from '../../src/geometry/grid';
import type { Quality } from './latestOnly';

/** Our picture, over the view's own and under its measurements. */
interface Overlay {
  show(slice: Volume, quality: Quality): void;
  /** Draws the same slice again, as after a change of window. */
  repaint(): void;
  markStale(): void;
  clear(): void;
}

/** From grey level to an opaque pixel, in a canvas's byte order. */
function palette({ voiRange, invert }: Types.ViewportProperties): Uint32Array {
  const { lower, upper } = voiRange ?? { lower: 0, upper: 255 };
  const bytes = new Uint8ClampedArray(256 * 4).fill(255);
  for (let level = 0; level < 256; level++) {
    const grey = (255 * (level - lower)) / (upper - lower);
    // Level 0 is empty, and stays black in any window.
    bytes.fill(level === 0 ? 0 : invert ? 255 - grey : grey, 4 * level, 4 * level + 3);
  }
  return new Uint32Array(bytes.buffer);
}

export function addOverlay(view: Types.IVolumeViewport, gone: AbortSignal): Overlay {
  const canvas = document.createElement('canvas');
  canvas.className = 'fus-reslice';
  view.canvas.after(canvas);
  gone.addEventListener('abort', () => canvas.remove());
  let shown: Volume | undefined;

  function repaint(): void {
    if (!shown) return;
    const { voxels, grid } = shown;
    const image = new ImageData(grid.size[0], grid.size[1]);
    const pixels = new Uint32Array(image.data.buffer);
    const colours = palette(view.getProperties() ?? {});
    for (let at = 0; at < voxels.length; at++) pixels[at] = colours[voxels[at]];
    [canvas.width, canvas.height] = grid.size;
    canvas.getContext('2d')?.putImageData(image, 0, 0);
  }

  return {
    repaint,
    show(slice, quality) {
      shown = slice;
      canvas.dataset.quality = quality;
      repaint();
    },
    markStale: () => void (canvas.dataset.quality = 'stale'),
    clear() {
      shown = undefined;
      canvas.width = 0;
    },
  };
}
