import compiled from './compiled/colour';
import { createArena, instantiate, type Kernel } from './instantiate';

/** Views of the kernel's memory, valid until the next call. */
export interface ColourPlanes {
  readonly luma: Uint8Array;
  /** The distance from the B-mode's colour in the Cb-Cr plane, or 0 where that is slight. */
  readonly chroma: Uint8Array;
  /** The offsets at which `chroma` is not 0, in order. */
  readonly coloured: Int32Array;
}

let kernel: Kernel<{ splitColour(...numbers: number[]): number }> | undefined;

/** `tints` is described in `assembly/colour`. */
export function splitColour(rgb: Uint8Array, tints: Float32Array): ColourPlanes {
  kernel ??= instantiate(compiled);
  const count = rgb.length / 3;
  const { reserve, copyIn } = createArena(kernel);
  const [pixels, table] = [copyIn(rgb), copyIn(tints)];
  const [luma, chroma, list] = [reserve(count), reserve(count), reserve(4 * count)];
  const listed = kernel.exports.splitColour(pixels, count, table, luma, chroma, list);
  const memory = kernel.memoryUpTo(list);
  return {
    luma: new Uint8Array(memory, luma, count),
    chroma: new Uint8Array(memory, chroma, count),
    coloured: new Int32Array(memory, list, listed),
  };
}
