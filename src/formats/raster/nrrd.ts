import { InputError } from '../../common/errors';
import { decodeText } from '../common/bytes';
import { parseSizes, plainHeader, readHeaderLines, type Raster } from './raster';
import { findStoredType, type StoredType } from './scalars';

const TYPE_SPELLINGS: Record<StoredType, RegExp> = {
  uint8: /^(uchar|unsigned char|uint8(_t)?)$/,
  int8: /^(signed char|int8(_t)?)$/,
  uint16: /^(ushort|unsigned short( int)?|uint16(_t)?)$/,
  int16: /^((signed )?short( int)?|int16(_t)?)$/,
  uint32: /^(uint|unsigned int|uint32(_t)?)$/,
  int32: /^((signed )?int|int32(_t)?)$/,
  uint64: /^(ulonglong|unsigned long long( int)?|uint64(_t)?)$/,
  int64: /^(longlong|(signed )?long long( int)?|int64(_t)?)$/,
  float32: /^float$/,
  float64: /^double$/,
};

const FIELDS = `type,dimension,sizes,kinds,labels,units,endian,encoding,spacings,axis mins,space,
space units,space origin,space directions,data file,byte skip,line skip`.split(/,\s*/);

export const isNrrd = (bytes: Uint8Array): boolean =>
  decodeText(bytes.subarray(0, 16)).startsWith('NRRD000');

const hasOwnPixels = (header: string): boolean => !/^data ?file:/m.test(header);

export function parseNrrd(bytes: Uint8Array): Raster {
  const fields = new Map<string, string>();
  const rest = readHeaderLines(plainHeader(bytes, hasOwnPixels), (line) => {
    const [, key, isPair, value] = /^([^#:][^:]*):(=?)(.*)$/.exec(line) ?? [];
    const field = FIELDS.find(
      (name) => name.replace(' ', '') === key?.toLowerCase().replaceAll(' ', ''),
    );
    // A pair such as `space:=` is only a note, and must not pass for the field of that name.
    if (key && !(isPair && field)) fields.set(field ?? key.trim(), value.trim());
    return line !== '';
  });
  const encoding = fields.get('encoding')?.toLowerCase() ?? 'none';
  if (!/^(raw|gz|gzip)$/.test(encoding)) {
    throw new InputError(`The NRRD encoding "${encoding}" is not supported. Use raw or gzip.`);
  }
  if (Number(fields.get('line skip') ?? 0) !== 0) {
    throw new InputError('NRRD files that skip lines are not supported. Save it again.');
  }
  const sizes = parseSizes(fields.get('sizes'), 'sizes');
  const hasChannels =
    /^(?!domain|space|none|\?)\S/i.test(fields.get('kinds') ?? '') ||
    /^none/i.test(fields.get('space directions') ?? '');
  const dataFile = fields.get('data file');
  return {
    fields,
    sizes: hasChannels ? sizes.slice(1) : sizes,
    channels: hasChannels ? sizes[0] : 1,
    type: findStoredType((type) =>
      TYPE_SPELLINGS[type].test(fields.get('type')?.toLowerCase() ?? ''),
    ),
    skip: Number(fields.get('byte skip') ?? 0),
    bigEndian: fields.get('endian')?.toLowerCase() === 'big',
    compressed: encoding !== 'raw',
    ...(dataFile === undefined ? { data: rest } : { dataFile }),
  };
}
