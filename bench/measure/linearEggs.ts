// Small eggs in uncompressed speckle, made with no use of the product's own scanner model.
import { between, normal, seededRandom } from '../../src/common/random';
import { clamp } from '../../src/common/statistics';
import { fromColumns } from '../../src/geometry/affine';
import type { Volume } from '../../src/geometry/grid';
import { perAxis, type Vec3 } from '../../src/geometry/vector';
import { blurPadded } from '../../src/image/smooth';
import { reconstruct } from '../../src/reconstruct/reconstruct';
import type { Job } from '../../src/workers/job';

export interface LinearEgg {
  readonly radiiMm: Vec3;
  readonly grey: number;
  /** The speckle's cell, in pixels. With 0 each pixel has its own. */
  readonly grain: number;
}

const [BACKGROUND, PIXEL_MM, STEP_MM, THICKNESS_MM, MARGIN_MM] = [100, 0.2, 0.4, 1.2, 6];

export async function scanLinearEgg(
  seed: number,
  { radiiMm, grey, grain }: LinearEgg,
  job: Job,
): Promise<{ volume: Volume; trueMl: number; clickMm: Vec3 }> {
  const random = seededRandom(seed);
  const spacingMm: Vec3 = [PIXEL_MM, PIXEL_MM, STEP_MM];
  const size = perAxis((axis) => Math.round((2 * (radiiMm[axis] + MARGIN_MM)) / spacingMm[axis]));
  const originMm = perAxis((axis) => between(random, 0, 0.2) - radiiMm[axis] - MARGIN_MM);
  const [width, height, count] = size;
  const [real, imaginary] = [0, 1].map(() => {
    let field: Float32Array = new Float32Array(width * height * count).map(() => normal(random));
    for (let pass = 0; pass < grain; pass++) field = blurPadded(field, size);
    return field;
  });
  const speckle = real.map((value, at) => Math.hypot(value, imaginary[at]));
  const mean = speckle.reduce((sum, value) => sum + value) / speckle.filter(Boolean).length;
  const frames = Array.from({ length: count }, (_, k) => {
    const z = originMm[2] + k * STEP_MM;
    const pixels = new Uint8Array(width * height).map((_, at) => {
      const x = (originMm[0] + (at % width) * PIXEL_MM) / radiiMm[0];
      const y = (originMm[1] + Math.floor(at / width) * PIXEL_MM) / radiiMm[1];
      const halfMm = radiiMm[2] * Math.sqrt(Math.max(0, 1 - x * x - y * y));
      const insideMm =
        Math.min(halfMm, z + THICKNESS_MM / 2) - Math.max(-halfMm, z - THICKNESS_MM / 2);
      const echo = BACKGROUND + ((grey - BACKGROUND) * Math.max(0, insideMm)) / THICKNESS_MM;
      return clamp(Math.round((echo * speckle[k * width * height + at]) / mean), 1, 255);
    });
    const corner: Vec3 = [originMm[0], originMm[1], z];
    return {
      pixels,
      imageToReference: fromColumns([PIXEL_MM, 0, 0], [0, PIXEL_MM, 0], [0, 0, 1], corner),
    };
  });
  const mask = new Uint8Array(width * height).fill(1);
  const { volume } = await reconstruct([{ width, height, frames, mask }], { spacingMm: 0.3 }, job);
  const trueMl = ((4 / 3) * Math.PI * radiiMm[0] * radiiMm[1] * radiiMm[2]) / 1000;
  return { volume, trueMl, clickMm: perAxis(() => between(random, -1, 1)) };
}
