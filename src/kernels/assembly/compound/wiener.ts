// One block of Wiener compounding. With M a first estimate and r each sweep's weighted residual
// against it, the result is M + (sum(H r) - noise M) / (sum(H^2) + noise + damping), where noise is
// the noise-to-signal ratio at that frequency. Two sweeps share each complex transform, which needs
// no untangling because H is real and even.
import { planeBytes, rowBytes, setSide, side, transform } from './fft';
import { fourBytes } from './prepare';

/** Floats: each index's frequency, in cycles a voxel. */
const FREQUENCIES = memory.data(128 * 4, 16);
/** Per sweep, as floats: its blur along x, y and z in voxels, and that blur's two parts. Then its bar's offset. */
const INPUT_BYTES: usize = 24;
const INPUT_BOX: usize = 12;
const INPUT_SMOOTH: usize = 16;
const INPUT_BAR: usize = 20;

let greys: usize = 0;
let depths: usize = 0;
let cells: usize = 0;
let limits: usize = 0;
let barLength: usize = 0;
let spectrum: usize = 0;
let work: usize = 0;
let sum: usize = 0;
let inputs: usize = 0;
let inputsEnd: usize = 0;

/** The bars are as `prepareBar` and `findLimits` left them; `cubes` has room for three transforms. */
export function setUp(
  barGreys: usize,
  barDepths: usize,
  barCells: usize,
  barLimits: usize,
  length: usize,
  voxels: usize,
  cubes: usize,
): void {
  setSide(voxels);
  greys = barGreys;
  depths = barDepths;
  cells = barCells;
  limits = barLimits;
  barLength = length;
  spectrum = cubes;
  work = spectrum + side * planeBytes;
  sum = work + side * planeBytes;
  for (let index: usize = 0; index < side; index++) {
    let reversed = 0;
    for (let bit: usize = 1; bit < side; bit <<= 1)
      reversed = (reversed << 1) | (index & bit ? 1 : 0);
    const cycles = <f32>reversed / <f32>side;
    store<f32>(FREQUENCIES + 4 * index, cycles > 0.5 ? cycles - 1 : cycles);
  }
}

/** An input's phase across its slice, at the start of a row of the spectrum, whose x and y are swapped. */
// @inline
function rowPhase(input: usize, y: usize, z: usize): v128 {
  return f32x4.splat(
    load<f32>(input) * load<f32>(FREQUENCIES + 4 * y) +
      load<f32>(input, 8) * load<f32>(FREQUENCIES + 4 * z),
  );
}

/** sin(pi x) / (pi x) for x above 0. */
// @inline
function sinc(x: v128): v128 {
  const whole = f32x4.add(x, f32x4.splat(8388608));
  const part = f32x4.sub(x, f32x4.sub(whole, f32x4.splat(8388608)));
  const square = f32x4.mul(part, part);
  const series = f32x4.add(f32x4.splat(-1.6438), f32x4.mul(square, f32x4.splat(0.7641)));
  const sine = f32x4.mul(part, f32x4.add(f32x4.splat(1), f32x4.mul(square, series)));
  return v128.xor(f32x4.div(sine, x), i32x4.shl(whole, 31));
}

/** A moving average's response, times a bell with no side lobes. */
// @inline
function response(input: usize, phase: v128, x: usize): v128 {
  const turns = f32x4.abs(
    f32x4.add(phase, f32x4.mul(v128.load32_splat(input, 4), v128.load(FREQUENCIES + 4 * x))),
  );
  const one = f32x4.splat(1);
  const share = f32x4.pmin(f32x4.mul(turns, v128.load32_splat(input, INPUT_SMOOTH)), one);
  const bell = f32x4.sub(one, f32x4.mul(share, share));
  const box = sinc(
    f32x4.add(f32x4.mul(turns, v128.load32_splat(input, INPUT_BOX)), f32x4.splat(1e-6)),
  );
  return f32x4.mul(f32x4.mul(bell, bell), f32x4.mul(bell, box));
}

