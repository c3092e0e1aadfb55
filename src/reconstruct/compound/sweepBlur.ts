import { clamp } from '../../common/statistics';
import { column, invert, transformPoint, transformVector } from '../../geometry/affine';
import type { Volume } from '../../geometry/grid';
import { scale, type Vec3 } from '../../geometry/vector';
import { maskBounds, pixelSizeMm, placedFrames } from '../../sweep/footprint';
import type { Sweep } from '../../sweep/sweep';

/** A sweep with its own volume, on the grid that all share. */
export interface SweptVolume {
  readonly sweep: Sweep;
  readonly volume: Volume;
}

/** How a sweep blurs across its frames near some voxel. */
export interface Blur {
  /** The slice's thickness along the frames' normal, in voxels. */
  readonly across: Vec3;
  /** The distance between frames, as a share of the thickness. */
  readonly gap: number;
}

export interface BlurredVolume {
  readonly volume: Volume;
  blurAt(voxel: Vec3): Blur;
}

/** Enough frames to tell the direction, and few enough to search quickly. */
const MAX_FRAMES = 64;

export function withBlur({ sweep, volume }: SweptVolume, thicknessMm: number): BlurredVolume {
  const frames = placedFrames(sweep);
  const stride = Math.ceil(frames.length / MAX_FRAMES);
  const { left, top, right, bottom } = maskBounds(sweep);
  const [acrossMm, downMm] = pixelSizeMm(sweep);
  const { indexToWorld } = volume.grid;
  const worldToIndex = invert(indexToWorld);

  function blurAt(voxel: Vec3): Blur {
    const point = transformPoint(indexToWorld, voxel);
    let [nearest, nearestMm] = [0, Infinity];
    for (let at = 0; at < frames.length; at += stride) {
      const [u, v, height] = transformPoint(frames[at].referenceToImage, point);
      const mm = Math.hypot(
        acrossMm * (u - clamp(u, left, right)),
        downMm * (v - clamp(v, top, bottom)),
        height,
      );
      if (mm < nearestMm) [nearest, nearestMm] = [at, mm];
    }
    const [before, after] = [Math.max(0, nearest - 2), Math.min(frames.length - 1, nearest + 2)];
    const heightMm = (at: number): number => transformPoint(frames[at].referenceToImage, point)[2];
    const gapMm = Math.abs(heightMm(after) - heightMm(before)) / Math.max(1, after - before);
    const normal = column(frames[nearest].imageToReference, 2);
    return {
      across: transformVector(worldToIndex, scale(normal, thicknessMm)),
      gap: Math.min(1, gapMm / thicknessMm),
    };
  }
  return { volume, blurAt };
}

/** An order that depends on the sweeps alone, so that rounding does not depend on how they were given. */
export function inCanonicalOrder(parts: readonly SweptVolume[]): SweptVolume[] {
  const keyOf = ({ sweep }: SweptVolume): string => {
    const [{ imageToReference, index }] = placedFrames(sweep);
    const { pixels } = sweep.frames[index];
    return `${imageToReference} ${sweep.frames.length} ${pixels.reduce((sum, grey) => (31 * sum + grey) | 0, 0)}`;
  };
  const keyed = parts.map((part) => ({ part, key: keyOf(part) }));
  return keyed
    .sort((a, b) => Number(a.key > b.key) - Number(a.key < b.key))
    .map(({ part }) => part);
}
