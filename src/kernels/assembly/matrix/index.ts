// The product of two matrices of 32-bit floats, which is nearly all the work of a convolutional network.

/**
 * Adds A times B to C. B and C are dense, row by row. A's rows and terms lie `rowBytes` and `termBytes`
 * apart, so it may be transposed or overlap itself. `rows` is a multiple of 4, and `columns` of 8.
 */
export function multiplyAdd(
  a: usize,
  rowBytes: usize,
  termBytes: usize,
  b: usize,
  c: usize,
  rows: usize,
  terms: usize,
  columns: usize,
): void {
  const stride = columns * 4;
  for (let row: usize = 0; row < rows; row += 4) {
    for (let column: usize = 0; column < stride; column += 32) {
      const to = c + row * stride + column;
      addBlock(a + row * rowBytes, rowBytes, termBytes, b + column, to, terms, stride);
    }
  }
}

/** Four rows by eight columns, which stay in registers. */
function addBlock(
  a: usize,
  rowBytes: usize,
  termBytes: usize,
  b: usize,
  c0: usize,
  terms: usize,
  stride: usize,
): void {
  const c1 = c0 + stride;
  const c2 = c1 + stride;
  const c3 = c2 + stride;
  let left0 = v128.load(c0);
  let right0 = v128.load(c0, 16);
  let left1 = v128.load(c1);
  let right1 = v128.load(c1, 16);
  let left2 = v128.load(c2);
  let right2 = v128.load(c2, 16);
  let left3 = v128.load(c3);
  let right3 = v128.load(c3, 16);
  const twoRows = rowBytes * 2;
  const threeRows = rowBytes * 3;
  for (const end = b + terms * stride; b < end; b += stride, a += termBytes) {
    const left = v128.load(b);
    const right = v128.load(b, 16);
    let factor = v128.load32_splat(a);
    left0 = f32x4.add(left0, f32x4.mul(factor, left));
    right0 = f32x4.add(right0, f32x4.mul(factor, right));
    factor = v128.load32_splat(a + rowBytes);
    left1 = f32x4.add(left1, f32x4.mul(factor, left));
    right1 = f32x4.add(right1, f32x4.mul(factor, right));
    factor = v128.load32_splat(a + twoRows);
    left2 = f32x4.add(left2, f32x4.mul(factor, left));
    right2 = f32x4.add(right2, f32x4.mul(factor, right));
    factor = v128.load32_splat(a + threeRows);
    left3 = f32x4.add(left3, f32x4.mul(factor, left));
    right3 = f32x4.add(right3, f32x4.mul(factor, right));
  }
  v128.store(c0, left0);
  v128.store(c0, right0, 16);
  v128.store(c1, left1);
  v128.store(c1, right1, 16);
  v128.store(c2, left2);
  v128.store(c2, right2, 16);
  v128.store(c3, left3);
  v128.store(c3, right3, 16);
}

/** Sets each of `count` values to 0 where its `gate` is not positive. `count` is a multiple of 4. */
export function rectify(values: usize, gates: usize, count: usize): void {
  for (let at: usize = 0; at < count * 4; at += 16) {
    const isOpen = f32x4.gt(v128.load(gates + at), f32x4.splat(0));
    v128.store(values + at, v128.and(v128.load(values + at), isOpen));
  }
}

/** Adds `factor` times each of `runs` runs of `count` floats to another. The steps are in bytes. */
export function addRuns(
  to: usize,
  toStep: usize,
  from: usize,
  fromStep: usize,
  runs: usize,
  count: usize,
  factor: f32,
): void {
  const factors = f32x4.splat(factor);
  for (; runs > 0; runs--, to += toStep, from += fromStep) {
    for (let at: usize = 0; at < count * 4; at += 16)
      v128.store(to + at, f32x4.add(v128.load(to + at), f32x4.mul(factors, v128.load(from + at))));
  }
}