/** Sets `target` to `source` times (H of this input + i H of the next), or adds it times the conjugate. */
// @inline
function filterPair(adjoint: bool, input: usize, source: usize, target: usize): void {
  const scale = f32x4.splat(<f32>1 / <f32>(side * side * side));
  const scaleB =
    input + INPUT_BYTES >= inputsEnd ? f32x4.splat(0) : adjoint ? f32x4.neg(scale) : scale;
  for (let z: usize = 0; z < side; z++) {
    for (let y: usize = 0; y < side; y++) {
      const phaseA = rowPhase(input, y, z);
      const phaseB = rowPhase(input + INPUT_BYTES, y, z);
      let x: usize = 0;
      do {
        const at = z * planeBytes + y * rowBytes + 8 * x;
        const a = f32x4.mul(response(input, phaseA, x), scale);
        const b = f32x4.mul(response(input + INPUT_BYTES, phaseB, x), scaleB);
        const re = f32x4.sub(
          f32x4.mul(v128.load(source + at), a),
          f32x4.mul(v128.load(source + at, 16), b),
        );
        const im = f32x4.add(
          f32x4.mul(v128.load(source + at), b),
          f32x4.mul(v128.load(source + at, 16), a),
        );
        v128.store(target + at, adjoint ? f32x4.add(v128.load(target + at), re) : re);
        v128.store(target + at, adjoint ? f32x4.add(v128.load(target + at, 16), im) : im, 16);
      } while ((x += 4) < side);
    }
  }
}

// @inline
function barOffset(firstX: usize, y: usize, z: usize): usize {
  return firstX + barLength * (y + side * z);
}

// @inline
function estimateAt(voxel: usize): v128 {
  return f32x4.convert_i32x4_s(v128.and(v128.load16x4_u(cells + 2 * voxel), i32x4.splat(255)));
}

// @inline
function deepestAt(voxel: usize): v128 {
  let deepest = i8x16.splat(1);
  for (let input = inputs; input < inputsEnd; input += INPUT_BYTES) {
    deepest = i8x16.max_u(
      deepest,
      v128.load32_zero(depths + load<usize>(input, INPUT_BAR) + voxel),
    );
  }
  return f32x4.convert_i32x4_s(i32x4.extend_low_i16x8_u(i16x8.extend_low_i8x16_u(deepest)));
}

// @inline
function residual(input: usize, voxel: usize, predicted: v128, scale: v128): v128 {
  if (input >= inputsEnd) return f32x4.splat(0);
  const own = load<usize>(input, INPUT_BAR) + voxel;
  return f32x4.mul(
    f32x4.sub(fourBytes(greys + own), predicted),
    f32x4.mul(fourBytes(depths + own), scale),
  );
}

/** `work` holds the estimate as blurred for two sweeps, and gets their weighted residuals. */
function takeResiduals(input: usize, firstX: usize, taper: usize): void {
  for (let z: usize = 0; z < side; z++) {
    for (let y: usize = 0; y < side; y++) {
      const rowTaper = f32x4.splat(load<f32>(taper + 4 * y) * load<f32>(taper + 4 * z));
      for (let x: usize = 0; x < side; x += 4) {
        const at = work + z * planeBytes + y * rowBytes + 8 * x;
        const voxel = barOffset(firstX + x, y, z);
        const scale = f32x4.div(f32x4.mul(rowTaper, v128.load(taper + 4 * x)), deepestAt(voxel));
        v128.store(at, residual(input, voxel, v128.load(at), scale));
        v128.store(at, residual(input + INPUT_BYTES, voxel, v128.load(at, 16), scale), 16);
      }
    }
  }
}

