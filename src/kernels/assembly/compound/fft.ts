// The Fourier transform of a cube. Four real parts alternate with four imaginary parts along x.
// The spectrum is left with its indices bit-reversed and x and y swapped: the inverse undoes both.

const TWIDDLES = memory.data(64 * 8, 16);

export let side: usize = 0;
export let rowBytes: usize = 0;
/** Padded by one row, or every plane would compete for the same cache lines. */
export let planeBytes: usize = 0;

/** The side is a power of two, at most 128. */
export function setSide(voxels: usize): void {
  side = voxels;
  rowBytes = 8 * side;
  planeBytes = rowBytes * (side + 1);
  for (let k: usize = 0; k < side / 2; k++) {
    const angle = (-2 * Math.PI * <f64>k) / <f64>side;
    store<f32>(TWIDDLES + 8 * k, <f32>Math.cos(angle));
    store<f32>(TWIDDLES + 8 * k, <f32>Math.sin(angle), 4);
  }
}

/** One butterfly between two whole rows. */
// @inline
function butterflies(inverse: bool, a: usize, b: usize, twiddle: usize): void {
  const cos = v128.load32_splat(twiddle);
  const sin = v128.load32_splat(twiddle, 4);
  const end = a + rowBytes;
  do {
    const aRe = v128.load(a);
    const aIm = v128.load(a, 16);
    let re = v128.load(b);
    let im = v128.load(b, 16);
    if (inverse) {
      const turned = f32x4.add(f32x4.mul(re, cos), f32x4.mul(im, sin));
      im = f32x4.sub(f32x4.mul(im, cos), f32x4.mul(re, sin));
      re = turned;
    }
    v128.store(a, f32x4.add(aRe, re));
    v128.store(a, f32x4.add(aIm, im), 16);
    re = f32x4.sub(aRe, re);
    im = f32x4.sub(aIm, im);
    v128.store(b, inverse ? re : f32x4.sub(f32x4.mul(re, cos), f32x4.mul(im, sin)));
    v128.store(b, inverse ? im : f32x4.add(f32x4.mul(im, cos), f32x4.mul(re, sin)), 16);
    b += 32;
  } while ((a += 32) < end);
}

/** Transforms across `side` rows that lie `stride` apart. */
function across(inverse: bool, first: usize, stride: usize): void {
  for (let stage: usize = 1; stage < side; stage <<= 1) {
    const half = inverse ? stage : side / (2 * stage);
    const twiddleStep: usize = (4 * side) / half;
    for (let start: usize = 0; start < side; start += 2 * half) {
      for (let k: usize = 0; k < half; k++) {
        const a = first + (start + k) * stride;
        if (inverse) butterflies(true, a, a + half * stride, TWIDDLES + k * twiddleStep);
        else butterflies(false, a, a + half * stride, TWIDDLES + k * twiddleStep);
      }
    }
  }
}

// @inline
function storeTransposed(at: usize, a: v128, b: v128, c: v128, d: v128): void {
  const abLow = v128.shuffle<f32>(a, b, 0, 4, 1, 5);
  const abHigh = v128.shuffle<f32>(a, b, 2, 6, 3, 7);
  const cdLow = v128.shuffle<f32>(c, d, 0, 4, 1, 5);
  const cdHigh = v128.shuffle<f32>(c, d, 2, 6, 3, 7);
  v128.store(at, v128.shuffle<f64>(abLow, cdLow, 0, 2));
  v128.store(at + rowBytes, v128.shuffle<f64>(abLow, cdLow, 1, 3));
  v128.store(at + 2 * rowBytes, v128.shuffle<f64>(abHigh, cdHigh, 0, 2));
  v128.store(at + 3 * rowBytes, v128.shuffle<f64>(abHigh, cdHigh, 1, 3));
}

function swapTiles(p: usize, q: usize): void {
  const row = rowBytes;
  const a = v128.load(q);
  const b = v128.load(q + row);
  const c = v128.load(q + 2 * row);
  const d = v128.load(q + 3 * row);
  storeTransposed(
    q,
    v128.load(p),
    v128.load(p + row),
    v128.load(p + 2 * row),
    v128.load(p + 3 * row),
  );
  storeTransposed(p, a, b, c, d);
}

function withinPlane(inverse: bool, plane: usize): void {
  across(inverse, plane, rowBytes);
  for (let y: usize = 0; y < side; y += 4) {
    for (let x: usize = 0; x <= y; x += 4) {
      swapTiles(plane + y * rowBytes + 8 * x, plane + x * rowBytes + 8 * y);
      swapTiles(plane + y * rowBytes + 8 * x + 16, plane + x * rowBytes + 8 * y + 16);
    }
  }
  across(inverse, plane, rowBytes);
}

/** In place and not normalised: forward then inverse multiplies by the number of voxels. */
export function transform(inverse: bool, cube: usize): void {
  for (let z: usize = 0; z < side; z++) withinPlane(inverse, cube + z * planeBytes);
  for (let y: usize = 0; y < side; y++) across(inverse, cube + y * rowBytes, planeBytes);
}
