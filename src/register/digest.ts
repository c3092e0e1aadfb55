// Short digests of the images that a verdict judged. They detect changes, but are not cryptographic.
import { memoize } from '../common/memo';
import { hash } from '../common/random';
import type { InputDigests } from '../formats/dicom/registration';
import type { Volume } from '../geometry/grid';
import { isTracked, type Sweep } from '../sweep/sweep';
import type { ImagePair, MovingImage } from './images';
import { sampleValues } from './sampling';

const PIXELS_PER_FRAME = 64;

/** Single precision, so that the last bit of a product does not count as a change. */
function digestOf(...lists: ArrayLike<number>[]): number[] {
  let [low, high] = [1, 2];
  for (const list of lists) {
    for (const bits of new Int32Array(Float32Array.from(list, (value) => value || 0).buffer)) {
      low = hash(low ^ bits);
      high = hash(high + low);
    }
  }
  return [low >>> 16, low & 0xffff, high >>> 16, high & 0xffff];
}

const toText = (digest: number[]): string =>
  digest.map((part) => part.toString(16).padStart(4, '0')).join('');

const maskEdges = memoize((mask: Uint8Array): number[] => {
  const edges: number[] = [];
  for (let at = 0; at < mask.length; at++) if (mask[at] !== (at && mask[at - 1])) edges.push(at);
  return edges;
});

const sweepDigest = memoize(({ mask, frames }: Sweep): number[] => {
  const step = Math.max(1, Math.floor(mask.length / PIXELS_PER_FRAME) - 1);
  const offsets = Array.from({ length: PIXELS_PER_FRAME }, (_, n) => n * step).filter(
    (at) => mask[at],
  );
  const ofMask = digestOf(maskEdges(mask));
  return frames.filter(isTracked).flatMap(({ imageToReference, pixels }) =>
    digestOf(
      ofMask,
      // The third column of a frame's pose means nothing.
      imageToReference.toSpliced(8, 4),
      offsets.map((at) => pixels[at]),
    ),
  );
});

const volumeDigest = memoize(({ grid, voxels }: Volume<ArrayLike<number>>): string =>
  toText(digestOf(grid.size, grid.indexToWorld, sampleValues(voxels))),
);

/** Changes with any pose, correction, mask or choice of frames, but not with how they are split. */
export function movingDigest({ sweeps, volume }: MovingImage): string {
  return volume ? volumeDigest(volume) : toText(digestOf(...sweeps.map(sweepDigest)));
}

export const digestsOf = ({ moving, fixed }: ImagePair): InputDigests => ({
  moving: movingDigest(moving),
  fixed: volumeDigest(fixed),
});
