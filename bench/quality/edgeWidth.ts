// Sharpness, on a ball whose true edge is a step.
import {
  compose,
  fromColumns,
  invert,
  rotation,
  transformPoint,
  translation,
} from '../../src/geometry/affine';
import type { Grid, Volume } from '../../src/geometry/grid';
import { sampleCovered } from '../../src/geometry/sample';
import { length, normalize, scale, type Vec3 } from '../../src/geometry/vector';
import type { Sweep } from '../../src/sweep/sweep';

const RADIUS_MM = 6;
const [INSIDE, OUTSIDE] = [220, 20];
const PIXEL_MM = 0.15;
const STEP_MM = 0.02;
const REACH_MM = 2;
/** Oblique to the grid, as real sweeps are. */
const SWEEP_TO_REFERENCE = rotation([1, 2, 3], 35);

/** Thin frames of the ball, `gapMm` apart. With `slideMm`, the probe also moves sideways each frame. */
export function ballSweep(gapMm: number, slideMm: number): Sweep {
  const [width, height] = [240, 128];
  const half = Math.ceil((RADIUS_MM + 3) / gapMm);
  const imageToProbe = fromColumns(
    [PIXEL_MM, 0, 0],
    [0, PIXEL_MM, 0],
    [0, 0, 1],
    [(-width * PIXEL_MM) / 2, (-height * PIXEL_MM) / 2, 0],
  );
  const frames = Array.from({ length: 2 * half + 1 }, (_, index) => {
    const place = index - half + 0.3;
    const imageToReference = compose(
      SWEEP_TO_REFERENCE,
      translation([place * slideMm, 0, place * gapMm]),
      imageToProbe,
    );
    const pixels = new Uint8Array(width * height).map((_, at) =>
      length(transformPoint(imageToReference, [at % width, Math.floor(at / width), 0])) < RADIUS_MM
        ? INSIDE
        : OUTSIDE,
    );
    return { pixels, imageToReference };
  });
  return { width, height, frames, mask: new Uint8Array(width * height).fill(1) };
}

/** A plane through the ball's centre, oblique to both the frames and the grid. */
export function ballPlane(): Grid {
  const [size, pixelMm] = [360, 0.05];
  const corner = (-size * pixelMm) / 2;
  const indexToPlane = fromColumns(
    [pixelMm, 0, 0],
    [0, pixelMm, 0],
    [0, 0, 1],
    [corner, corner, 0],
  );
  return {
    size: [size, size, 1],
    indexToWorld: compose(SWEEP_TO_REFERENCE, rotation([0, 1, 0], 50), indexToPlane),
  };
}

/**
 * The distance from 90% to 10% of the step, in the mean of radial profiles within `ballPlane`. Taking
 * the mean first makes a ragged or misplaced edge count as wide.
 */
export function edgeWidthMm(volume: Volume): number {
  const worldToIndex = invert(volume.grid.indexToWorld);
  const { indexToWorld: plane, size } = ballPlane();
  const directions = Array.from({ length: 360 }, (_, degrees): Vec3 => {
    const [x, y] = [Math.cos, Math.sin].map(
      (wave) => size[0] / 2 + wave((degrees * Math.PI) / 180),
    );
    return normalize(transformPoint(plane, [x, y, 0]));
  });
  let widthMm = 0;
  for (let radiusMm = RADIUS_MM - REACH_MM; radiusMm < RADIUS_MM + REACH_MM; radiusMm += STEP_MM) {
    const greys = directions
      .map((direction) =>
        sampleCovered(volume, ...transformPoint(worldToIndex, scale(direction, radiusMm))),
      )
      .filter(Boolean);
    const share =
      (greys.reduce((sum, grey) => sum + grey, 0) / greys.length - OUTSIDE) / (INSIDE - OUTSIDE);
    if (share > 0.1 && share < 0.9) widthMm += STEP_MM;
  }
  return widthMm;
}
