// One block of Wiener compounding. With M a first estimate and r each sweep's weighted residual
// against it, the result is M + (sum(H r) - noise M) / (sum(H^2) + noise + damping), where noise is
// the noise-to-signal ratio at that frequency. Two sweeps share each complex transform, which needs
// no untangling because H is real and even. A plane, or a slab of one y, goes through all its steps
// while it is in the cache.
import { across, planeBytes, rowBytes, setSide, side, withinPlane } from './fft';
import { fourBytes, rounded } from './prepare';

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
let third: usize = 0;
let sum: usize = 0;
/** Laid out as a plane, with z for y: two sweeps' responses over one slab, and then their power. */
let responses: usize = 0;
let power: usize = 0;
let inputs: usize = 0;
let inputsEnd: usize = 0;

/** The bars are as `prepareBar` and `findLimits` left them; `cubes` has room for three transforms and two planes. */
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
  third = work + side * planeBytes;
  power = third + side * planeBytes;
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

/** Fills `responses` for this input and the next. */
function respond(first: usize, y: usize): void {
  for (let half: usize = 0; half < 2; half++) {
    const input = first + half * INPUT_BYTES;
    let at = responses + 16 * half;
    for (let z: usize = 0; z < side; z++) {
      const phase = rowPhase(input, y, z);
      for (let x: usize = 0; x < side; x += 4, at += 32)
        v128.store(at, input < inputsEnd ? response(input, phase, x) : f32x4.splat(0));
    }
  }
}

