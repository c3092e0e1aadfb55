import { InputError } from '../../common/errors';
import { column, fromRows, type Affine } from '../../geometry/affine';
import type { Grid, Volume } from '../../geometry/grid';
import { cross, dot } from '../../geometry/vector';
import { isSequence, readScalars, type Raster } from '../raster/raster';
import type { Scalars } from '../raster/scalars';
import { unitFactor } from '../tables/units';

/** Takes coordinates that grow toward three sides of the patient, such as `RAS`, to LPS and back. */
export function flipToLps(sides: string): Affine {
  const [x, y, z] = [...'LPS'].map((side, axis) => (sides[axis] === side ? 1 : -1));
  return fromRows([x, 0, 0, 0, 0, y, 0, 0, 0, 0, z, 0, 0, 0, 0, 1]);
}

export function lengthFactor(unit: string): number {
  const factor = unitFactor('length', unit);
  if (factor) return factor;
  throw new InputError(`Its unit of length, "${unit.slice(0, 20)}", is not known. Save it in mm.`);
}

export function checkedGrid(sizes: readonly number[], indexToWorld: Affine): Grid {
  if (sizes.length < 3 || sizes.some((size, axis) => size < 1 || (axis > 2 && size > 1))) {
    throw new InputError(`Its size is ${sizes.join(' x ')}. Give a volume of three dimensions.`);
  }
  const [x, y, z] = [0, 1, 2].map((axis) => column(indexToWorld, axis));
  if (!indexToWorld.every(Number.isFinite) || dot(cross(x, y), z) === 0) {
    throw new InputError('Its spacing or orientation gives voxels no size. Export it again.');
  }
  return { size: [sizes[0], sizes[1], sizes[2]], indexToWorld };
}

/** `placement` is asked only once the raster is known to have three dimensions. */
export async function rasterVolume(
  raster: Raster,
  placement: () => Affine,
): Promise<Volume<Scalars>> {
  if (isSequence(raster)) {
    throw new InputError('This is a sequence of frames, not a volume. Reconstruct it first.', {
      code: 'IS_SWEEP',
    });
  }
  if (raster.channels !== 1 || raster.sizes.length < 3) {
    throw new InputError('Give a volume of three dimensions, with one value a voxel.');
  }
  return { grid: checkedGrid(raster.sizes, placement()), voxels: await readScalars(raster) };
}
