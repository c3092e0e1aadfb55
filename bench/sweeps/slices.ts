// Sweeps of an exact scene, with slices of a known thickness and no other model.
import {
  compose,
  fromColumns,
  transformPoint,
  translation,
  withUnitNormal,
  type Affine,
} from '../../src/geometry/affine';
import type { Grid, Volume } from '../../src/geometry/grid';
import { indexAt } from '../../src/image/connected';
import type { Sweep } from '../../src/sweep/sweep';

/** The grey level at a point. */
export type Scene = (x: number, y: number, z: number) => number;

interface Slicing {
  /** From each frame's plane, with its middle at the origin, to the scene. */
  readonly planes: readonly Affine[];
  readonly sideMm: number;
  readonly pixelMm: number;
  readonly thicknessMm: number;
  /** Added to each pixel. */
  readonly noise?: () => number;
}

const SAMPLES_PER_MM = 4;

/** `count` planes, `gapMm` apart, placed by `sweepToScene`. */
export function parallelPlanes(count: number, gapMm: number, sweepToScene: Affine): Affine[] {
  return Array.from({ length: count }, (_, n) =>
    compose(sweepToScene, translation([0, 0, (n - (count - 1) / 2) * gapMm])),
  );
}

/** Each pixel is the scene's mean across the slice. */
export function slice(
  scene: Scene,
  { planes, sideMm, pixelMm, thicknessMm, noise }: Slicing,
): Sweep {
  const width = Math.round(sideMm / pixelMm) + 1;
  const samples = Math.max(1, Math.round(SAMPLES_PER_MM * thicknessMm));
  const imageToPlane = fromColumns(
    [pixelMm, 0, 0],
    [0, pixelMm, 0],
    [0, 0, 1],
    [-sideMm / 2, -sideMm / 2, 0],
  );
  const frames = planes.map((plane) => {
    const m = withUnitNormal(compose(plane, imageToPlane));
    const greys = new Uint8ClampedArray(width * width).map((_, at) => {
      const point = transformPoint(m, [at % width, Math.floor(at / width), 0]);
      let sum = 0;
      for (let n = 0; n < samples; n++) {
        const mm = thicknessMm * ((n + 0.5) / samples - 0.5);
        sum += scene(point[0] + mm * m[8], point[1] + mm * m[9], point[2] + mm * m[10]);
      }
      return sum / samples + (noise?.() ?? 0);
    });
    return { pixels: new Uint8Array(greys.buffer), imageToReference: m };
  });
  return { width, height: width, frames, mask: new Uint8Array(width * width).fill(1) };
}

/** The scene's mean over each voxel, from eight points. */
export function truthOn({ size, indexToWorld }: Grid, scene: Scene): Float32Array {
  return new Float32Array(size[0] * size[1] * size[2]).map((_, at) => {
    const index = indexAt(at, size);
    let sum = 0;
    for (let n = 0; n < 8; n++) {
      const [x, y, z] = [n & 1, (n >> 1) & 1, n >> 2];
      sum += scene(
        ...transformPoint(indexToWorld, [
          index[0] + x / 2 - 0.25,
          index[1] + y / 2 - 0.25,
          index[2] + z / 2 - 0.25,
        ]),
      );
    }
    return sum / 8;
  });
}

export interface Errors {
  readonly rms: number;
  readonly meanAbsolute: number;
  readonly bias: number;
}

/** Over the voxels that every one of `within` covers. */
export function errorsOf(
  { voxels }: Volume,
  truth: ArrayLike<number>,
  within: readonly Volume[],
): Errors {
  let [count, squares, absolutes, sum] = [0, 0, 0, 0];
  voxels.forEach((grey, at) => {
    if (!within.every((volume) => volume.voxels[at])) return;
    const error = grey - truth[at];
    count++;
    squares += error ** 2;
    absolutes += Math.abs(error);
    sum += error;
  });
  return { rms: Math.sqrt(squares / count), meanAbsolute: absolutes / count, bias: sum / count };
}
