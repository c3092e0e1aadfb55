export const SCALAR_ARRAYS = {
  uint8: Uint8Array,
  int8: Int8Array,
  uint16: Uint16Array,
  int16: Int16Array,
  uint32: Uint32Array,
  int32: Int32Array,
  float32: Float32Array,
  float64: Float64Array,
};

export type ScalarType = keyof typeof SCALAR_ARRAYS;
export type Scalars =
  | Uint8Array
  | Int8Array
  | Uint16Array
  | Int16Array
  | Uint32Array
  | Int32Array
  | Float32Array
  | Float64Array;

const SCALAR_TYPES = Object.keys(SCALAR_ARRAYS) as ScalarType[];

export const findScalarType = (test: (type: ScalarType) => boolean): ScalarType | undefined =>
  SCALAR_TYPES.find(test);

/** Files may also hold 64-bit integers, which are read as floats. */
export type StoredType = ScalarType | 'int64' | 'uint64';

export const findStoredType = (test: (type: StoredType) => boolean): StoredType | undefined =>
  [...SCALAR_TYPES, 'int64' as const, 'uint64' as const].find(test);

export const bytesPerValue = (type: StoredType): number => Number(type.replace(/\D/g, '')) / 8;

export function fromStored(bytes: Uint8Array, type: StoredType, bigEndian: boolean): Scalars {
  if (type !== 'int64' && type !== 'uint64') return toScalars(bytes, type, bigEndian);
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const read = (type === 'int64' ? view.getBigInt64 : view.getBigUint64).bind(view);
  return new Float64Array(bytes.length / 8).map((_, at) => Number(read(8 * at, !bigEndian)));
}

export const scalarTypeOf = (values: Scalars): ScalarType =>
  findScalarType((type) => values instanceof SCALAR_ARRAYS[type]) ?? 'uint8';

/** A view where alignment and byte order allow, otherwise a copy. */
export function toScalars(bytes: Uint8Array, type: ScalarType, bigEndian = false): Scalars {
  const size = SCALAR_ARRAYS[type].BYTES_PER_ELEMENT;
  const swap = bigEndian && size > 1;
  const own = swap || bytes.byteOffset % size !== 0 ? new Uint8Array(bytes) : bytes;
  if (swap) for (let at = 0; at < own.length; at++) own[at] = bytes[at ^ (size - 1)];
  return new SCALAR_ARRAYS[type](own.buffer as ArrayBuffer, own.byteOffset, own.length / size);
}
