// Fits echoes to the surface of bone. A pose is a column-major 4 x 4 matrix from the echoes'
// millimetres to the surface's voxels. Echoes come in groups of four, as seven vectors: x, y and z,
// the beam's direction, and the distance back along the beam to a point that must not be bone.
import { DISTANCE_ONE, NORMAL_ONE } from './distance';

const GROUP_BYTES: usize = 112;
const POSE_BYTES: usize = 64;
/** An echo counts fully where the cosine between its beam and the surface's normal is this or more. */
const FULL_FACING: f32 = 0.5;
/** As a share of the mean stiffness. It keeps a direction that nothing determines from running away. */
const DAMPING: f32 = 0.0005;

/** The 21 products of the six slopes, row by row, then the slopes times the residual. */
const SUMS = memory.data(16 * 27, 16);
const SLOPES = memory.data(16 * 6, 16);
/** Six equations of seven numbers. */
const SYSTEM = memory.data(4 * 42, 16);
const TRIED = memory.data(<i32>POSE_BYTES, 16);
const MOTION = memory.data(<i32>POSE_BYTES, 16);

let surface: usize = 0;
let width = 0;
let height = 0;
let depth = 0;
let spacingMm: f32 = 1;
let echoes: usize = 0;
/** Turns count as the arc that they make at this radius. */
let radiusMm: f32 = 1;

export function useSurface(
  voxels: usize,
  columns: i32,
  rows: i32,
  slices: i32,
  voxelMm: f32,
  points: usize,
  spreadMm: f32,
): void {
  surface = voxels;
  width = columns;
  height = rows;
  depth = slices;
  spacingMm = voxelMm;
  echoes = points;
  radiusMm = spreadMm;
}

// @inline
function total(v: v128): f32 {
  const pairs = f32x4.add(v, v128.shuffle<i32>(v, v, 2, 3, 0, 1));
  return f32x4.extract_lane(pairs, 0) + f32x4.extract_lane(pairs, 1);
}

// @inline
function dot(a: v128, b: v128, c: v128, x: v128, y: v128, z: v128): v128 {
  return f32x4.add(f32x4.add(f32x4.mul(a, x), f32x4.mul(b, y)), f32x4.mul(c, z));
}

/** Three numbers of a matrix, `stride` bytes apart, times four vectors. */
// @inline
function times(at: usize, stride: usize, x: v128, y: v128, z: v128): v128 {
  return dot(
    v128.load32_splat(at),
    v128.load32_splat(at + stride),
    v128.load32_splat(at + 2 * stride),
    x,
    y,
    z,
  );
}

// @inline
function coordinate(row: usize, x: v128, y: v128, z: v128): v128 {
  return f32x4.add(times(row, 16, x, y, z), v128.load32_splat(row, 48));
}

/** The outermost voxels have no true normal, so they count as outside. */
// @inline
function isWithin(index: v128, size: i32): v128 {
  return v128.and(f32x4.gt(index, f32x4.splat(0.5)), f32x4.lt(index, f32x4.splat(<f32>size - 1.5)));
}

/** For a whole number from 0 to 4 million. */
// @inline
function toInteger(whole: v128): v128 {
  const shift = f32x4.splat(12582912);
  return i32x4.sub(f32x4.add(whole, shift), shift);
}

/** The nearest voxels; 0 outside. */
// @inline
function voxelsAt(i: v128, j: v128, k: v128): v128 {
  const inside = v128.and(v128.and(isWithin(i, width), isWithin(j, height)), isWithin(k, depth));
  const line = i32x4.add(toInteger(j), i32x4.mul(toInteger(k), i32x4.splat(height)));
  const index = i32x4.add(toInteger(i), i32x4.mul(line, i32x4.splat(width)));
  const offsets = i32x4.shl(v128.and(index, inside), 2);
  let voxels = v128.load32_zero(surface + i32x4.extract_lane(offsets, 0));
  voxels = v128.load32_lane(surface + i32x4.extract_lane(offsets, 1), voxels, 1);
  voxels = v128.load32_lane(surface + i32x4.extract_lane(offsets, 2), voxels, 2);
  voxels = v128.load32_lane(surface + i32x4.extract_lane(offsets, 3), voxels, 3);
  return v128.and(voxels, inside);
}

// @inline
function signedByte(voxels: v128, byte: i32, scale: f32): v128 {
  const value = i32x4.shr_s(i32x4.shl(voxels, 24 - 8 * byte), 24);
  return f32x4.mul(f32x4.convert_i32x4_s(value), f32x4.splat(scale));
}

// @inline
function beyondVoxel(index: v128): v128 {
  return f32x4.sub(index, f32x4.nearest(index));
}