/** Sets a slab to another times (the first response + i the second), or times its conjugate. */
// @inline
function filter(conjugate: bool, adds: bool, source: usize, target: usize): void {
  const scale = f32x4.splat(<f32>1 / <f32>(side * side * side));
  const scaleB = conjugate ? f32x4.neg(scale) : scale;
  let from = responses;
  for (let row: usize = 0; row < side * planeBytes; row += planeBytes) {
    for (let at = row; at < row + rowBytes; at += 32, from += 32) {
      const a = f32x4.mul(v128.load(from), scale);
      const b = f32x4.mul(v128.load(from, 16), scaleB);
      const sourceRe = v128.load(source + at);
      const sourceIm = v128.load(source + at, 16);
      const re = f32x4.sub(f32x4.mul(sourceRe, a), f32x4.mul(sourceIm, b));
      const im = f32x4.add(f32x4.mul(sourceRe, b), f32x4.mul(sourceIm, a));
      v128.store(target + at, adds ? f32x4.add(v128.load(target + at), re) : re);
      v128.store(target + at, adds ? f32x4.add(v128.load(target + at, 16), im) : im, 16);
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

/** A plane of `work` holds the estimate as blurred for two sweeps, and gets their weighted residuals. */
function takeResiduals(input: usize, firstX: usize, z: usize, taper: usize): void {
  let at = work + z * planeBytes;
  for (let y: usize = 0; y < side; y++) {
    const rowTaper = f32x4.splat(load<f32>(taper + 4 * y) * load<f32>(taper + 4 * z));
    const first = barOffset(firstX, y, z);
    for (let x: usize = 0; x < side; x += 4, at += 32) {
      const voxel = first + x;
      const scale = f32x4.div(f32x4.mul(rowTaper, v128.load(taper + 4 * x)), deepestAt(voxel));
      v128.store(at, residual(input, voxel, v128.load(at), scale));
      v128.store(at, residual(input + INPUT_BYTES, voxel, v128.load(at, 16), scale), 16);
    }
  }
}

function addPower(isFirst: bool, damping: f32): void {
  for (let at: usize = 0; at < side * rowBytes; at += 32) {
    const a = v128.load(responses + at);
    const b = v128.load(responses + at, 16);
    const before = isFirst ? f32x4.splat(damping) : v128.load(power + at);
    v128.store(power + at, f32x4.add(before, f32x4.add(f32x4.mul(a, a), f32x4.mul(b, b))));
  }
}

/** `perCutoff` holds one over the frequency at which noise equals signal, for x, y and z. */
function solve(y: usize, perCutoff: usize): void {
  const scale = f32x4.splat(<f32>1 / <f32>(side * side * side));
  const alongX = load<f32>(perCutoff) * load<f32>(FREQUENCIES + 4 * y);
  let from = power;
  for (let z: usize = 0; z < side; z++) {
    const alongZ = load<f32>(perCutoff, 8) * load<f32>(FREQUENCIES + 4 * z);
    const rowSquare = f32x4.splat(alongX * alongX + alongZ * alongZ);
    let at = z * planeBytes + y * rowBytes;
    for (let x: usize = 0; x < side; x += 4, at += 32, from += 32) {
      const alongY = f32x4.mul(v128.load32_splat(perCutoff, 4), v128.load(FREQUENCIES + 4 * x));
      const square = f32x4.add(rowSquare, f32x4.mul(alongY, alongY));
      const noise = f32x4.mul(square, square);
      const gain = f32x4.div(f32x4.splat(1), f32x4.add(v128.load(from), noise));
      const share = f32x4.mul(noise, scale);
      const re = f32x4.sub(v128.load(sum + at), f32x4.mul(v128.load(spectrum + at), share));
      const im = f32x4.sub(v128.load(sum + at, 16), f32x4.mul(v128.load(spectrum + at, 16), share));
      v128.store(sum + at, f32x4.mul(re, gain));
      v128.store(sum + at, f32x4.mul(im, gain), 16);
    }
  }
}

function loadEstimate(firstX: usize, z: usize): void {
  let at = spectrum + z * planeBytes;
  for (let y: usize = 0; y < side; y++) {
    const first = barOffset(firstX, y, z);
    for (let voxel = first; voxel < first + side; voxel += 4, at += 32) {
      v128.store(at, estimateAt(voxel));
      v128.store(at, f32x4.splat(0), 16);
    }
  }
}

function addResult(firstX: usize, z: usize, window: usize, output: usize): void {
  const upperLimits = limits + barLength * side * side;
  for (let y: usize = 0; y < side; y++) {
    const rowWindow = load<f32>(window + 4 * y) * load<f32>(window + 4 * z) * 256;
    const first = barOffset(firstX, y, z);
    const row = sum + z * planeBytes + y * rowBytes;
    for (let x: usize = 0; x < side && rowWindow > 0; x += 4) {
      const voxel = first + x;
      let grey = f32x4.add(estimateAt(voxel), v128.load(row + 8 * x));
      grey = f32x4.pmax(grey, f32x4.pmax(fourBytes(limits + voxel), f32x4.splat(1)));
      grey = f32x4.pmin(grey, fourBytes(upperLimits + voxel));
      grey = v128.and(grey, i32x4.lt_s(v128.load16x4_u(cells + 2 * voxel), i32x4.splat(256)));
      const share = f32x4.mul(grey, f32x4.mul(v128.load(window + 4 * x), f32x4.splat(rowWindow)));
      const total = i32x4.add(v128.load16x4_u(output + 2 * voxel), rounded(share));
      v128.store64_lane(output + 2 * voxel, i16x8.narrow_i32x4_u(total, total), 0);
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
  sum = count > 2 ? third : work;
  for (let z: usize = 0; z < side; z++) {
    loadEstimate(firstX, z);
    withinPlane(false, spectrum + z * planeBytes);
  }
  for (let input = inputs; input < inputsEnd; input += 2 * INPUT_BYTES) {
    for (let y: usize = 0; y < side; y++) {
      const slab = y * rowBytes;
      if (input === inputs) across(false, spectrum + slab, planeBytes);
      responses = count > 2 ? power + planeBytes : third + y * planeBytes;
      respond(input, y);
      filter(false, false, spectrum + slab, work + slab);
      across(true, work + slab, planeBytes);
    }
    for (let z: usize = 0; z < side; z++) {
      withinPlane(true, work + z * planeBytes);
      takeResiduals(input, firstX, z, taper);
      withinPlane(false, work + z * planeBytes);
    }
    for (let y: usize = 0; y < side; y++) {
      const slab = y * rowBytes;
      across(false, work + slab, planeBytes);
      // With one pair of sweeps the third cube is free, and has kept their responses.
      if (count > 2) respond(input, y);
      else responses = third + y * planeBytes;
      if (input === inputs) filter(true, false, work + slab, sum + slab);
      else filter(true, true, work + slab, sum + slab);
      if (input + 2 * INPUT_BYTES < inputsEnd) continue;
      addPower(true, damping);
      for (let earlier = inputs; earlier < input; earlier += 2 * INPUT_BYTES) {
        respond(earlier, y);
        addPower(false, 0);
      }
      solve(y, perCutoff);
      across(true, sum + slab, planeBytes);
    }
  }
  for (let z: usize = 0; z < side; z++) {
    if (load<f32>(window + 4 * z) === 0) continue;
    withinPlane(true, sum + z * planeBytes);
    addResult(firstX, z, window, output);
  }
}
