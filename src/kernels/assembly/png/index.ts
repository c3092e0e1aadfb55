// Undoes the filters of a PNG's rows, for pixels of one to four bytes.

const SUB = 1;
const UP = 2;
const AVERAGE = 3;
const PAETH = 4;

/** Whichever of the three neighbours is nearest to left + above - corner. */
// @inline
function paeth(left: v128, above: v128, corner: v128): v128 {
  const down = i16x8.sub(left, corner);
  const along = i16x8.sub(above, corner);
  const toLeft = i16x8.abs(along);
  const toAbove = i16x8.abs(down);
  const toCorner = i16x8.abs(i16x8.add(down, along));
  const other = v128.bitselect(corner, above, i16x8.gt_s(toAbove, toCorner));
  return v128.bitselect(other, left, i16x8.gt_s(toLeft, i16x8.min_s(toAbove, toCorner)));
}

// @inline
function fromLeft(filter: i32, source: usize, row: usize, bytes: usize, step: usize): void {
  const low = i16x8.splat(255);
  let left = i16x8.splat(0);
  let corner = left;
  for (let at: usize = 0; at < bytes; at += step) {
    const above = v128.load8x8_u(row - bytes + at);
    let guess = left;
    if (filter === AVERAGE) guess = i16x8.shr_u(i16x8.add(left, above), 1);
    if (filter === PAETH) guess = paeth(left, above, corner);
    left = v128.and(i16x8.add(v128.load8x8_u(source + at), guess), low);
    corner = above;
    v128.store32_lane(row + at, i8x16.narrow_i16x8_u(left, left), 0);
  }
}

function unfilterRow(filter: i32, source: usize, row: usize, bytes: usize, step: usize): void {
  if (filter === SUB) fromLeft(SUB, source, row, bytes, step);
  else if (filter === AVERAGE) fromLeft(AVERAGE, source, row, bytes, step);
  else if (filter === PAETH) fromLeft(PAETH, source, row, bytes, step);
  else if (filter !== UP) memory.copy(row, source, bytes);
  else {
    for (let at: usize = 0; at < bytes; at += 16)
      v128.store(row + at, i8x16.add(v128.load(source + at), v128.load(row - bytes + at)));
  }
}

/** `target` needs room for one row before it. False for an unknown filter. */
export function unfilter(source: usize, target: usize, bytes: usize, rows: i32, step: usize): bool {
  memory.fill(target - bytes, 0, bytes);
  for (let y = 0; y < rows; y++, source += bytes + 1, target += bytes) {
    if (load<u8>(source) > <u8>PAETH) return false;
    unfilterRow(load<u8>(source), source + 1, target, bytes, step);
  }
  return true;
}
