// A feature voxel is eight 16-bit numbers: intensity, 0, and the xx, yy, zz, xy, xz, yz of the
// tensor g g' / |g| of the gradient g. Unlike the gradient, the tensor survives interpolation across
// a thin layer, whose two faces both reflect.

/** Fills `features` from floats times `gain`. An unknown (NaN) voxel is 0, and makes no edge. */
export function describe(
  field: usize,
  width: i32,
  height: i32,
  depth: i32,
  gain: f32,
  features: usize,
): void {
  const row = <usize>width * 4;
  const slice = row * height;
  const gains = f32x4.splat(gain);
  for (let z = 0; z < depth; z++) {
    for (let y = 0; y < height; y++) {
      for (let x = 0; x < width; x++, field += 4, features += 16) {
        const gx = difference(field, 4, x, width);
        const gy = difference(field, row, y, height);
        const gz = difference(field, slice, z, depth);
        const per: f32 = 1 / sqrt<f32>(gx * gx + gy * gy + gz * gz + 0.01);
        const low = f32x4(load<f32>(field), 0, gx * gx * per, gy * gy * per);
        const high = f32x4.mul(
          f32x4(gz, gx, gx, gy),
          f32x4(gz * per, gy * per, gz * per, gz * per),
        );
        v128.store(features, i16x8.narrow_i32x4_s(rounded(low, gains), rounded(high, gains)));
      }
    }
  }
}

// @inline
function difference(at: usize, stride: usize, index: i32, count: i32): f32 {
  const step =
    load<f32>(index < count - 1 ? at + stride : at) - load<f32>(index > 0 ? at - stride : at);
  return isNaN(step) ? 0 : step;
}

// @inline
function rounded(values: v128, gains: v128): v128 {
  return i32x4.trunc_sat_f32x4_s(f32x4.nearest(f32x4.mul(values, gains)));
}
