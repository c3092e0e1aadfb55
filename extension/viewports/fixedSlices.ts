import { column, compose, fromColumns, translation } from '../../src/geometry/affine';
import type { Grid } from '../../src/geometry/grid';
import type { FixedImage } from '../../src/register/images';
import { samplePlane } from '../../src/geometry/samplePlane';
import { add, cross, dot, normalize, scale } from '../../src/geometry/vector';
import type { Slice } from '../host/computedImages';
import { displayLimits } from '../host/graphics';

/** The same slices, widened so that they stack along their normal. */
function withoutShear({ size, indexToWorld }: Grid): Grid {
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

/** Of an image with more slices than the graphics card takes, only every so many are shown. */
export const strideOf = ({ grid }: FixedImage): number =>
  Math.ceil(grid.size[2] / displayLimits().maxTextureSize);

const ARRAYS = { Uint8Array, Int16Array, Float32Array };
const AIR_HU = -1000;

function dataTypeOf({ modality, voxels }: FixedImage): keyof typeof ARRAYS {
  if (modality === 'CT' || voxels instanceof Int16Array) return 'Int16Array';
  return voxels instanceof Uint8Array ? 'Uint8Array' : 'Float32Array';
}

/**
 * The host assumes that slices stack along their normal, so a gantry tilt is resampled into the
 * pixels.
 */
export function fixedSlices(fixed: FixedImage): Slice[] {
  const { size, indexToWorld } = withoutShear(fixed.grid);
  const [width, height, depth] = size;
  const isUnsheared = `${size}` === `${fixed.grid.size}`;
  const [stride, dataType] = [strideOf(fixed), dataTypeOf(fixed)];
  const [Pixels, outside] = [ARRAYS[dataType], fixed.modality === 'CT' ? AIR_HU : 0];
  return Array.from({ length: Math.ceil(depth / stride) }, (_, n) => {
    const z = n * stride;
    const imageToWorld = compose(indexToWorld, translation([0, 0, z]));
    function pixels(): ReturnType<Slice['pixels']> {
      const own = fixed.voxels.subarray(z * width * height, (z + 1) * width * height);
      if (isUnsheared) return own instanceof Pixels ? own : new Pixels(own);
      const moved = samplePlane(fixed, { size: [width, height, 1], indexToWorld: imageToWorld });
      return new Pixels(moved.map((value) => (Number.isNaN(value) ? outside : value)));
    }
    return { width, height, dataType, pixels, imageToWorld };
  });
}
