import { InputError } from '../../common/errors';
import { column, fromRows, type Affine } from '../../geometry/affine';
import { voxelCount, type Grid, type Volume } from '../../geometry/grid';
import { cross, dot } from '../../geometry/vector';
import { hasColourPlanes, isSequence, readScalars, type Raster } from '../raster/raster';
import type { Scalars } from '../raster/scalars';
import { unitFactor } from '../tables/units';
import { checkVolumeSize } from '../common/limits';
import { rgbToGrey } from '../raster/grey';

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
  checkVolumeSize(sizes);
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
  warnings: Set<string>,
): Promise<Volume<Scalars>> {
  if (isSequence(raster)) {
    throw new InputError('This is a sequence of frames, not a volume. Reconstruct it first.', {
      code: 'IS_SWEEP',
    });
  }
  const { channels, sizes } = raster;
  if (![1, 3, 4].includes(channels) || sizes.length < 3)
    throw new InputError('Give a volume of three dimensions, in grey or RGB.');
  const isPlanar = hasColourPlanes(raster);
  const grid = checkedGrid(isPlanar ? sizes.slice(0, 3) : sizes, placement());
  const [samples, count] = [await readScalars(raster), voxelCount(grid)];
  if (channels === 1 && !isPlanar) return { grid, voxels: samples };
  if (/list|time/i.test(raster.fields.get('kinds') ?? ''))
    throw new InputError('It holds several volumes, such as time points. Save one of them alone.');
  return {
    grid,
    voxels: rgbToGrey(samples, isPlanar ? [1, count] : [channels, 1], count, warnings),
  };
}
