// The steps of a cube's Fourier transform: within each plane, and across the planes. Four real parts alternate with four imaginary parts along x.
// The spectrum is left with its indices bit-reversed and x and y swapped: the inverse undoes both.

const TWIDDLES = memory.data(128 * 8, 16);

export let side: usize = 0;
export let rowBytes: usize = 0;
/** Padded by one row, or every plane would compete for the same cache lines. */
export let planeBytes: usize = 0;

/** The side is a power of two, at most 128. */
export function setSide(voxels: usize): void {
  side = voxels;
  rowBytes = 8 * side;
  planeBytes = rowBytes * (side + 1);
  for (let k: usize = 0; k < side; k++) {
    const angle = (-2 * Math.PI * <f64>k) / <f64>side;
    store<f32>(TWIDDLES + 8 * k, <f32>Math.cos(angle));
    store<f32>(TWIDDLES + 8 * k, <f32>Math.sin(angle), 4);
  }
}

// @inline
function turnedRe(inverse: bool, re: v128, im: v128, twiddle: usize): v128 {
  const a = f32x4.mul(re, v128.load32_splat(twiddle));
  const b = f32x4.mul(im, v128.load32_splat(twiddle, 4));
  return inverse ? f32x4.add(a, b) : f32x4.sub(a, b);
}

// @inline
function turnedIm(inverse: bool, re: v128, im: v128, twiddle: usize): v128 {
  const a = f32x4.mul(im, v128.load32_splat(twiddle));
  const b = f32x4.mul(re, v128.load32_splat(twiddle, 4));
  return inverse ? f32x4.sub(a, b) : f32x4.add(a, b);
}

// @inline
function storeTurned(turns: bool, at: usize, re: v128, im: v128, twiddle: usize): void {
  v128.store(at, turns ? turnedRe(false, re, im, twiddle) : re);
  v128.store(at, turns ? turnedIm(false, re, im, twiddle) : im, 16);
}

/** Two stages at once, between four rows that lie `step` apart. `k` is the first twiddle's offset. */
// @inline
function forwardFour(turns: bool, a: usize, step: usize, k: usize): void {
  const end = a + rowBytes;
  do {
    const b = a + step;
    const c = b + step;
    const d = c + step;
    const evenRe = f32x4.add(v128.load(a), v128.load(c));
    const evenIm = f32x4.add(v128.load(a, 16), v128.load(c, 16));
    const oddRe = f32x4.add(v128.load(b), v128.load(d));
    const oddIm = f32x4.add(v128.load(b, 16), v128.load(d, 16));
    const acRe = f32x4.sub(v128.load(a), v128.load(c));
    const acIm = f32x4.sub(v128.load(a, 16), v128.load(c, 16));
    const bdRe = f32x4.sub(v128.load(b), v128.load(d));
    const bdIm = f32x4.sub(v128.load(b, 16), v128.load(d, 16));
    storeTurned(false, a, f32x4.add(evenRe, oddRe), f32x4.add(evenIm, oddIm), 0);
    storeTurned(turns, b, f32x4.sub(evenRe, oddRe), f32x4.sub(evenIm, oddIm), TWIDDLES + 2 * k);
    storeTurned(turns, c, f32x4.add(acRe, bdIm), f32x4.sub(acIm, bdRe), TWIDDLES + k);
    storeTurned(turns, d, f32x4.sub(acRe, bdIm), f32x4.add(acIm, bdRe), TWIDDLES + 3 * k);
  } while ((a += 32) < end);
}

// @inline
function loadRe(turns: bool, at: usize, twiddle: usize): v128 {
  return turns ? turnedRe(true, v128.load(at), v128.load(at, 16), twiddle) : v128.load(at);
}

// @inline
function loadIm(turns: bool, at: usize, twiddle: usize): v128 {
  return turns ? turnedIm(true, v128.load(at), v128.load(at, 16), twiddle) : v128.load(at, 16);
}

// @inline
function inverseFour(turns: bool, a: usize, step: usize, k: usize): void {
  const end = a + rowBytes;
  do {
    const b = a + step;
    const c = b + step;
    const d = c + step;
    const cRe = loadRe(turns, c, TWIDDLES + k);
    const cIm = loadIm(turns, c, TWIDDLES + k);
    const dRe = loadRe(turns, d, TWIDDLES + 3 * k);
    const dIm = loadIm(turns, d, TWIDDLES + 3 * k);
    const oddRe = f32x4.add(cRe, dRe);
    const oddIm = f32x4.add(cIm, dIm);
    const cdRe = f32x4.sub(cRe, dRe);
    const cdIm = f32x4.sub(cIm, dIm);
    const bRe = loadRe(turns, b, TWIDDLES + 2 * k);
    const bIm = loadIm(turns, b, TWIDDLES + 2 * k);
    const evenRe = f32x4.add(v128.load(a), bRe);
    const evenIm = f32x4.add(v128.load(a, 16), bIm);
    const abRe = f32x4.sub(v128.load(a), bRe);
    const abIm = f32x4.sub(v128.load(a, 16), bIm);
    storeTurned(false, a, f32x4.add(evenRe, oddRe), f32x4.add(evenIm, oddIm), 0);
    storeTurned(false, c, f32x4.sub(evenRe, oddRe), f32x4.sub(evenIm, oddIm), 0);
    storeTurned(false, b, f32x4.sub(abRe, cdIm), f32x4.add(abIm, cdRe), 0);
    storeTurned(false, d, f32x4.add(abRe, cdIm), f32x4.sub(abIm, cdRe), 0);
  } while ((a += 32) < end);
}

/** The stage that is left over where the side is no power of four. It is its own inverse. */
function pairs(first: usize, stride: usize): void {
  for (let row = first; row < first + side * stride; row += 2 * stride) {
    for (let a = row; a < row + rowBytes; a += 16) {
      const other = v128.load(a + stride);
      v128.store(a + stride, f32x4.sub(v128.load(a), other));
      v128.store(a, f32x4.add(v128.load(a), other));
    }
  }
}

// @inline
function fours(inverse: bool, first: usize, stride: usize, quarter: usize): void {
  const step = quarter * stride;
  const twiddleStep = (2 * side) / quarter;
  for (let a = first; a < first + side * stride; a += 4 * step) {
    if (inverse) inverseFour(false, a, step, 0);
    else forwardFour(false, a, step, 0);
    for (let k: usize = 1; k < quarter; k++) {
      if (inverse) inverseFour(true, a + k * stride, step, k * twiddleStep);
      else forwardFour(true, a + k * stride, step, k * twiddleStep);
    }
  }
}

/** Transforms across `side` rows that lie `stride` apart: in place, and not normalised. */
export function across(inverse: bool, first: usize, stride: usize): void {
  const least: usize = 1 + (ctz(side) & 1);
  if (inverse) {
    if (least === 2) pairs(first, stride);
    for (let quarter = least; quarter < side; quarter *= 4) fours(true, first, stride, quarter);
  } else {
    for (let quarter = side / 4; quarter > 0; quarter /= 4) fours(false, first, stride, quarter);
    if (least === 2) pairs(first, stride);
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

export function withinPlane(inverse: bool, plane: usize): void {
  across(inverse, plane, rowBytes);
  for (let y: usize = 0; y < side; y += 4) {
    for (let x: usize = 0; x <= y; x += 4) {
      swapTiles(plane + y * rowBytes + 8 * x, plane + x * rowBytes + 8 * y);
      swapTiles(plane + y * rowBytes + 8 * x + 16, plane + x * rowBytes + 8 * y + 16);
    }
  }
  across(inverse, plane, rowBytes);
}
