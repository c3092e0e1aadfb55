// Backward warping of one block of voxels, row by row. Inner loops test at the bottom, since V8
// hoists their invariants only out of a body that is sure to run.
import {
  ACCUMULATE_GAUSSIAN,
  ACCUMULATE_INVERSE_DISTANCE,
  ACCUMULATE_LINEAR,
  ACCUMULATE_MEDIAN,
  ACCUMULATE_NEAREST,
  KIND_MULTIPLE,
  KIND_PATH,
  KIND_SLAB,
  PIECE_BYTES,
  PIECE_IS_ALIGNED,
  PIECE_KIND,
} from './layout';
import { strideOf } from './frame';
import { placeLists } from './median';
import { addPairs, isFull, PAIRS } from './pairs';
import { storeFixedSteps } from './pose';
import { finishRow } from './row';
import { findRuns, RUNS, tabulateBounds } from './select';
import { spanAligned, storeWindows } from './spanAligned';
import { spanPath, spanSlab } from './spanBetween';
import { spanMultiple, spanSingle } from './spanFrame';

/** Pieces are culled once for this many rows, then for each row. */
const BAND_ROWS = 16;

// Each inner loop is a function of its own, so that V8 optimizes only those that a method uses. They
// are exported because the compiler would otherwise merge them into their one caller.
export function spanBetween(piece: usize, y: v128, z: v128, from: i32, to: i32, at: usize): usize {
  return spanSlab(piece, y, z, from, to, at);
}

export function spanAlongPath(piece: usize, y: v128, z: v128, from: i32, to: i32): void {
  spanPath(piece, y, z, from, to);
}

export function spanCap(piece: usize, y: v128, z: v128, from: i32, to: i32): void {
  spanSingle(ACCUMULATE_LINEAR, piece, y, z, from, to);
}

export function spanGaussian(piece: usize, y: v128, z: v128, from: i32, to: i32): void {
  spanSingle(ACCUMULATE_GAUSSIAN, piece, y, z, from, to);
}

export function spanInverseDistance(piece: usize, y: v128, z: v128, from: i32, to: i32): void {
  spanSingle(ACCUMULATE_INVERSE_DISTANCE, piece, y, z, from, to);
}

export function spanNearest(piece: usize, y: v128, z: v128, from: i32, to: i32): void {
  spanSingle(ACCUMULATE_NEAREST, piece, y, z, from, to);
}

export function spanMedian(piece: usize, y: v128, z: v128, from: i32, to: i32): void {
  spanSingle(ACCUMULATE_MEDIAN, piece, y, z, from, to);
}

export function spanEveryPixel(
  accumulator: i32,
  piece: usize,
  y: v128,
  z: v128,
  from: i32,
  to: i32,
): void {
  if (accumulator === ACCUMULATE_GAUSSIAN) spanMultiple(ACCUMULATE_GAUSSIAN, piece, y, z, from, to);
  else if (accumulator === ACCUMULATE_INVERSE_DISTANCE)
    spanMultiple(ACCUMULATE_INVERSE_DISTANCE, piece, y, z, from, to);
  else if (accumulator === ACCUMULATE_NEAREST)
    spanMultiple(ACCUMULATE_NEAREST, piece, y, z, from, to);
  else spanMultiple(ACCUMULATE_MEDIAN, piece, y, z, from, to);
}

// @inline
function span(accumulator: i32, piece: usize, y: v128, z: v128, from: i32, to: i32): void {
  const kind = load<i32>(piece, PIECE_KIND);
  if (kind === KIND_PATH) spanAlongPath(piece, y, z, from, to);
  else if (kind === KIND_MULTIPLE) spanEveryPixel(accumulator, piece, y, z, from, to);
  else if (accumulator === ACCUMULATE_LINEAR) spanCap(piece, y, z, from, to);
  else if (accumulator === ACCUMULATE_GAUSSIAN) spanGaussian(piece, y, z, from, to);
  else if (accumulator === ACCUMULATE_INVERSE_DISTANCE) spanInverseDistance(piece, y, z, from, to);
  else if (accumulator === ACCUMULATE_NEAREST) spanNearest(piece, y, z, from, to);
  else spanMedian(piece, y, z, from, to);
}

