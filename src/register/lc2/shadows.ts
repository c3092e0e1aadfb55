import { invert, transformPoint, transformVector, withUnitNormal } from '../../geometry/affine';
import { beamAt, type Slice } from '../frames';
import { shadowThreshold } from '../shadows';

/** The beam's width smears a shadow's edge over this many pixels to each side. */
const PENUMBRA_PX = 2;

/** For each pixel, the brightest grey from there to the end of its beam. */
function brightestBeyond({
  width,
  height,
  greys,
  imageToReference,
  insonations,
}: Slice): Float32Array {
  const referenceToImage = invert(withUnitNormal(imageToReference));
  const beyond = greys.map((grey) => grey || 0);
  for (let y = height - 2; y >= 0; y--) {
    for (let x = 0; x < width; x++) {
      if (Number.isNaN(greys[y * width + x])) continue;
      const beam = beamAt(transformPoint(imageToReference, [x, y, 0]), insonations);
      const [across, down] = transformVector(referenceToImage, beam);
      const next = x + across / down;
      if (!(next >= 0 && next <= width - 1)) continue;
      const [at, t] = [(y + 1) * width + Math.floor(next), next % 1];
      const below = t > 0 ? (1 - t) * beyond[at] + t * beyond[at + 1] : beyond[at];
      beyond[y * width + x] = Math.max(beyond[y * width + x], below);
    }
  }
  return beyond;
}

/**
 * Blanks what lies behind bone and gas. A shadow's edges are the strongest in the image, and the CT
 * has nothing there to match them. Fluid is dark too, but has echoes beyond it, so it stays.
 */
export function withoutShadows(images: readonly Slice[]): Slice[] {
  const all = images.flatMap(({ greys }) => [
    ...greys.filter((grey, at) => at % 7 === 0 && grey >= 0),
  ]);
  const limit = shadowThreshold(all);
  return images.map((image) => {
    const beyond = brightestBeyond(image);
    const greys = image.greys.slice();
    image.greys.forEach((grey, at) => {
      if (!(beyond[at] < limit && grey >= 0)) return;
      const row = at - (at % image.width);
      greys.fill(
        NaN,
        Math.max(row, at - PENUMBRA_PX),
        Math.min(row + image.width, at + PENUMBRA_PX + 1),
      );
    });
    return { ...image, greys };
  });
}
