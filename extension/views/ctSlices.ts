import { column, compose, fromColumns, translation } from '../../src/geometry/affine';
import type { Grid } from '../../src/geometry/grid';
import { samplePlane } from '../../src/geometry/samplePlane';
import { add, cross, dot, normalize, scale } from '../../src/geometry/vector';
import type { Slice } from '../host/computedImages';
import { displayLimits } from '../host/graphics';
import type { OpenCt } from '../session/alignment';

const AIR_HU = -1000;

/** The same slices, widened until they stand square above one another. */
function squared({ size, indexToWorld }: Grid): Grid {
  const [right, down, step, origin] = [0, 1, 2, 3].map((n) => column(indexToWorld, n));
  const normal = normalize(cross(right, down));
  const [x, y] = [right, down].map((axis) =>
    Math.round(((size[2] - 1) * dot(step, axis)) / dot(axis, axis)),
  );
  const corner = add(origin, add(scale(right, Math.min(0, x)), scale(down, Math.min(0, y))));
  return {
    size: [size[0] + Math.abs(x), size[1] + Math.abs(y), size[2]],
    indexToWorld: fromColumns(right, down, scale(normal, dot(step, normal)), corner),
  };
}

/** Of a CT with more slices than the graphics card takes, only every so many are shown. */
export const ctStride = ({ grid }: OpenCt): number =>
  Math.ceil(grid.size[2] / displayLimits().longestSide);

/** The host takes slices to be square above one another, so a gantry tilt goes into the pixels. */
export function ctSlices(ct: OpenCt): Slice[] {
  const { size, indexToWorld } = squared(ct.grid);
  const [width, height, depth] = size;
  const isSquare = `${size}` === `${ct.grid.size}`;
  const stride = ctStride(ct);
  return Array.from({ length: Math.ceil(depth / stride) }, (_, shown) => {
    const z = shown * stride;
    const imageToWorld = compose(indexToWorld, translation([0, 0, z]));
    function pixels(): Int16Array {
      const own = ct.voxels.subarray(z * width * height, (z + 1) * width * height);
      if (isSquare) return own instanceof Int16Array ? own : new Int16Array(own);
      const slid = samplePlane(ct, { size: [width, height, 1], indexToWorld: imageToWorld });
      return new Int16Array(slid.map((value) => (Number.isNaN(value) ? AIR_HU : value)));
    }
    return { width, height, isCt: true, pixels, imageToWorld: () => imageToWorld };
  });
}
