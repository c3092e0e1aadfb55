import { InputError } from '../../common/errors';
import { decodeText } from '../bytes';
import { parseSizes, plainHeader, readHeaderLines, type Raster } from './raster';
import { findScalarType, type ScalarType } from './scalars';

const TYPE_SPELLINGS: Record<ScalarType, RegExp> = {
  uint8: /^(uchar|unsigned char|uint8(_t)?)$/,
  int8: /^(signed char|int8(_t)?)$/,
  uint16: /^(ushort|unsigned short( int)?|uint16(_t)?)$/,
  int16: /^((signed )?short( int)?|int16(_t)?)$/,
  uint32: /^(uint|unsigned int|uint32(_t)?)$/,
  int32: /^((signed )?int|int32(_t)?)$/,
  float32: /^float$/,
  float64: /^double$/,
};

export const isNrrd = (bytes: Uint8Array): boolean =>
  decodeText(bytes.subarray(0, 16)).startsWith('NRRD000');

const hasOwnPixels = (header: string): boolean => !/^data ?file:/m.test(header);

export function parseNrrd(bytes: Uint8Array): Raster {
  const fields = new Map<string, string>();
  const rest = readHeaderLines(plainHeader(bytes, hasOwnPixels), (line) => {
    const [, key, value] = /^([^#:][^:]*):=?(.*)$/.exec(line) ?? [];
    if (key) fields.set(key.trim(), value.trim());
    return line !== '';
  });
  const encoding = fields.get('encoding')?.toLowerCase() ?? 'none';
  if (!/^(raw|gz|gzip)$/.test(encoding)) {
    throw new InputError(`The NRRD encoding "${encoding}" is not supported. Use raw or gzip.`);
  }
  if (['byte skip', 'line skip'].some((key) => Number(fields.get(key) ?? 0) !== 0)) {
    throw new InputError('NRRD files that skip bytes or lines are not supported. Save it again.');
  }
  const sizes = parseSizes(fields.get('sizes'), 'sizes');
  const hasChannels = /^(?!domain|space)\S/.test(fields.get('kinds') ?? '');
  const dataFile = fields.get('data file') ?? fields.get('datafile');
  return {
    fields,
    sizes: hasChannels ? sizes.slice(1) : sizes,
    channels: hasChannels ? sizes[0] : 1,
    type: findScalarType((type) => TYPE_SPELLINGS[type].test(fields.get('type') ?? '')),
    bigEndian: fields.get('endian') === 'big',
    compressed: encoding !== 'raw',
    ...(dataFile === undefined ? { data: rest } : { dataFile }),
  };
}
