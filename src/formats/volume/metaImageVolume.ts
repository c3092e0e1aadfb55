import { column, fromColumns } from '../../geometry/affine';
import { spacingMmOf, type Volume } from '../../geometry/grid';
import { normalize, perAxis } from '../../geometry/vector';
import { bytesOf, parseNumbers, utf8, type ByteParts } from '../bytes';
import { METAIMAGE_TYPES } from '../raster/metaImage';
import type { Raster } from '../raster/raster';
import { scalarTypeOf, type Scalars } from '../raster/scalars';
import { rasterVolume } from './space';

export function readMetaImageVolume(raster: Raster): Promise<Volume<Scalars>> {
  const numbers = (synonyms: string[], absent: number[]): number[] => {
    const key = synonyms.find((name) => raster.fields.has(name));
    return key ? parseNumbers(raster.fields.get(key), absent.length, key) : absent;
  };
  return rasterVolume(raster, () => {
    const axes = numbers(
      ['TransformMatrix', 'Rotation', 'Orientation'],
      [1, 0, 0, 0, 1, 0, 0, 0, 1],
    );
    const spacingMm = numbers(['ElementSpacing', 'ElementSize'], [1, 1, 1]);
    const [left, back, up] = numbers(['Offset', 'Position', 'Origin'], [0, 0, 0]);
    const [x, y, z] = spacingMm.map((mm, axis) => perAxis((at) => mm * axes[3 * axis + at]));
    return fromColumns(x, y, z, [left, back, up]);
  });
}

export function writeMetaImage({ grid, voxels }: Volume<Scalars>): ByteParts {
  const axes = [0, 1, 2].flatMap((axis) => normalize(column(grid.indexToWorld, axis)));
  const lines = [
    'ObjectType = Image',
    'NDims = 3',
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