function writeRow(accumulator: i32, from: i32, to: i32, output: usize, strideX: usize): void {
  let greys: usize;
  if (accumulator === ACCUMULATE_MEDIAN) greys = finishRow(ACCUMULATE_MEDIAN, from, to);
  else if (accumulator === ACCUMULATE_NEAREST) greys = finishRow(ACCUMULATE_NEAREST, from, to);
  else greys = finishRow(ACCUMULATE_LINEAR, from, to);
  if (strideX === 1) memory.copy(output + from, greys + from, to - from);
  else
    for (let x = <usize>from; x < <usize>to; x++)
      store<u8>(output + x * strideX, load<u8>(greys + x));
}

function warpRow(
  accumulator: i32,
  pieces: usize,
  table: usize,
  quads: usize,
  quadsEnd: usize,
  y: v128,
  z: v128,
  length: i32,
  output: usize,
  strideX: usize,
): void {
  let rowFrom = length;
  let rowTo = 0;
  let listed = PAIRS;
  for (let at = quads; at < quadsEnd; at += 4) {
    const quad = load<i32>(at);
    for (let hits = findRuns(table, quad, y, z, 0, length); hits !== 0; hits &= hits - 1) {
      const lane = ctz(hits);
      const from = (<i32>load<f32>(RUNS + (lane << 2))) & ~3;
      const to = <i32>load<f32>(RUNS + (lane << 2), 16) + 1;
      const piece = pieces + <usize>(4 * quad + lane) * PIECE_BYTES;
      const isSlab = load<i32>(piece, PIECE_KIND) === KIND_SLAB;
      // A cap looks at what the slabs have added.
      if (isSlab ? isFull(listed) : listed > PAIRS) {
        addPairs(listed, strideOf(pieces));
        listed = PAIRS;
      }
      if (!isSlab) span(accumulator, piece, y, z, from, to);
      else if (load<bool>(piece, PIECE_IS_ALIGNED)) spanAligned(piece, y, z, from, to);
      else listed = spanBetween(piece, y, z, from, to, listed);
      rowFrom = min(rowFrom, from);
      rowTo = max(rowTo, to);
    }
  }
  if (listed > PAIRS) addPairs(listed, strideOf(pieces));
  if (rowFrom < rowTo) writeRow(accumulator, rowFrom, rowTo, output, strideX);
}

/**
 * Here x is the axis along which rows run, whichever that is in the volume. `output` must be
 * cleared. `scratch` needs 100 bytes a piece plus 512, and after that room for the median's lists.
 */
export function warpBlock(
  accumulator: i32,
  pieces: usize,
  count: i32,
  sizeX: i32,
  sizeY: i32,
  sizeZ: i32,
  output: usize,
  strideX: usize,
  strideY: usize,
  strideZ: usize,
  scratch: usize,
): void {
  for (let piece = pieces; piece < pieces + <usize>count * PIECE_BYTES; piece += PIECE_BYTES) {
    storeFixedSteps(piece, 0);
    storeFixedSteps(piece, 1);
    if (load<i32>(piece, PIECE_KIND) === KIND_SLAB) storeWindows(piece);
  }
  const quadCount = (count + 3) >> 2;
  const quads = tabulateBounds(scratch, pieces, count);
  placeLists((quads + (quadCount << 2) + 15) & ~15, sizeX);
  for (let bandY = 0; bandY < sizeY; bandY += BAND_ROWS) {
    const rows = min(BAND_ROWS, sizeY - bandY);
    for (let z = 0; z < sizeZ; z++) {
      const zs = f32x4.splat(<f32>z);
      let quadsEnd = quads;
      for (let quad = 0; quad < quadCount; quad++) {
        store<i32>(quadsEnd, quad);
        if (findRuns(scratch, quad, f32x4.splat(<f32>bandY), zs, <f32>(rows - 1), sizeX))
          quadsEnd += 4;
      }
      for (let y = bandY; y < bandY + rows && quadsEnd > quads; y++) {
        const row = output + <usize>y * strideY + <usize>z * strideZ;
        warpRow(
          accumulator,
          pieces,
          scratch,
          quads,
          quadsEnd,
          f32x4.splat(<f32>y),
          zs,
          sizeX,
          row,
          strideX,
        );
      }
    }
  }
}
