// The layout of patches is described in register/lc2/patches.ts.
const HEADER_BYTES: usize = 32;
const GROUP_BYTES: usize = 64;
/** Keeps the square root's slope finite where nothing reflects. */
const FAINT_REFLECTION: f32 = 100;
const BEAM_SCALE: f32 = 16384;

/** Four samples' byte offsets, and their three fractions. */
const SCRATCH = memory.data(64, 16);

// @inline
function total(v: v128): f32 {
  return (
    f32x4.extract_lane(v, 0) +
    f32x4.extract_lane(v, 1) +
    f32x4.extract_lane(v, 2) +
    f32x4.extract_lane(v, 3)
  );
}

// @inline
function mix(a: v128, b: v128, share: v128): v128 {
  return f32x4.add(a, f32x4.mul(f32x4.sub(b, a), share));
}

// @inline
function alongRow(at: usize, left: v128, right: v128): v128 {
  const first = i32x4.dot_i16x8_s(v128.load(at), left);
  return f32x4.convert_i32x4_s(i32x4.add(first, i32x4.dot_i16x8_s(v128.load(at, 16), right)));
}

/** Interpolates one sample's features. Gives intensity, then three parts of the reflection. */
// @inline
function sample(lane: usize, row: usize, slice: usize, beam: v128): v128 {
  const a = <usize>load<u32>(SCRATCH + lane);
  const b = a + slice;
  // Interpolation along the row is folded into the beam's factors.
  const right = i16x8.q15mulr_sat_s(beam, v128.load16_splat(SCRATCH + lane, 16));
  const left = i16x8.sub(beam, right);
  const v = v128.load32_splat(SCRATCH + lane, 32);
  const near = mix(alongRow(a, left, right), alongRow(a + row, left, right), v);
  const far = mix(alongRow(b, left, right), alongRow(b + row, left, right), v);
  return mix(near, far, v128.load32_splat(SCRATCH + lane, 48));
}

/** One coordinate of four points, from a row of the column-major matrix. */
// @inline
function coordinate(matrixRow: usize, group: usize): v128 {
  const x = f32x4.mul(v128.load32_splat(matrixRow), v128.load(group));
  const y = f32x4.mul(v128.load32_splat(matrixRow, 16), v128.load(group, 16));
  const z = f32x4.mul(v128.load32_splat(matrixRow, 32), v128.load(group, 32));
  return f32x4.add(f32x4.add(x, y), f32x4.add(z, v128.load32_splat(matrixRow, 48)));
}

/** For whole numbers below 2^23, adding 2^23 leaves the integer in the low bits. */
// @inline
function toInteger(v: v128): v128 {
  const magic = f32x4.splat(8388608);
  return v128.xor(f32x4.add(v, magic), magic);
}

// @inline
function rotated(matrixRow: usize, patch: usize): f32 {
  return (
    load<f32>(matrixRow) * load<f32>(patch) +
    load<f32>(matrixRow, 16) * load<f32>(patch, 4) +
    load<f32>(matrixRow, 32) * load<f32>(patch, 8)
  );
}

/** The factors that make b' T b of a feature voxel, for the patch's beam b; with no beam, the trace of T. */
// @inline
function beamFactors(matrix: usize, patch: usize): v128 {
  const x = rotated(matrix, patch);
  const y = rotated(matrix + 4, patch);
  const z = rotated(matrix + 8, patch);
  const squared = x * x + y * y + z * z;
  const one = <i16>BEAM_SCALE;
  if (squared === 0) return i16x8(one, 0, one, one, one, 0, 0, 0);
  const k = BEAM_SCALE / squared;
  return i16x8(
    one,
    0,
    <i16>(k * x * x),
    <i16>(k * y * y),
    <i16>(k * z * z),
    <i16>(2 * k * x * y),
    <i16>(2 * k * x * z),
    <i16>(2 * k * y * z),
  );
}

/**
 * The weighted sum, over patches, of the share of the ultrasound's variance that a linear
 * combination of the fixed intensity and reflection explains. `matrix` takes the patches' points to
 * feature voxels. `coverages` receives the share of each patch's samples that lie inside them.
 */
