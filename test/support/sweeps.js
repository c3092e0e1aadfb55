import {
  compose,
  fromColumns,
  rotation,
  transformPoint,
  translation,
} from '../../src/geometry/affine';

/** A sweep of a scene: `greyAt(pointMm, frameIndex)`. A pose of `undefined` is a lost frame. */
export function sweepOf(poses, greyAt, { width = 40, height = 30, mask } = {}) {
  const frames = poses.map((imageToReference, index) => {
    const pixels = new Uint8Array(width * height);
    if (!imageToReference) return { pixels, skipReason: 'tracking lost' };
    for (let at = 0; at < pixels.length; at++) {
      const point = transformPoint(imageToReference, [at % width, Math.floor(at / width), 0]);
      pixels[at] = Math.round(greyAt(point, index));
    }
    return { pixels, imageToReference };
  });
  return { width, height, frames, mask: mask ?? new Uint8Array(width * height).fill(1) };
}

/** A frame in the plane z = `zMm`, with square pixels. */
export const frameAt = (zMm, pixelMm = 0.5) =>
  fromColumns([pixelMm, 0, 0], [0, pixelMm, 0], [0, 0, 1], [0, 0, zMm]);

export const range = (count, valueAt = (at) => at) =>
  Array.from({ length: count }, (_, at) => valueAt(at));

/**
 * Sheared, unequal pixels, a ragged mask, any direction and one lost frame. An unsteady probe also
 * rests, backs up and crosses its own planes.
 */
export function randomSweep(
  random,
  { steady = false, greyAt = () => 255 * random(), moreColumns = 0 } = {},
) {
  const between = (low, high) => low + (high - low) * random();
  const vector = (size) => range(3, () => between(-size, size));
  const [width, height] = [Math.round(between(18, 30)) + moreColumns, Math.round(between(14, 24))];
  const calibration = fromColumns(
    [between(0.2, 0.45), 0, 0],
    [between(-0.04, 0.04), between(0.2, 0.45), 0],
    vector(1),
    [-4, 0, 0],
  );
  let probe = compose(translation(vector(300)), rotation(vector(1), between(0, 180)));
  const poses = range(12, () => {
    const advance = steady ? between(0.7, 1.2) : between(-0.3, 1);
    const shift = [between(-0.15, 0.15), between(-0.15, 0.15), advance];
    probe = compose(probe, translation(shift), rotation(vector(1), between(0, steady ? 2.5 : 3)));
    return compose(probe, calibration);
  });
  poses[8] = undefined;
  const slope = between(0.5, 1.5);
  const mask = Uint8Array.from(range(width * height), (at) => {
    const [x, y] = [at % width, Math.floor(at / width)];
    return (
      y > 0 &&
      Math.abs(x - width / 2) < 3 + moreColumns / 2 + slope * y &&
      Math.hypot(x - 10, y - 9) > 2.5
    );
  });
  return sweepOf(poses, greyAt, { width, height, mask });
}

/** Calls `visit(value, pointMm, index)` for every voxel. */
export function forEachVoxel({ grid, voxels }, visit) {
  const [width, height] = grid.size;
  voxels.forEach((value, at) => {
    const index = [at % width, Math.floor(at / width) % height, Math.floor(at / width / height)];
    visit(value, transformPoint(grid.indexToWorld, index), index);
  });
}
