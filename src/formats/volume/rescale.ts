import type { Scalars } from '../raster/scalars';

export interface Scaled {
  readonly values: Scalars;
  readonly slope: number;
  readonly intercept: number;
}

/** The usual CT, in whole numbers alone. */
function shift(target: Int16Array, values: Scalars, intercept: number): boolean {
  let beyond = 0;
  for (let at = 0; at < values.length; at++) {
    const value = (values[at] + intercept) | 0;
    target[at] = value;
    beyond |= value + 2 ** 15;
  }
  return beyond >>> 16 === 0 && Math.abs(intercept) < 2 ** 30;
}

/** False as soon as a value does not fit an integer `target`. */
function fill(target: Scalars, { values, slope, intercept }: Scaled): boolean {
  if (
    target instanceof Int16Array &&
    slope === 1 &&
    values.BYTES_PER_ELEMENT <= 2 &&
    Number.isInteger(intercept)
  )
    return shift(target, values, intercept);
  const mustBeExact = !(target instanceof Float32Array);
  for (let at = 0; at < values.length; at++) {
    const value = slope * values[at] + intercept;
    target[at] = value;
    if (mustBeExact && target[at] !== value) return false;
  }
  return true;
}

interface Joiner {
  add(piece: Scaled): void;
  joined(): Scalars;
}

/**
 * Joins `count` equal pieces as `slope * value + intercept`: in 8 or 16 bits while that is exact, else as
 * floats. It keeps no piece, unless there is only one.
 */
export function createJoiner(count: number): Joiner {
  let joined: Scalars | undefined;
  let filled = 0;
  return {
    add(piece) {
      const { values, slope, intercept } = piece;
      const isPlain = slope === 1 && intercept === 0;
      if (isPlain && count === 1) return void (joined = values);
      const isBytes = isPlain && values instanceof Uint8Array;
      joined ??= new (isBytes ? Uint8Array : Int16Array)(count * values.length);
      while (!fill(joined.subarray(filled), piece)) {
        const wider: Scalars = new (joined instanceof Uint8Array ? Int16Array : Float32Array)(
          joined.length,
        );
        wider.set(joined.subarray(0, filled));
        joined = wider;
      }
      filled += values.length;
    },
    joined: () => joined as Scalars,
  };
}

export function rescale(piece: Scaled): Scalars {
  const joiner = createJoiner(1);
  joiner.add(piece);
  return joiner.joined();
}
