import { InputError } from '../../common/errors';
import { column, compose, fromColumns, type Affine } from '../../geometry/affine';
import type { Volume } from '../../geometry/grid';
import { perAxis } from '../../geometry/vector';
import { bytesOf, parseNumbers, utf8, type ByteParts } from '../bytes';
import type { Raster } from '../raster/raster';
import { scalarTypeOf, type Scalars } from '../raster/scalars';
import { flipToLps, rasterVolume } from './space';

function placementOf({ fields }: Raster): Affine {
  const numbers = (key: string, count: number): number[] | undefined =>
    fields.has(key) ? parseNumbers(fields.get(key)?.replace(/[(),]/g, ' '), count, key) : undefined;
  const spacingMm = numbers('spacings', 3);
  const steps =
    numbers('space directions', 9) ??
    spacingMm?.flatMap((mm, axis) => perAxis((at) => (at === axis ? mm : 0)));
  if (!steps) throw new InputError('It states no voxel size. Export it with its geometry.');
  const columns = [...steps, ...(numbers('space origin', 3) ?? [0, 0, 0])];
  const [x, y, z, origin] = [0, 3, 6, 9].map((start) => perAxis((at) => columns[start + at]));
  const initials = (fields.get('space') ?? '').replace(/(\w)\w{3,}-?/g, '$1').toUpperCase();
  const sides = /^[LR][AP]S$/.test(initials) ? initials : 'LPS';
  return compose(flipToLps(sides), fromColumns(x, y, z, origin));
}

export function readNrrdVolume(raster: Raster): Promise<Volume<Scalars>> {
  return rasterVolume(raster, () => placementOf(raster));
}

export function writeNrrd({ grid, voxels }: Volume<Scalars>): ByteParts {
  const vector = (index: number): string => `(${column(grid.indexToWorld, index).join(',')})`;
  const type = scalarTypeOf(voxels).replace('float32', 'float').replace('float64', 'double');
  const lines = [
    'NRRD0004',
    `type: ${type}`,
    'dimension: 3',
    'space: left-posterior-superior',
    `sizes: ${grid.size.join(' ')}`,
    `space directions: ${[0, 1, 2].map(vector).join(' ')}`,
    'kinds: domain domain domain',
    'endian: little',
    'encoding: raw',
    `space origin: ${vector(3)}`,
  ];
  return [utf8(`${lines.join('\n')}\n\n`), bytesOf(voxels)];
}
