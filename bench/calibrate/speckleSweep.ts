// Frames cut from one smooth block of speckle. The product's scanner model keeps its scatterers on a
// lattice of 0.3 mm, which is too coarse to judge corrections of a tenth of that.
import { normal, seededRandom } from '../../src/common/random';
import { clamp } from '../../src/common/statistics';
import { column, compose, fromColumns, type Affine } from '../../src/geometry/affine';
import type { Vec3 } from '../../src/geometry/vector';
import { blurPadded } from '../../src/image/smooth';
import { handPath } from '../../src/simulate/hand';
import { drawMask } from '../../src/sweep/mask';
import type { Sweep } from '../../src/sweep/sweep';

/** The block repeats. Its cells give a beam about 0.6 mm wide, 0.35 mm long and 1.4 mm thick. */
const SIZE: Vec3 = [128, 128, 64];
const CELL_MM: Vec3 = [0.25, 0.15, 0.6];
const FRAMES_PER_SECOND = 20;

export interface ImageSize {
  readonly width: number;
  readonly height: number;
  readonly pixelMm: number;
}

/** From pixels to the probe's frame, whose origin is the middle of the top row. */
export const imageToProbeOf = ({ width, pixelMm }: ImageSize): Affine =>
  fromColumns([pixelMm, 0, 0], [0, pixelMm, 0], [0, 0, pixelMm], [(-width * pixelMm) / 2, 0, 0]);

export function speckleSweep(
  probeToTissue: readonly Affine[],
  image: ImageSize,
  echoAt: (x: number, y: number, z: number) => number,
  seed: number,
): Sweep {
  const { width, height } = image;
  const random = seededRandom(seed);
  const count = SIZE[0] * SIZE[1] * SIZE[2];
  const plane = SIZE[0] * SIZE[1];
  const [real, imaginary] = [0, 1].map(() => {
    const noise = new Float32Array(count).map(() => normal(random));
    // Wrapped round, so that the block joins itself.
    const padded = new Float32Array(count + 8 * plane).map((_, at) => noise[at % count]);
    return blurPadded(padded, SIZE).subarray(4 * plane);
  });
  function envelopeAt(x: number, y: number, z: number): number {
    let re = 0;
    let im = 0;
    for (let corner = 0; corner < 8; corner++) {
      const i = Math.floor(x) + (corner & 1);
      const j = Math.floor(y) + ((corner >> 1) & 1);
      const k = Math.floor(z) + (corner >> 2);
      const weight = (1 - Math.abs(x - i)) * (1 - Math.abs(y - j)) * (1 - Math.abs(z - k));
      const at = (i + SIZE[0] * j + plane * k) & (count - 1);
      re += weight * real[at];
      im += weight * imaginary[at];
    }
    return Math.sqrt(re * re + im * im);
  }
  const frames = probeToTissue.map((pose, n) => {
    const imageToReference = compose(pose, imageToProbeOf(image));
    const [right, down, , origin] = [0, 1, 2, 3].map((axis) => column(imageToReference, axis));
    const pixels = new Uint8Array(width * height);
    for (let row = 0, at = 0; row < height; row++) {
      for (let across = 0; across < width; across++, at++) {
        const x = origin[0] + across * right[0] + row * down[0];
        const y = origin[1] + across * right[1] + row * down[1];
        const z = origin[2] + across * right[2] + row * down[2];
        const echo = echoAt(x, y, z) * envelopeAt(x / CELL_MM[0], y / CELL_MM[1], z / CELL_MM[2]);
        pixels[at] = clamp(200 + 100 * Math.log10(echo + 0.01 * random()), 1, 255);
      }
    }
    return { pixels, timeS: n / FRAMES_PER_SECOND, imageToReference };
  });
  return { width, height, frames, mask: drawMask(width, height) };
}

/** A vessel of 3 mm radius that runs 25 degrees aslant of z, and a bright ball. */
function slantedVessel(x: number, y: number, z: number): number {
  if ((x - 0.42 * z) ** 2 + (y - 16 - 0.2 * z) ** 2 < 9) return 0.05;
  return (x - 8) ** 2 + (y - 27) ** 2 + (z - 3) ** 2 < 36 ? 2.5 : 1;
}

/** A hand's sweep along that vessel. */
export function vesselSweep(seed: number, stepMm: number, frames: number): Sweep {
  const halfMm = (stepMm * (frames - 1)) / 2;
  const path = handPath({
    fromMm: [0, 0, -halfMm],
    toMm: [0, 0, halfMm],
    beam: [0, 1, 0],
    array: [1, 0, 0],
    frames,
    seed,
  });
  return speckleSweep(path, { width: 200, height: 200, pixelMm: 0.19 }, slantedVessel, seed);
}