// @inline
function crossed(a: v128, b: v128, c: v128, d: v128): v128 {
  return f32x4.mul(f32x4.sub(f32x4.mul(a, b), f32x4.mul(c, d)), f32x4.splat(1 / radiusMm));
}

// @inline
function addTo(at: usize, value: v128): void {
  v128.store(at, f32x4.add(v128.load(at), value));
}

/**
 * The share of the echoes that lie on a surface which faces the probe, to within about `scaleMm`.
 * With `isFitting` it adds up the normal equations in place of looking for bone in the beam's way.
 */
// @inline
function visit(pose: usize, groups: i32, scaleMm: f32, isFitting: bool): f32 {
  const one = f32x4.splat(1);
  const zero = f32x4.splat(0);
  let sum = zero;
  for (let n = 0, at = echoes; n < groups; n++, at += GROUP_BYTES) {
    const x = v128.load(at);
    const y = v128.load(at, 16);
    const z = v128.load(at, 32);
    const i = coordinate(pose, x, y, z);
    const j = coordinate(pose + 4, x, y, z);
    const k = coordinate(pose + 8, x, y, z);
    const voxels = voxelsAt(i, j, k);
    const ni = signedByte(voxels, 1, spacingMm / NORMAL_ONE);
    const nj = signedByte(voxels, 2, spacingMm / NORMAL_ONE);
    const nk = signedByte(voxels, 3, spacingMm / NORMAL_ONE);
    const residualMm = f32x4.add(
      signedByte(voxels, 0, spacingMm / DISTANCE_ONE),
      dot(ni, nj, nk, beyondVoxel(i), beyondVoxel(j), beyondVoxel(k)),
    );
    const nx = times(pose, 4, ni, nj, nk);
    const ny = times(pose + 16, 4, ni, nj, nk);
    const nz = times(pose + 32, 4, ni, nj, nk);
    const bx = v128.load(at, 48);
    const by = v128.load(at, 64);
    const bz = v128.load(at, 80);
    const facing = f32x4.mul(dot(nx, ny, nz, bx, by, bz), f32x4.splat(-1 / FULL_FACING));
    const scaled = f32x4.mul(residualMm, f32x4.splat(1 / scaleMm));
    const closeness = f32x4.div(one, f32x4.add(one, f32x4.mul(scaled, scaled)));
    const score = f32x4.mul(f32x4.pmin(one, f32x4.pmax(zero, facing)), closeness);
    if (isFitting) {
      v128.store(SLOPES, nx);
      v128.store(SLOPES, ny, 16);
      v128.store(SLOPES, nz, 32);
      v128.store(SLOPES, crossed(y, nz, z, ny), 48);
      v128.store(SLOPES, crossed(z, nx, x, nz), 64);
      v128.store(SLOPES, crossed(x, ny, y, nx), 80);
      const weight = f32x4.mul(score, closeness);
      for (let row = 0, to = SUMS; row < 6; row++) {
        const weighted = f32x4.mul(weight, v128.load(SLOPES + 16 * row));
        for (let other = row; other < 6; other++, to += 16)
          addTo(to, f32x4.mul(weighted, v128.load(SLOPES + 16 * other)));
        addTo(SUMS + 16 * (21 + row), f32x4.mul(weighted, residualMm));
      }
    } else {
      const backMm = v128.load(at, 96);
      const px = f32x4.sub(x, f32x4.mul(bx, backMm));
      const py = f32x4.sub(y, f32x4.mul(by, backMm));
      const pz = f32x4.sub(z, f32x4.mul(bz, backMm));
      const above = voxelsAt(
        coordinate(pose, px, py, pz),
        coordinate(pose + 4, px, py, pz),
        coordinate(pose + 8, px, py, pz),
      );
      sum = f32x4.add(sum, v128.and(score, f32x4.ge(signedByte(above, 0, 1), zero)));
    }
  }
  return total(sum) / <f32>groups / 4;
}

function scoreOf(pose: usize, groups: i32, scaleMm: f32): f32 {
  return visit(pose, groups, scaleMm, false);
}

/** `target` may be `left`. */
function multiply(left: usize, right: usize, target: usize): void {
  const a = v128.load(left);
  const b = v128.load(left, 16);
  const c = v128.load(left, 32);
  const d = v128.load(left, 48);
  for (let at: usize = 0; at < POSE_BYTES; at += 16) {
    const from = right + at;
    const turned = dot(
      a,
      b,
      c,
      v128.load32_splat(from),
      v128.load32_splat(from, 4),
      v128.load32_splat(from, 8),
    );
    v128.store(target + at, f32x4.add(turned, f32x4.mul(d, v128.load32_splat(from, 12))));
  }
}

