// A feature voxel is eight 16-bit numbers: intensity, 0, and the xx, yy, zz, xy, xz, yz of the
// tensor g g' / |g| of the gradient g. Unlike the gradient, the tensor survives averaging over a
// thin layer, whose two faces both reflect.

/** Fills `features` from 16-bit `ct`, each voxel with the mean over a cube `shrink` voxels wide. */
export function describe(
  ct: usize,
  width: i32,
  height: i32,
  depth: i32,
  shrink: i32,
  features: usize,
): void {
  const share = f32x4.splat(1 / <f32>(shrink * shrink * shrink));
  const row = <usize>width * 2;
  const slice = row * height;
  for (let k = 0; k + shrink <= depth; k += shrink) {
    for (let j = 0; j + shrink <= height; j += shrink) {
      for (let i = 0; i + shrink <= width; i += shrink, features += 16) {
        let low = f32x4.splat(0);
        let high = f32x4.splat(0);
        for (let z = k; z < k + shrink; z++) {
          for (let y = j; y < j + shrink; y++) {
            for (let x = i; x < i + shrink; x++) {
              const at = ct + slice * z + row * y + 2 * x;
              const gx = difference(at, 2, x, width);
              const gy = difference(at, row, y, height);
              const gz = difference(at, slice, z, depth);
              const per: f32 = 1 / sqrt<f32>(gx * gx + gy * gy + gz * gz + 1);
              low = f32x4.add(low, f32x4(<f32>load<i16>(at), 0, gx * gx * per, gy * gy * per));
              high = f32x4.add(
                high,
                f32x4.mul(f32x4(gz, gx, gx, gy), f32x4(gz * per, gy * per, gz * per, gz * per)),
              );
            }
          }
        }
        v128.store(features, i16x8.narrow_i32x4_s(rounded(low, share), rounded(high, share)));
      }
    }
  }
}

// @inline
function difference(at: usize, stride: usize, index: i32, count: i32): f32 {
  const after = <i32>load<i16>(index < count - 1 ? at + stride : at);
  return <f32>(after - <i32>load<i16>(index > 0 ? at - stride : at));
}

// @inline
function rounded(sum: v128, share: v128): v128 {
  return i32x4.trunc_sat_f32x4_s(f32x4.nearest(f32x4.mul(sum, share)));
}

// @inline
function average(at: usize, other: usize): void {
  v128.store(at, i16x8.shr_s(i16x8.add(v128.load(at), v128.load(other)), 1));
}

/**
 * Convolves with (1, 2, 1) / 4 along the axis that has `length` voxels, `stride` apart. Averaging
 * with the next voxel and then with the last does that in place, and in the order of memory.
 */
export function smooth(features: usize, voxels: i32, stride: i32, length: i32): void {
  const step = <usize>stride * 16;
  const span = step * length;
  for (let start = features; start < features + <usize>voxels * 16; start += span) {
    for (let at = start; at < start + span - step; at += 16) average(at, at + step);
    for (let at = start + span - 16; at >= start + step; at -= 16) average(at, at - step);
  }
}
