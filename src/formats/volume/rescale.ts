import type { Scalars } from '../raster/scalars';

export interface Scaled {
  readonly values: Scalars;
  readonly slope: number;
  readonly intercept: number;
}

/** Joins the pieces as `slope * value + intercept`: in 16 bits where that is exact, else as floats. */
export function joinRescaled(pieces: readonly Scaled[]): Scalars {
  const isPlain = pieces.every(({ slope, intercept }) => slope === 1 && intercept === 0);
  if (isPlain && pieces.length === 1) return pieces[0].values;
  const length = pieces.reduce((sum, { values }) => sum + values.length, 0);
  const fill = (joined: Scalars, exactly: boolean): Scalars | undefined => {
    let at = 0;
    for (const { values, slope, intercept } of pieces) {
      for (let from = 0; from < values.length; from++, at++) {
        const value = slope * values[from] + intercept;
        joined[at] = value;
        if (exactly && joined[at] !== value) return undefined;
      }
    }
    return joined;
  };
  const isBytes = isPlain && pieces.every(({ values }) => values instanceof Uint8Array);
  const narrow = fill(isBytes ? new Uint8Array(length) : new Int16Array(length), true);
  return narrow ?? (fill(new Float32Array(length), false) as Scalars);
}
