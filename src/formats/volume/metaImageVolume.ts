import { column, fromColumns, type Affine } from '../../geometry/affine';
import { spacingMmOf, type Volume } from '../../geometry/grid';
import { normalize, perAxis } from '../../geometry/vector';
import { bytesOf, parseNumbers, utf8, type ByteParts } from '../common/bytes';
import { METAIMAGE_TYPES } from '../raster/metaImage';
import type { Raster } from '../raster/raster';
import { scalarTypeOf, type Scalars } from '../raster/scalars';
import { lengthFactor, rasterVolume } from './space';
import { InputError } from '../../common/errors';

/** From index to millimetres. A header of two dimensions lies in the plane z = 0. */
export function metaImagePlacement({ fields }: Raster): Affine {
  const numbers = (synonyms: string[], absent: number[], power = 1): number[] => {
    const key = synonyms.find((name) => fields.has(name));
    if (!key) return absent;
    const count = fields.get(key)?.split(/\s+/).length ?? 0;
    const rank = [2, 4].find((each) => each ** power === count) ?? 3;
    const given = parseNumbers(fields.get(key), rank ** power, key);
    return absent.map((value, at) => {
      const [row, index] = [Math.floor(at / 3), at % 3];
      return row < rank && index < rank ? given[row * rank + index] : value;
    });
  };
  const unit = fields.get('DistanceUnits') ?? '?';
  const factor = unit === '?' ? 1 : lengthFactor(unit);
  const axes = numbers(
    ['TransformMatrix', 'Rotation', 'Orientation'],
    [1, 0, 0, 0, 1, 0, 0, 0, 1],
    2,
  );
  const spacing = numbers(['ElementSpacing', 'ElementSize'], [1, 1, 1]);
  const origin = numbers(['Offset', 'Position', 'Origin'], [0, 0, 0]);
  const [x, y, z] = spacing.map((step, axis) =>
    perAxis((at) => factor * step * axes[3 * axis + at]),
  );
  return fromColumns(
    x,
    y,
    z,
    perAxis((at) => factor * origin[at]),
  );
}

export function readMetaImageVolume(
  raster: Raster,
  warnings: Set<string>,
): Promise<Volume<Scalars>> {
  const has = (...keys: string[]): boolean => keys.some((key) => raster.fields.has(key));
  const sides = raster.fields.get('AnatomicalOrientation') ?? 'RAI';
  if (!/^(RAI|\?+)$/.test(sides) && !has('TransformMatrix', 'Rotation', 'Orientation')) {
    warnings.add(
      `AnatomicalOrientation is ${sides.slice(0, 3)}, but there is no TransformMatrix. As in ITK, the axes are taken as LPS.`,
    );
  }
  const placement = (): Affine => {
    if (has('ElementSpacing', 'ElementSize')) return metaImagePlacement(raster);
    throw new InputError('It states no voxel size. Add an ElementSpacing line to its header.');
  };
  return rasterVolume(raster, placement, warnings);
}

export function writeMetaImage({ grid, voxels }: Volume<Scalars>, note?: string): ByteParts {
  const axes = [0, 1, 2].flatMap((axis) => normalize(column(grid.indexToWorld, axis)));
  const lines = [
    'ObjectType = Image',
    'NDims = 3',
    ...(note ? [`Comment = ${note}`] : []),
    'BinaryData = True',
    'BinaryDataByteOrderMSB = False',
    'CompressedData = False',
    `TransformMatrix = ${axes.join(' ')}`,
    `Offset = ${column(grid.indexToWorld, 3).join(' ')}`,
    `ElementSpacing = ${spacingMmOf(grid).join(' ')}`,
    `DimSize = ${grid.size.join(' ')}`,
    `ElementType = ${METAIMAGE_TYPES[scalarTypeOf(voxels)]}`,
    'ElementDataFile = LOCAL',
  ];
  return [utf8(`${lines.join('\n')}\n`), bytesOf(voxels)];
}