/** Scores the product of every `left` with every `right`. */
export function scanPoses(
  lefts: usize,
  leftCount: i32,
  rights: usize,
  rightCount: i32,
  groups: i32,
  scaleMm: f32,
  scores: usize,
): void {
  for (let left = 0; left < leftCount; left++) {
    for (let right = 0; right < rightCount; right++, scores += 4) {
      multiply(lefts + POSE_BYTES * left, rights + POSE_BYTES * right, TRIED);
      store<f32>(scores, scoreOf(TRIED, groups, scaleMm));
    }
  }
}

// @inline
function cell(row: i32, column: i32): usize {
  return SYSTEM + 4 * (7 * row + column);
}

/** Leaves the step in the last column. `held` is 0, or six numbers: a direction that must not move. */
function solve(held: usize): bool {
  let stiffness: f32 = 0;
  for (let row = 0, from = SUMS; row < 6; row++) {
    for (let column = row; column < 6; column++, from += 16)
      store<f32>(cell(row, column), total(v128.load(from)));
    store<f32>(cell(row, 6), -total(v128.load(SUMS + 16 * (21 + row))));
    stiffness += load<f32>(cell(row, row)) / 6;
  }
  if (!(stiffness > 1e-6)) return false;
  for (let row = 0; row < 6; row++) {
    store<f32>(cell(row, row), load<f32>(cell(row, row)) + DAMPING * stiffness);
    for (let column = row; held && column < 6; column++) {
      const brake = stiffness * 100 * load<f32>(held + 4 * row) * load<f32>(held + 4 * column);
      store<f32>(cell(row, column), load<f32>(cell(row, column)) + brake);
    }
  }
  for (let pivot = 0; pivot < 5; pivot++) {
    for (let row = pivot + 1; row < 6; row++) {
      const factor = load<f32>(cell(pivot, row)) / load<f32>(cell(pivot, pivot));
      for (let column = row; column < 7; column++)
        store<f32>(
          cell(row, column),
          load<f32>(cell(row, column)) - factor * load<f32>(cell(pivot, column)),
        );
    }
  }
  for (let row = 5; row >= 0; row--) {
    let rest = load<f32>(cell(row, 6));
    for (let column = row + 1; column < 6; column++)
      rest -= load<f32>(cell(row, column)) * load<f32>(cell(column, 6));
    store<f32>(cell(row, 6), rest / load<f32>(cell(row, row)));
  }
  return true;
}

/** Applies the solved step, times `gain` and cut to `limitMm`. Cayley's turn needs no sine. */
function move(pose: usize, gain: f32, limitMm: f32): void {
  let squares: f32 = 0;
  for (let row = 0; row < 6; row++) squares += load<f32>(cell(row, 6)) * load<f32>(cell(row, 6));
  const by = min<f32>(gain, limitMm / sqrt<f32>(squares));
  const x = (by * load<f32>(cell(3, 6))) / (2 * radiusMm);
  const y = (by * load<f32>(cell(4, 6))) / (2 * radiusMm);
  const z = (by * load<f32>(cell(5, 6))) / (2 * radiusMm);
  const s: f32 = 2 / (1 + x * x + y * y + z * z);
  v128.store(MOTION, f32x4(1 - s * (y * y + z * z), s * (x * y + z), s * (x * z - y), 0));
  v128.store(MOTION, f32x4(s * (x * y - z), 1 - s * (x * x + z * z), s * (y * z + x), 0), 16);
  v128.store(MOTION, f32x4(s * (x * z + y), s * (y * z - x), 1 - s * (x * x + y * y), 0), 32);
  v128.store(
    MOTION,
    f32x4(by * load<f32>(cell(0, 6)), by * load<f32>(cell(1, 6)), by * load<f32>(cell(2, 6)), 1),
    48,
  );
  multiply(pose, MOTION, pose);
}

/** Reweighted steps fall short by about a half, since they take every weight as fixed. */
const STEP_GAIN: f32 = 1.5;

/**
 * Improves each pose in place by robust Gauss-Newton steps, while the scale falls by `shrink` a step
 * down to `lastMm`, and scores it at that scale.
 */
export function fitPoses(
  poses: usize,
  count: i32,
  groups: i32,
  steps: i32,
  firstMm: f32,
  shrink: f32,
  lastMm: f32,
  held: usize,
  scores: usize,
): void {
  for (let n = 0; n < count; n++, poses += POSE_BYTES) {
    let scaleMm = firstMm;
    for (let step = 0; step < steps; step++, scaleMm = max<f32>(lastMm, shrink * scaleMm)) {
      for (let at: usize = 0; at < 16 * 27; at += 16) v128.store(SUMS + at, f32x4.splat(0));
      visit(poses, groups, scaleMm, true);
      if (!solve(held)) break;
      move(poses, STEP_GAIN, 1.5 * scaleMm);
    }
    store<f32>(scores + 4 * n, scoreOf(poses, groups, lastMm));
  }
}
