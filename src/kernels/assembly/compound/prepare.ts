// Computes the sweeps' weights and a seamless first estimate for one bar, a row of cubes along x.

const FAR: u16 = 0xff00;

// @inline
function nearer(cells: v128, others: v128, steps: i16): v128 {
  return i16x8.min_u(cells, i16x8.add_sat_u(others, i16x8.splat(256 * steps)));
}

/** Both ways along a row: within eight cells by doubling steps, and then from the eight before. */
function relaxAlong(row: usize, bytes: usize): void {
  const far = i16x8.splat(FAR);
  const rising = i16x8(256, 512, 768, 1024, 1280, 1536, 1792, 2048);
  const falling = i16x8(2048, 1792, 1536, 1280, 1024, 768, 512, 256);
  let v = far;
  for (let at = row; at < row + bytes; at += 16) {
    const before = i16x8.add_sat_u(v128.shuffle<i16>(v, v, 7, 7, 7, 7, 7, 7, 7, 7), rising);
    v = v128.load(at);
    v = nearer(v, v128.shuffle<i16>(far, v, 7, 8, 9, 10, 11, 12, 13, 14), 1);
    v = nearer(v, v128.shuffle<i32>(far, v, 3, 4, 5, 6), 2);
    v = i16x8.min_u(before, nearer(v, v128.shuffle<i32>(far, v, 2, 3, 4, 5), 4));
    v128.store(at, v);
  }
  v = far;
  for (let at = row + bytes - 16; at >= row; at -= 16) {
    const after = i16x8.add_sat_u(v128.shuffle<i16>(v, v, 0, 0, 0, 0, 0, 0, 0, 0), falling);
    v = v128.load(at);
    v = nearer(v, v128.shuffle<i16>(v, far, 1, 2, 3, 4, 5, 6, 7, 8), 1);
    v = nearer(v, v128.shuffle<i32>(v, far, 1, 2, 3, 4), 2);
    v = i16x8.min_u(after, nearer(v, v128.shuffle<i32>(v, far, 2, 3, 4, 5), 4));
    v128.store(at, v);
  }
}

function relaxRow(row: usize, neighbour: usize, bytes: usize): void {
  for (let at: usize = 0; at < bytes; at += 16) {
    v128.store(row + at, nearer(v128.load(row + at), v128.load(neighbour + at), 1));
  }
}

/**
 * Each 16-bit cell holds a distance in its high byte and a grey level in its low byte. Afterwards it
 * holds the city-block distance to the nearest seed (a cell of distance 0), and that seed's grey
 * level.
 */
function spreadSeeds(cells: usize, length: usize, side: usize): void {
  const row: usize = 2 * length;
  const plane = row * side;
  for (let slice = cells; slice < cells + plane * side; slice += plane) {
    for (let y: usize = 0; y < side; y++) relaxAlong(slice + y * row, row);
    for (let y: usize = 1; y < side; y++) relaxRow(slice + y * row, slice + (y - 1) * row, row);
    for (let y = side - 1; y > 0; y--) relaxRow(slice + (y - 1) * row, slice + y * row, row);
    if (slice > cells) relaxRow(slice, slice - plane, plane);
  }
  for (let z = side - 1; z > 0; z--) relaxRow(cells + (z - 1) * plane, cells + z * plane, plane);
}

/** For numbers from 0 to 2^23, adding 2^23 leaves the nearest integer in the low bits. */
// @inline
export function rounded(values: v128): v128 {
  const magic = f32x4.splat(8388608);
  return v128.xor(f32x4.add(values, magic), magic);
}

// @inline
export function fourBytes(at: usize): v128 {
  return f32x4.convert_i32x4_s(i32x4.extend_low_i16x8_u(v128.load8x8_u(at)));
}

/**
 * `greys` and `depths` hold one bar a sweep, `side` by `side` by `length` (a multiple of 16). A voxel's
 * depth inside its sweep, up to `feather`, is its weight. `cells` gets the weighted mean, continued
 * past the covered region, so that no edge of coverage enters a transform.
 */
export function prepareBar(
  greys: usize,
  depths: usize,
  count: usize,
  length: usize,
  side: usize,
  feather: i16,
  cells: usize,
): void {
  const voxels = length * side * side;
  const zero = i16x8.splat(0);
  for (let bar: usize = 0; bar < count * voxels; bar += voxels) {
    for (let at: usize = 0; at < voxels; at += 8) {
      v128.store(
        cells + 2 * at,
        v128.and(i16x8.ne(v128.load8x8_u(greys + bar + at), zero), i16x8.splat(FAR)),
      );
    }
    spreadSeeds(cells, length, side);
    for (let at: usize = 0; at < voxels; at += 8) {
      const depth = i16x8.min_u(i16x8.shr_u(v128.load(cells + 2 * at), 8), i16x8.splat(feather));
      v128.store64_lane(depths + bar + at, i8x16.narrow_i16x8_u(depth, depth), 0);
    }
  }
  for (let at: usize = 0; at < voxels; at += 4) {
    let sum = zero;
    let total = zero;
    for (let bar = at; bar < count * voxels; bar += voxels) {
      const weight = fourBytes(depths + bar);
      sum = f32x4.add(sum, f32x4.mul(weight, fourBytes(greys + bar)));
      total = f32x4.add(total, weight);
    }
    const mean = rounded(f32x4.div(sum, total));
    const seeded = v128.bitselect(mean, i32x4.splat(FAR), f32x4.gt(total, zero));
    v128.store64_lane(cells + 2 * at, i16x8.narrow_i32x4_u(seeded, seeded), 0);
  }
  spreadSeeds(cells, length, side);
}
