import { BORDER_PX, STRIP_COLUMNS, STRIP_STRIDE } from '../../kernels/assembly/warp/layout';
import { maskBounds, pixelSizeMm, type PixelBounds } from '../../sweep/footprint';
import type { Sweep } from '../../sweep/sweep';

/** Along a row, then down a column. */
type PixelPair = readonly [number, number];

interface Preparation {
  /** How far the edge of the mask is continued outward. */
  readonly marginPx: PixelPair;
  /** The Gaussian low-pass; 0 for none. */
  readonly sigmaPx: PixelPair;
  /** Every pixel that is not 0 becomes 255. */
  readonly isBinary?: boolean;
  /**
   * Stores a frame in narrow strips, so that a slanting line through it touches a third of the memory
   * pages. That changes no value. Methods that use every pixel cannot read strips.
   */
  readonly inStrips?: boolean;
}

/** How a sweep's frames lie in a worker: cut to the mask, prepared, and inside a border of zeros. */
export interface FrameLayout extends Preparation {
  readonly mask: Uint8Array;
  readonly sourceWidth: number;
  readonly bounds: PixelBounds;
  /** The recorded column and row of the first prepared pixel. */
  readonly originPx: PixelPair;
  /** A multiple of 16, the bytes of one vector. */
  readonly width: number;
  readonly height: number;
}

export const AS_RECORDED: Preparation = { marginPx: [0, 0], sigmaPx: [0, 0] };
/** Bilinear sampling needs one more pixel to reach the mask's edge. */
export const UNFILTERED: Preparation = { marginPx: [1, 1], sigmaPx: [0, 0], inStrips: true };

/** The blur, in voxels, below which speckle aliases. */
const ANTIALIAS_VOXELS = 0.42;
/** The blur, in pixels, that bilinear sampling brings already. */
const BILINEAR_PX = 0.55;
const WEAKEST_SIGMA_PX = 0.4;
/** Bounds the work and memory where a voxel is as large as the frame. */
const MAX_PIXELS_PER_VOXEL = 64;

/**
 * Frames finer than the voxels are low-passed. The margin of one voxel fills the voxels just outside
 * the mask, without which a viewer's interpolation would darken the data just inside it.
 */
export function preparationFor(sweep: Sweep, voxelMm: number): Preparation {
  const [across, down] = pixelSizeMm(sweep).map((pixelMm) =>
    Math.min(voxelMm / pixelMm, MAX_PIXELS_PER_VOXEL),
  );
  const sigma = (pixelsPerVoxel: number): number => {
    const missing = Math.sqrt((ANTIALIAS_VOXELS * pixelsPerVoxel) ** 2 - BILINEAR_PX ** 2);
    return missing >= WEAKEST_SIGMA_PX ? missing : 0;
  };
  const margin = (pixelsPerVoxel: number): number => Math.max(1, Math.ceil(pixelsPerVoxel - 0.01));
  return { marginPx: [margin(across), margin(down)], sigmaPx: [sigma(across), sigma(down)] };
}

export function filterRadiusPx(sigmaPx: number): number {
  return Math.round(2.5 * sigmaPx);
}

export function layOutFrames(sweep: Sweep, preparation: Preparation): FrameLayout {
  const bounds = maskBounds(sweep);
  const [padX, padY] = preparation.marginPx.map(
    (margin, axis) => BORDER_PX + margin + filterRadiusPx(preparation.sigmaPx[axis]),
  );
  return {
    ...preparation,
    mask: sweep.mask,
    sourceWidth: sweep.width,
    bounds,
    originPx: [bounds.left - padX, bounds.top - padY],
    width: Math.ceil((bounds.right - bounds.left + 1 + 2 * padX) / 16) * 16,
    height: bounds.bottom - bounds.top + 1 + 2 * padY,
  };
}

export function slotBytesOf({ width, height, inStrips }: FrameLayout): number {
  return height * (inStrips ? Math.ceil(width / STRIP_COLUMNS) * STRIP_STRIDE : width);
}

/** The part of a recorded frame that a worker needs: from the first masked pixel to the last. */
export function sourceRange({ bounds, sourceWidth }: FrameLayout): readonly [number, number] {
  return [bounds.top * sourceWidth + bounds.left, bounds.bottom * sourceWidth + bounds.right + 1];
}
