// The steps of register/descriptors/describe.ts that go voxel by voxel. Each array holds `bytes` of
// floats. `known` is 1 or 0, and where it is 0 so are the values.

// @inline
function isSet(known: usize): v128 {
  return f32x4.gt(v128.load(known), f32x4.splat(0));
}

/** From values with NaN for unknown. */
export function splitKnown(source: usize, values: usize, known: usize, bytes: usize): void {
  for (let at: usize = 0; at < bytes; at += 16) {
    const value = v128.load(source + at);
    const isKnown = f32x4.eq(value, value);
    v128.store(values + at, v128.and(value, isKnown));
    v128.store(known + at, v128.and(f32x4.splat(1), isKnown));
  }
}

/** Turns blurred sums into means, with NaN for unknown. */
export function divideKnown(
  sums: usize,
  weight: usize,
  known: usize,
  target: usize,
  bytes: usize,
): void {
  for (let at: usize = 0; at < bytes; at += 16) {
    const mean = f32x4.div(v128.load(sums + at), v128.load(weight + at));
    v128.store(target + at, v128.or(mean, v128.not(isSet(known + at))));
  }
}

// @inline
function difference(at: usize, stride: usize): v128 {
  return f32x4.sub(v128.load(at + stride), v128.load(at - stride));
}

// @inline
function squares(x: v128, y: v128, z: v128): v128 {
  return f32x4.add(f32x4.add(f32x4.mul(x, x), f32x4.mul(y, y)), f32x4.mul(z, z));
}

/** A voxel beside an unknown one becomes unknown, so the data's border is not taken for an edge. */
export function gradient(
  smooth: usize,
  row: usize,
  slice: usize,
  values: usize,
  edges: usize,
  known: usize,
  bytes: usize,
): void {
  for (let at: usize = 0; at < bytes; at += 16) {
    const here = smooth + at;
    const value = v128.load(here);
    const edge = f32x4.sqrt(
      squares(difference(here, 4), difference(here, row), difference(here, slice)),
    );
    const isKnown = v128.and(f32x4.eq(value, value), f32x4.eq(edge, edge));
    v128.store(values + at, v128.and(value, isKnown));
    v128.store(edges + at, v128.and(edge, isKnown));
    v128.store(known + at, v128.and(f32x4.splat(1), isKnown));
  }
}

/** Takes the local mean from `values`, and leaves their squares in place of its `sums`. */
export function subtractMean(
  values: usize,
  sums: usize,
  weight: usize,
  known: usize,
  bytes: usize,
): void {
  for (let at: usize = 0; at < bytes; at += 16) {
    const mean = f32x4.div(v128.load(sums + at), v128.load(weight + at));
    const excess = v128.and(f32x4.sub(v128.load(values + at), mean), isSet(known + at));
    v128.store(values + at, excess);
    v128.store(sums + at, f32x4.mul(excess, excess));
  }
}

/** Divides `values` by the local deviation, which `floor` keeps from vanishing. */
export function scaleBySpread(
  values: usize,
  sums: usize,
  weight: usize,
  floor: f32,
  gain: f32,
  bytes: usize,
): void {
  const tiny = f32x4.splat(1e-6);
  for (let at: usize = 0; at < bytes; at += 16) {
    const variance = f32x4.div(v128.load(sums + at), f32x4.add(v128.load(weight + at), tiny));
    const spread = f32x4.sqrt(f32x4.add(variance, f32x4.splat(floor)));
    v128.store(
      values + at,
      f32x4.div(f32x4.mul(v128.load(values + at), f32x4.splat(gain)), spread),
    );
  }
}

/** Rounds two channels to 16 bits each, the first in the low half. */
// @inline
function pair(first: v128, second: v128, isKnown: v128): v128 {
  const shift = f32x4.splat(12582912);
  const low = f32x4.add(first, shift);
  const high = f32x4.add(second, shift);
  return v128.and(v128.shuffle<i16>(low, high, 0, 8, 2, 10, 4, 12, 6, 14), isKnown);
}

// @inline
function along(matrixRow: usize, i: v128, j: v128, k: v128): v128 {
  const ij = f32x4.add(
    f32x4.mul(v128.load32_splat(matrixRow), i),
    f32x4.mul(v128.load32_splat(matrixRow, 4), j),
  );
  return f32x4.add(ij, f32x4.mul(v128.load32_splat(matrixRow, 8), k));
}

/** Writes the eight channels. The columns of `matrix` take a gradient from the grid's axes to the world's. */
export function pack(
  smooth: usize,
  row: usize,
  slice: usize,
  matrix: usize,
  edges: usize,
  brightness: usize,
  known: usize,
  noise: f32,
  airBelow: f32,
  target: usize,
  bytes: usize,
): void {
  const half = f32x4.splat(0.5);
  for (let at: usize = 0; at < bytes; at += 16, target += 32) {
    const here = smooth + at;
    const isKnown = isSet(known + at);
    const i = difference(here, 4);
    const j = difference(here, row);
    const k = difference(here, slice);
    const x = along(matrix, i, j, k);
    const y = along(matrix + 16, i, j, k);
    const z = along(matrix + 32, i, j, k);
    const per = f32x4.div(
      f32x4.splat(127),
      f32x4.add(squares(x, y, z), f32x4.splat(noise * noise)),
    );
    const mixed = f32x4.mul(per, f32x4.splat(sqrt<f32>(3)));
    const xx = f32x4.mul(x, x);
    const yy = f32x4.mul(y, y);
    const flat = f32x4.mul(f32x4.mul(mixed, half), f32x4.sub(xx, yy));
    const tall = f32x4.mul(per, f32x4.sub(f32x4.mul(z, z), f32x4.mul(half, f32x4.add(xx, yy))));
    const tissue = v128.and(f32x4.splat(1), f32x4.gt(v128.load(here), f32x4.splat(airBelow)));
    const a = pair(flat, tall, isKnown);
    const b = pair(f32x4.mul(mixed, f32x4.mul(x, y)), f32x4.mul(mixed, f32x4.mul(x, z)), isKnown);
    const c = pair(f32x4.mul(mixed, f32x4.mul(y, z)), v128.load(edges + at), isKnown);
    const d = pair(v128.load(brightness + at), tissue, isKnown);
    const ab = i8x16.narrow_i16x8_s(a, b);
    const cd = i8x16.narrow_i16x8_s(c, d);
    v128.store(target, v128.shuffle<i16>(ab, cd, 0, 4, 8, 12, 1, 5, 9, 13));
    v128.store(target, v128.shuffle<i16>(ab, cd, 2, 6, 10, 14, 3, 7, 11, 15), 16);
  }
}
