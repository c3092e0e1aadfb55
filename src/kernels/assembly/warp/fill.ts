// Hole filling for pixel nearest neighbour, 16 voxels at a time.
import { roundSmall } from '../shared/sample';

/** Four vectors of sums, then four of weights. */
const TOTALS = memory.data(128, 16);
const GREYS = memory.data(16, 16);

// @inline
function quarterOf(bytes: v128, quarter: usize): v128 {
  const half = quarter < 2 ? i16x8.extend_low_i8x16_u(bytes) : i16x8.extend_high_i8x16_u(bytes);
  return f32x4.convert_i32x4_s(
    quarter & 1 ? i32x4.extend_high_i16x8_u(half) : i32x4.extend_low_i16x8_u(half),
  );
}

// @inline
function addQuarter(quarter: usize, greys: v128, steps: v128, perMm: v128): void {
  const grey = quarterOf(greys, quarter);
  const inverse = f32x4.div(perMm, quarterOf(steps, quarter));
  const weight = v128.and(inverse, f32x4.gt(grey, f32x4.splat(0)));
  const totals = TOTALS + (quarter << 4);
  v128.store(totals, f32x4.add(v128.load(totals), f32x4.mul(grey, weight)));
  v128.store(totals, f32x4.add(v128.load(totals, 64), weight), 64);
}

/** Adds the first filled voxel in one direction, by inverse distance. Returns where there is none. */
function addNeighbour(voxels: usize, offset: i32, stepMm: f32, reach: i32, holes: v128): v128 {
  let greys = i8x16.splat(0);
  let steps = greys;
  let searching = holes;
  for (let step = 1; step <= reach && v128.any_true(searching); step++) {
    steps = i8x16.sub(steps, searching);
    greys = v128.or(greys, v128.and(v128.load(voxels + step * offset), searching));
    searching = v128.and(searching, i8x16.eq(greys, i8x16.splat(0)));
  }
  if (!v128.any_true(greys)) return searching;
  const perMm = f32x4.splat(1 / stepMm);
  addQuarter(0, greys, steps, perMm);
  addQuarter(1, greys, steps, perMm);
  addQuarter(2, greys, steps, perMm);
  addQuarter(3, greys, steps, perMm);

  return searching;
}

function filled(voxels: usize, lines: usize, lineCount: i32, reach: i32): v128 {
  const known = v128.load(voxels);
  const holes = i8x16.eq(known, i8x16.splat(0));
  if (!v128.any_true(holes)) return known;
  for (let at = TOTALS; at < TOTALS + 128; at += 16) v128.store(at, i8x16.splat(0));
  let open = holes;
  for (let line = lines; line < lines + 8 * lineCount; line += 8) {
    const offset = <i32>load<f32>(line);
    const ahead = addNeighbour(voxels, offset, load<f32>(line, 4), reach, holes);
    const behind = addNeighbour(voxels, -offset, load<f32>(line, 4), reach, holes);
    open = v128.and(open, v128.or(ahead, behind));
  }
  for (let quarter: usize = 0; quarter < 4; quarter++) {
    const totals = TOTALS + (quarter << 4);
    const means = roundSmall(f32x4.div(v128.load(totals), v128.load(totals, 64)));
    const halves = i16x8.narrow_i32x4_s(means, means);
    v128.store32_lane(GREYS + (quarter << 2), i8x16.narrow_i16x8_u(halves, halves), 0);
  }
  return v128.bitselect(v128.load(GREYS), known, v128.andnot(holes, open));
}

/**
 * A hole is filled only if some line has data on both sides of it, so the volume never grows
 * outward. `lines` lists an offset and a length in mm for each, as floats. `voxels` points at the
 * block's first voxel, inside a margin as wide as `reach`. `output` needs 16 spare bytes.
 */
export function fillBlock(
  voxels: usize,
  strideY: usize,
  strideZ: usize,
  sizeX: usize,
  sizeY: usize,
  sizeZ: usize,
  lines: usize,
  lineCount: i32,
  reach: i32,
  output: usize,
): void {
  for (let z: usize = 0; z < sizeZ; z++) {
    for (let y: usize = 0; y < sizeY; y++, output += sizeX) {
      const row = voxels + y * strideY + z * strideZ;
      for (let x: usize = 0; x < sizeX; x += 16)
        v128.store(output + x, filled(row + x, lines, lineCount, reach));
    }
  }
}