export function lc2(
  features: usize,
  width: i32,
  height: i32,
  depth: i32,
  patch: usize,
  patchCount: i32,
  matrix: usize,
  intensityNoise: f32,
  reflectionNoise: f32,
  coverages: usize,
): f32 {
  const row = <usize>width * 16;
  const slice = row * height;
  const zero = f32x4.splat(0);
  const unscale = f32x4.splat(1 / BEAM_SCALE);
  const voxelsInRow = f32x4.splat(<f32>width);
  const rowsInSlice = f32x4.splat(<f32>height);
  const firstVoxel = i32x4.splat(<i32>features);
  const lastX = f32x4.splat(<f32>width - 1.001);
  const lastY = f32x4.splat(<f32>height - 1.001);
  const lastZ = f32x4.splat(<f32>depth - 1.001);
  let score: f32 = 0;
  for (let n = 0; n < patchCount; n++, coverages += 4) {
    const beam = beamFactors(matrix, patch);
    const weight = load<f32>(patch, 12);
    const groups = <i32>load<f32>(patch, 16);
    patch += HEADER_BYTES;
    let inside = zero,
      sumI = zero,
      sumR = zero,
      sumII = zero,
      sumIR = zero,
      sumRR = zero,
      sumUI = zero,
      sumUR = zero;
    for (let group = 0; group < groups; group++, patch += GROUP_BYTES) {
      const freeX = coordinate(matrix, patch);
      const freeY = coordinate(matrix + 4, patch);
      const freeZ = coordinate(matrix + 8, patch);
      const x = f32x4.pmin(f32x4.pmax(zero, freeX), lastX);
      const y = f32x4.pmin(f32x4.pmax(zero, freeY), lastY);
      const z = f32x4.pmin(f32x4.pmax(zero, freeZ), lastZ);
      inside = i32x4.sub(
        inside,
        v128.and(f32x4.eq(x, freeX), v128.and(f32x4.eq(y, freeY), f32x4.eq(z, freeZ))),
      );
      const i = f32x4.floor(x);
      const j = f32x4.floor(y);
      const k = f32x4.floor(z);
      const line = f32x4.add(f32x4.mul(k, rowsInSlice), j);
      const voxel = toInteger(f32x4.add(f32x4.mul(line, voxelsInRow), i));
      v128.store(SCRATCH, i32x4.add(i32x4.shl(voxel, 4), firstVoxel));
      v128.store(SCRATCH, toInteger(f32x4.mul(f32x4.sub(x, i), f32x4.splat(32767))), 16);
      v128.store(SCRATCH, f32x4.sub(y, j), 32);
      v128.store(SCRATCH, f32x4.sub(z, k), 48);
      const a = sample(0, row, slice, beam);
      const b = sample(4, row, slice, beam);
      const c = sample(8, row, slice, beam);
      const d = sample(12, row, slice, beam);
      const frontAB = v128.shuffle<i32>(a, b, 0, 4, 1, 5);
      const frontCD = v128.shuffle<i32>(c, d, 0, 4, 1, 5);
      const backAB = v128.shuffle<i32>(a, b, 2, 6, 3, 7);
      const backCD = v128.shuffle<i32>(c, d, 2, 6, 3, 7);
      const intensity = f32x4.mul(v128.shuffle<i64>(frontAB, frontCD, 0, 2), unscale);
      const back = f32x4.add(
        v128.shuffle<i64>(backAB, backCD, 0, 2),
        v128.shuffle<i64>(backAB, backCD, 1, 3),
      );
      const facing = f32x4.add(back, v128.shuffle<i64>(frontAB, frontCD, 1, 3));
      const reflection = f32x4.sqrt(
        f32x4.add(f32x4.mul(facing, unscale), f32x4.splat(FAINT_REFLECTION)),
      );

      const ultrasound = v128.load(patch, 48);
      sumI = f32x4.add(sumI, intensity);
      sumR = f32x4.add(sumR, reflection);
      sumII = f32x4.add(sumII, f32x4.mul(intensity, intensity));
      sumIR = f32x4.add(sumIR, f32x4.mul(intensity, reflection));
      sumRR = f32x4.add(sumRR, f32x4.mul(reflection, reflection));
      sumUI = f32x4.add(sumUI, f32x4.mul(ultrasound, intensity));
      sumUR = f32x4.add(sumUR, f32x4.mul(ultrasound, reflection));
    }
    const per: f32 = 0.25 / <f32>groups;
    const meanI = total(sumI) * per;
    const meanR = total(sumR) * per;
    const ii = total(sumII) * per - meanI * meanI + intensityNoise * intensityNoise;
    const rr = total(sumRR) * per - meanR * meanR + reflectionNoise * reflectionNoise;
    const ir = total(sumIR) * per - meanI * meanR;
    const ui = total(sumUI) * per;
    // What reflection adds to intensity alone. An interface cannot darken the image.
    const added = max<f32>(0, total(sumUR) * per - (ui * ir) / ii);
    const covered = total(f32x4.convert_i32x4_s(inside)) * per;
    const explained = covered * ((ui * ui) / ii + (added * added) / (rr - (ir * ir) / ii));
    store<f32>(coverages, covered);
    score += weight * explained;
  }
  return score;
}