/** `perCutoff` holds one over the frequency at which noise equals signal, for x, y and z. */
function solve(damping: f32, perCutoff: usize): void {
  const scale = f32x4.splat(<f32>1 / <f32>(side * side * side));
  for (let z: usize = 0; z < side; z++) {
    for (let y: usize = 0; y < side; y++) {
      // The first row of `work` is free by now.
      for (let x: usize = 0; x < side; x += 4) v128.store(work + 4 * x, f32x4.splat(damping));
      for (let input = inputs; input < inputsEnd; input += INPUT_BYTES) {
        const phase = rowPhase(input, y, z);
        let x: usize = 0;
        do {
          const h = response(input, phase, x);
          v128.store(work + 4 * x, f32x4.add(v128.load(work + 4 * x), f32x4.mul(h, h)));
        } while ((x += 4) < side);
      }
      const alongX = load<f32>(perCutoff) * load<f32>(FREQUENCIES + 4 * y);
      const alongZ = load<f32>(perCutoff, 8) * load<f32>(FREQUENCIES + 4 * z);
      const rowSquare = f32x4.splat(alongX * alongX + alongZ * alongZ);
      for (let x: usize = 0; x < side; x += 4) {
        const alongY = f32x4.mul(v128.load32_splat(perCutoff, 4), v128.load(FREQUENCIES + 4 * x));
        const square = f32x4.add(rowSquare, f32x4.mul(alongY, alongY));
        const noise = f32x4.mul(square, square);
        const divisor = f32x4.add(v128.load(work + 4 * x), noise);
        const first = z * planeBytes + y * rowBytes + 8 * x;
        for (let at = first; at < first + 32; at += 16) {
          const noiseTerm = f32x4.mul(v128.load(spectrum + at), f32x4.mul(noise, scale));
          v128.store(sum + at, f32x4.div(f32x4.sub(v128.load(sum + at), noiseTerm), divisor));
        }
      }
    }
  }
}

function loadEstimate(firstX: usize): void {
  for (let z: usize = 0; z < side; z++) {
    for (let y: usize = 0; y < side; y++) {
      for (let x: usize = 0; x < side; x += 4) {
        const at = spectrum + z * planeBytes + y * rowBytes + 8 * x;
        v128.store(at, estimateAt(barOffset(firstX + x, y, z)));
        v128.store(at, f32x4.splat(0), 16);
      }
    }
  }
}

function addResult(firstX: usize, window: usize, output: usize): void {
  for (let z: usize = 0; z < side; z++) {
    for (let y: usize = 0; y < side; y++) {
      const rowWindow = load<f32>(window + 4 * y) * load<f32>(window + 4 * z) * 256;
      for (let x: usize = 0; x < side && rowWindow > 0; x += 4) {
        const voxel = barOffset(firstX + x, y, z);
        let grey = f32x4.add(
          estimateAt(voxel),
          v128.load(sum + z * planeBytes + y * rowBytes + 8 * x),
        );
        grey = f32x4.pmax(grey, f32x4.pmax(fourBytes(limits + voxel), f32x4.splat(1)));
        grey = f32x4.pmin(grey, fourBytes(limits + barLength * side * side + voxel));
        grey = v128.and(grey, i32x4.lt_u(v128.load16x4_u(cells + 2 * voxel), i32x4.splat(256)));
        const share = f32x4.mul(grey, f32x4.mul(v128.load(window + 4 * x), f32x4.splat(rowWindow)));
        const total = i32x4.add(
          v128.load16x4_u(output + 2 * voxel),
          i32x4.trunc_sat_f32x4_s(f32x4.nearest(share)),
        );
        v128.store64_lane(output + 2 * voxel, i16x8.narrow_i32x4_u(total, total), 0);
      }
    }
  }
}

/**
 * Adds the block at `firstX` to the bar's 16-bit `output`, as 256 times its grey levels times
 * `window`. `taper` fades the residuals toward the block's faces, where the transform wraps round.
 */
export function wienerBlock(
  firstX: usize,
  inputTable: usize,
  count: usize,
  damping: f32,
  perCutoff: usize,
  taper: usize,
  window: usize,
  output: usize,
): void {
  inputs = inputTable;
  inputsEnd = inputs + count * INPUT_BYTES;
  loadEstimate(firstX);
  transform(false, spectrum);
  memory.fill(sum, 0, side * planeBytes);
  for (let input = inputs; input < inputsEnd; input += 2 * INPUT_BYTES) {
    filterPair(false, input, spectrum, work);
    transform(true, work);
    takeResiduals(input, firstX, taper);
    transform(false, work);
    filterPair(true, input, work, sum);
  }
  solve(damping, perCutoff);
  transform(true, sum);
  addResult(firstX, window, output);
}
