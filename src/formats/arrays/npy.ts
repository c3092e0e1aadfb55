// NumPy's .npy arrays.
import { InputError } from '../../common/errors';
import { asciiAt, viewOf } from '../common/bytes';
import { readScalars } from '../raster/raster';
import { findStoredType, type Scalars } from '../raster/scalars';

const LONGEST_HEADER = 4096;

export const isNpy = (bytes: Uint8Array): boolean =>
  asciiAt(bytes, 0, 6) === '\x93NUMPY' && bytes.length > 12;

function headerOf(bytes: Uint8Array): { text: string; end: number } {
  const view = viewOf(bytes);
  const end = bytes[6] === 1 ? 10 + view.getUint16(8, true) : 12 + view.getUint32(8, true);
  return { text: asciiAt(bytes, 10, Math.min(end, LONGEST_HEADER)), end };
}

export const npyShapeOf = (bytes: Uint8Array): number[] =>
  (/'shape': *\(([\d, L]*)\)/.exec(headerOf(bytes).text)?.[1].match(/\d+/g) ?? []).map(Number);

/** From Fortran's order, where the first axis is fastest. */
function transposed(values: Scalars, shape: readonly number[]): Scalars {
  const strides = shape.map((_, axis) => shape.slice(0, axis).reduce((a, b) => a * b, 1));
  return values.map((_, at) => {
    let from = 0;
    for (let axis = shape.length - 1, rest = at; axis >= 0; axis--) {
      from += (rest % shape[axis]) * strides[axis];
      rest = Math.floor(rest / shape[axis]);
    }
    return values[from];
  });
}

/** With the last axis fastest. */
export async function readNpy(bytes: Uint8Array): Promise<{ shape: number[]; values: Scalars }> {
  const [{ text, end }, shape] = [headerOf(bytes), npyShapeOf(bytes)];
  const [, order, letter, size] = /'descr': *'([<>|=])([fiu])(\d)'/.exec(text) ?? [];
  const name = `${{ f: 'float', i: 'int', u: 'uint' }[letter]}${8 * Number(size)}`;
  const type = findStoredType((each) => each === name);
  if (!type || shape.length === 0 || shape.includes(0))
    throw new InputError('It is not a plain array of numbers. Save one with numpy.save.');
  const values = await readScalars({
    sizes: shape,
    channels: 1,
    type,
    bigEndian: order === '>',
    compressed: false,
    data: bytes.subarray(end),
  });
  return {
    shape,
    values: /'fortran_order': *True/.test(text) ? transposed(values, shape) : values,
  };
}
