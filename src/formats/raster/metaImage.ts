import { InputError } from '../../common/errors';
import { decodeText } from '../common/bytes';
import { parseSizes, plainHeader, readHeaderLines, type Raster } from './raster';
import { findStoredType, type StoredType } from './scalars';

export const METAIMAGE_TYPES: Record<StoredType, string> = {
  uint8: 'MET_UCHAR',
  int8: 'MET_CHAR',
  uint16: 'MET_USHORT',
  int16: 'MET_SHORT',
  uint32: 'MET_UINT',
  int32: 'MET_INT',
  uint64: 'MET_ULONG_LONG',
  int64: 'MET_LONG_LONG',
  float32: 'MET_FLOAT',
  float64: 'MET_DOUBLE',
};

export const isMetaImage = (bytes: Uint8Array): boolean =>
  /^\s*(ObjectType|NDims)\s*=/m.test(decodeText(bytes.subarray(0, 256)));

const hasOwnPixels = (header: string): boolean =>
  !/^ *ElementDataFile *= *(?! |LOCAL)/im.test(header);

export function parseMetaImage(bytes: Uint8Array): Raster {
  const fields = new Map<string, string>();
  const rest = readHeaderLines(plainHeader(bytes, hasOwnPixels), (line) => {
    const split = line.indexOf('=');
    if (split > 0) fields.set(line.slice(0, split).trim(), line.slice(split + 1).trim());
    return !fields.has('ElementDataFile');
  });
  const isSet = (key: string): boolean => /^(true|1)$/i.test(fields.get(key) ?? '');
  if (!fields.has('ElementDataFile')) {
    throw new InputError('The header is cut short: it has no ElementDataFile. Copy it again.');
  }
  if (fields.has('BinaryData') && !isSet('BinaryData')) {
    throw new InputError('Its pixels are stored as text. Save it with binary data.');
  }
  const dataFile = fields.get('ElementDataFile');
  const isLocal = dataFile?.toUpperCase() === 'LOCAL';
  // A long is 4 bytes here, whatever the system.
  const typeName = fields
    .get('ElementType')
    ?.toUpperCase()
    .replace(/_ARRAY$/, '')
    .replace(/^(MET_U?)LONG$/, '$1INT');
  return {
    fields,
    sizes: parseSizes(fields.get('DimSize'), 'DimSize'),
    channels: Number(fields.get('ElementNumberOfChannels') ?? 1),
    type: findStoredType((type) => METAIMAGE_TYPES[type] === typeName),
    skip: Number(fields.get('HeaderSize') ?? 0),
    bigEndian: isSet('BinaryDataByteOrderMSB') || isSet('ElementByteOrderMSB'),
    compressed: isSet('CompressedData'),
    ...(isLocal ? { data: rest } : { dataFile }),
  };
}
