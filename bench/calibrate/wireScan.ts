// A tracked recording of an N-wire phantom in water, with a known calibration.
import type { WireInputs } from '../../src/calibrate/wires/calibrate';
import { between, normal, seededRandom } from '../../src/common/random';
import type { NWire } from '../../src/formats/plus/phantom';
import {
  compose,
  fromColumns,
  IDENTITY,
  invert,
  rotation,
  transformPoint,
  translation,
  type Affine,
} from '../../src/geometry/affine';
import { rigidMotion } from '../../src/geometry/rigid';
import { lerp, perAxis, type Vec3 } from '../../src/geometry/vector';

export interface WirePlan {
  /** Of Ns, 7 mm apart. */
  readonly count: number;
  /** The probe turns this far each way about each axis. */
  readonly turnDeg: number;
  readonly isPoseGiven: boolean;
  /** Which frames are taken with the probe turned round, so that they show the mirror image. */
  readonly isTurned?: (frame: number) => boolean;
  /** Reverberations, bubbles, text, and a tracker that now and then jumps. */
  readonly isCluttered?: boolean;
  readonly frames?: number;
  /** As a share of the usual travel. */
  readonly travel?: number;
}

const [WIDTH, HEIGHT] = [320, 300];
const IMAGE_TO_FACE = fromColumns([0.16, 0, 0], [0, 0.155, 0], [0, 0, 1], [-25.6, 0, 0]);
const JITTER_MM = 0.1;

export const WIRE_PIXELS = [60, 260].flatMap((x) => [60, 240].map((y): Vec3 => [x, y, 0]));

/** The wires run along z, and the layers lie one below another along y. */
const nWiresOf = (count: number): NWire[] =>
  Array.from({ length: count }, (_, layer) => {
    const y = 7 * (layer - (count - 1) / 2);
    const [from, to] = layer % 2 ? [9, -9] : [-9, 9];
    const [left, diagonal, right] = [
      [-13, -13],
      [from, to],
      [13, 13],
    ].map(([front, back], n) => ({
      name: `${layer + 1}${'abc'[n]}`,
      frontMm: [front, y, -20] as const,
      backMm: [back, y, 20] as const,
    }));
    return [left, diagonal, right];
  });

function drawDot(pixels: Uint8Array, x: number, y: number, grey: number): void {
  for (let row = Math.max(0, Math.round(y) - 5); row <= Math.min(HEIGHT - 1, y + 5); row++) {
    for (let at = Math.max(0, Math.round(x) - 10); at <= Math.min(WIDTH - 1, x + 10); at++) {
      const own = grey * Math.exp(-(((at - x) / 4.5) ** 2) - ((row - y) / 2) ** 2);
      pixels[row * WIDTH + at] = Math.min(255, pixels[row * WIDTH + at] + own);
    }
  }
}

export function scanWires(seed: number, plan: WirePlan): { inputs: WireInputs; truth: Affine } {
  const {
    count,
    turnDeg,
    isPoseGiven,
    isTurned,
    isCluttered,
    frames: length = 60,
    travel = 1,
  } = plan;
  const random = seededRandom(seed);
  const anyMotion = (mm: number): Affine =>
    rigidMotion(
      perAxis(() => between(random, -mm, mm)),
      perAxis(() => between(random, -90, 90)),
      [0, 0, 0],
    );
  const faceToProbe = anyMotion(80);
  const phantomToReference = isPoseGiven ? IDENTITY : anyMotion(200);
  const nWires = nWiresOf(count);
  const frames = Array.from({ length }, (_, frame) => {
    const faceToPhantom = compose(
      translation(perAxis((axis) => travel * [5, 6, 12][axis] * between(random, -1, 1))),
      rigidMotion(
        [0, 0, 0],
        perAxis(() => between(random, -turnDeg, turnDeg)),
        [0, 0, 0],
      ),
      rotation([0, 1, 0], isTurned?.(frame) ? 180 : 0),
      translation([0, -23, 0]),
    );
    const toImage = invert(compose(faceToPhantom, IMAGE_TO_FACE));
    const pixels = new Uint8Array(WIDTH * HEIGHT);
    for (let at = 0; isCluttered && at < pixels.length; at++) pixels[at] = 25 * random();
    for (const { frontMm, backMm } of nWires.flat()) {
      const [front, back] = [transformPoint(toImage, frontMm), transformPoint(toImage, backMm)];
      const share = front[2] / (front[2] - back[2]);
      if (share < 0 || share > 1 || (isCluttered && random() < 0.05)) continue;
      const [x, y] = lerp(front, back, share).map((index) => index + 0.4 * normal(random));
      drawDot(pixels, x, y, between(random, 120, 255));
      if (isCluttered) drawDot(pixels, x, y + 20, 50);
    }
    for (let n = 0; isCluttered && n < 4; n++) {
      drawDot(pixels, WIDTH * random(), HEIGHT * random(), 200 * random());
      for (const row of [6, 7, 8])
        pixels.fill(255, row * WIDTH + 20 + 25 * n, row * WIDTH + 28 + 25 * n);
    }
    const missMm = isCluttered && frame % 12 === 5 ? 5 : JITTER_MM;
    const jitter = translation(perAxis(() => missMm * normal(random)));
    return {
      pixels,
      timeS: frame / 10,
      probeToReference: compose(jitter, phantomToReference, faceToPhantom, invert(faceToProbe)),
    };
  });
  const mask = new Uint8Array(WIDTH * HEIGHT).fill(1);
  const recording = { name: 'wires', width: WIDTH, height: HEIGHT, frames, mask, warnings: [] };
  return {
    inputs: { nWires, isPoseGiven, recordings: [recording], checks: [] },
    truth: compose(faceToProbe, IMAGE_TO_FACE),
  };
}
