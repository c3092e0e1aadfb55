// The greys along the beams of a sweep's frames. Bone is found beam by beam, so a long, thin or
// interrupted sweep loses no detail to a volume's grid.
import { createYielder } from '../../common/yield';
import { transformPoint, transformVector } from '../../geometry/affine';
import { add, length, scale, subtract, type Vec3 } from '../../geometry/vector';
import { maskBounds, pixelSizeMm, placedFrames, type PlacedFrame } from '../../sweep/footprint';
import { peekPixels } from '../../sweep/pixelSource';
import { measureMove } from '../../sweep/steps';
import type { Sweep } from '../../sweep/sweep';
import { probeGeometryOf } from '../probeGeometry';

export interface Beam {
  readonly originMm: Vec3;
  /** From one sample to the next. */
  readonly stepMm: Vec3;
  /** From the probe's face to the end of the mask. */
  readonly greys: Uint8Array;
}

/** The beams of one frame, from left to right. */
export type Fan = readonly Beam[];

const BEAM_GAP_MM = 0.9;
const MAX_BEAMS = 80;
const SAMPLE_MM = 0.25;
const MAX_SAMPLES = 300;
const FRAME_GAP_MM = 0.7;
const MAX_FRAMES = 180;

/** A beam in pixels, and the offsets of three pixels across it for each sample. */
interface Line {
  readonly first: Vec3;
  readonly step: Vec3;
  readonly offsets: Int32Array;
}

function linesOf(sweep: Sweep): Line[] {
  const { width, height, mask } = sweep;
  const { left, right, top, bottom } = maskBounds(sweep);
  const { apex, centre } = probeGeometryOf(sweep);
  const [acrossMm, downMm] = pixelSizeMm(sweep);
  const gap = Math.max(BEAM_GAP_MM / acrossMm, (right - left) / MAX_BEAMS);
  const sampleMm = Math.max(SAMPLE_MM, ((bottom - top) * downMm) / MAX_SAMPLES);
  const offsetOf = (x: number, y: number): number => {
    const [column, row] = [Math.round(x), Math.round(y)];
    const isInside = column >= 0 && column < width && row >= 0 && row < height;
    return isInside && mask[row * width + column] ? row * width + column : -1;
  };
  const lines: Line[] = [];
  for (let x = left + gap / 2; x < right; x += gap) {
    const through: Vec3 = [x, centre[1], 0];
    const way: Vec3 = apex ? subtract(through, apex) : [0, 1, 0];
    const step = scale(way, sampleMm / length([way[0] * acrossMm, way[1] * downMm, 0]));
    const start = add(through, scale(step, (top - centre[1]) / step[1]));
    const offsets: number[] = [];
    let first: Vec3 | undefined;
    for (let [i, j] = start; j <= bottom; i += step[0], j += step[1]) {
      const middle = offsetOf(i, j);
      if (middle < 0 && first) break;
      if (middle < 0) continue;
      first ??= [i, j, 0];
      for (const side of [offsetOf(i - gap / 3, j), middle, offsetOf(i + gap / 3, j)])
        offsets.push(side < 0 ? middle : side);
    }
    if (first) lines.push({ first, step, offsets: Int32Array.from(offsets) });
  }
  return lines;
}

/** Evenly along the path, so that a place where the probe lingered counts no more than another. */
function spreadFrames(sweep: Sweep, maxCount: number): PlacedFrame[] {
  const [first, ...rest] = placedFrames(sweep);
  for (let gapMm = FRAME_GAP_MM; ; gapMm *= 1.2) {
    const chosen = [first];
    for (const frame of rest)
      if (measureMove(chosen[chosen.length - 1], frame).gapMm >= gapMm) chosen.push(frame);
    if (chosen.length <= maxCount) return chosen;
  }
}

/** Positions are relative to `centreMm`. */
export async function fansOf(
  sweeps: readonly Sweep[],
  centreMm: Vec3,
  signal?: AbortSignal,
): Promise<Fan[]> {
  const yieldIfDue = createYielder(signal);
  const fans: Fan[] = [];
  for (const sweep of sweeps) {
    const lines = linesOf(sweep);
    const sampleCount = lines.reduce((sum, { offsets }) => sum + offsets.length / 3, 0);
    for (const { index, imageToReference } of spreadFrames(
      sweep,
      Math.ceil(MAX_FRAMES / sweeps.length),
    )) {
      const pixels = peekPixels(sweep.frames[index]);
      const all = new Uint8Array(sampleCount);
      let end = 0;
      const fan = lines.map(({ first, step, offsets }): Beam => {
        const start = end;
        for (let n = 0; n < offsets.length; n += 3)
          all[end++] = (pixels[offsets[n]] + pixels[offsets[n + 1]] + pixels[offsets[n + 2]]) / 3;
        return {
          originMm: subtract(transformPoint(imageToReference, first), centreMm),
          stepMm: transformVector(imageToReference, step),
          greys: all.subarray(start, end),
        };
      });
      fans.push(fan);
      await yieldIfDue();
    }
  }
  return fans;
}
