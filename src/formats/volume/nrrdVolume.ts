import { InputError } from '../../common/errors';
import { column, compose, fromColumns, type Affine } from '../../geometry/affine';
import type { Volume } from '../../geometry/grid';
import { perAxis } from '../../geometry/vector';
import { bytesOf, parseNumbers, utf8, type ByteParts } from '../common/bytes';
import type { Raster } from '../raster/raster';
import { scalarTypeOf, type Scalars } from '../raster/scalars';
import { flipToLps, lengthFactor, rasterVolume } from './space';

/** The sides toward which the coordinates grow. A space that names no patient is taken as LPS. */
function sidesOf({ fields }: Raster): string {
  const initials = (fields.get('space') ?? '')
    .replace(/(\w)\w{4,}-?|(l)eft-?/gi, '$1$2')
    .toUpperCase();
  return /^[LR][AP][SI]/.exec(initials)?.[0] ?? 'LPS';
}

/** From index to LPS millimetres, if the header states a voxel size. */
export function nrrdPlacement(raster: Raster): Affine | undefined {
  const { fields } = raster;
  const numbers = (key: string, count: number): number[] | undefined => {
    const text = fields.get(key)?.replace(/[(),]|none|nan/gi, ' ');
    return text === undefined ? undefined : parseNumbers(text, count, key);
  };
  const factorsOf = (key: string): number[] => {
    const units = fields.get(key)?.match(/"[^"]*"|[^\s"]+/g) ?? [];
    const names = units.map((unit) => unit.replaceAll('"', ''));
    return [0, 1, 2].map((axis) => (names[axis] ? lengthFactor(names[axis]) : 1));
  };
  const directions = numbers('space directions', 9);
  const steps =
    directions ??
    numbers('spacings', 3)?.flatMap((step, axis) => perAxis((at) => (at === axis ? step : 0)));
  if (!steps) return undefined;
  const factors = factorsOf(directions || fields.has('space units') ? 'space units' : 'units');
  const start = numbers('space origin', 3) ?? (directions ? undefined : numbers('axis mins', 3));
  const columns = [...steps, ...(start ?? [0, 0, 0])];
  const [x, y, z, origin] = [0, 3, 6, 9].map((first) =>
    perAxis((at) => factors[at] * columns[first + at]),
  );
  return compose(flipToLps(sidesOf(raster)), fromColumns(x, y, z, origin));
}

export function readNrrdVolume(raster: Raster, warnings: Set<string>): Promise<Volume<Scalars>> {
  return rasterVolume(
    raster,
    () => {
      const placement = nrrdPlacement(raster);
      if (placement) return placement;
      throw new InputError('It states no voxel size. Export it with its geometry.');
    },
    warnings,
  );
}

export function writeNrrd({ grid, voxels }: Volume<Scalars>, note?: string): ByteParts {
  const vector = (index: number): string => `(${column(grid.indexToWorld, index).join(',')})`;
  const type = scalarTypeOf(voxels).replace('float32', 'float').replace('float64', 'double');
  const lines = [
    'NRRD0004',
    ...(note ? [`content: ${note}`] : []),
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
