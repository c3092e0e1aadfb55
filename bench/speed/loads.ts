// The five workloads: steady sweeps along z with a mild wobble, written as PLUS sequences.
import { closeSync, openSync, writeSync } from 'node:fs';
import { between, hash, seededRandom } from '../../src/common/random';
import { paintFlow } from '../../src/doppler/flowColours';
import {
  column,
  compose,
  fromColumns,
  IDENTITY,
  rotation,
  toRows,
  transformPoint,
  translation,
  type Affine,
} from '../../src/geometry/affine';
import { perAxis, type Vec3 } from '../../src/geometry/vector';
import { encodeFlow } from '../../src/sweep/flow';

export interface Load {
  readonly frames: number;
  readonly width: number;
  readonly height: number;
  readonly voxelMm: number;
  /** Pixel width, pixel height and sweep length, or else the side of the cube of voxels to fill. */
  readonly scaleMm: Vec3 | number;
  /** About x, then y, then z. */
  readonly turnDeg?: Vec3;
}

const C: Load = { frames: 400, width: 640, height: 480, voxelMm: 0.3, scaleMm: [0.15, 0.15, 100] };

export const LOADS: Record<string, Load> = {
  A: { frames: 1024, width: 256, height: 256, voxelMm: 0.2, scaleMm: 256 },
  B: { frames: 1024, width: 454, height: 454, voxelMm: 0.1, scaleMm: 512 },
  C,
  D: { frames: 156, width: 512, height: 512, voxelMm: 0.2, scaleMm: [0.2, 0.2, 100.75] },
  E: { ...C, turnDeg: [50, 30, 70] },
};

const WOBBLE_DEG: Vec3 = [1, 1, 0.7];
const WOBBLE_MM: Vec3 = [0.5, 0.3, 0.5];
const GRAIN_MM = 0.3;

const turnBy = ([x, y, z]: Vec3): Affine =>
  compose(rotation([0, 0, 1], z), rotation([0, 1, 0], y), rotation([1, 0, 0], x));

/** One, two and four waves along the sweep, scaled to peak at 1. */
function wobble(frames: number, seed: number): number[] {
  const random = seededRandom(seed);
  const waves = [1, 2, 4].map((count) => ({
    count,
    rate: count * between(random, 0.8, 1.2),
    phase: random(),
  }));
  const values = Array.from({ length: frames }, (_, frame) =>
    waves.reduce(
      (sum, w) =>
        sum + Math.sin(2 * Math.PI * ((w.rate * frame) / (frames - 1) + w.phase)) / w.count,
      0,
    ),
  );
  const peak = Math.max(...values.map(Math.abs));
  return values.map((value) => value / peak);
}

function posesAt({ frames, width, turnDeg }: Load, [acrossMm, downMm, lengthMm]: Vec3): Affine[] {
  const wobbles = [0, 1, 2, 3, 4, 5].map((seed) => wobble(frames, seed));
  const imageToProbe = fromColumns(
    [acrossMm, 0, 0],
    [0, downMm, 0],
    [0, 0, acrossMm],
    [(-acrossMm * (width - 1)) / 2, 0, 0],
  );
  return Array.from({ length: frames }, (_, frame) =>
    compose(
      turnDeg ? turnBy(turnDeg) : IDENTITY,
      translation([0, 0, (lengthMm * frame) / (frames - 1)]),
      translation(perAxis((axis) => WOBBLE_MM[axis] * wobbles[axis][frame])),
      turnBy(perAxis((axis) => WOBBLE_DEG[axis] * wobbles[3 + axis][frame])),
      imageToProbe,
    ),
  );
}

function posesOf(load: Load): Affine[] {
  const { width, height, voxelMm, scaleMm } = load;
  if (typeof scaleMm !== 'number') return posesAt(load, scaleMm);
  const sideMm = (scaleMm - 1) * voxelMm;
  let fittedMm: Vec3 = [sideMm / width, sideMm / height, sideMm];
  for (let round = 0; round < 8; round++) {
    const corners = posesAt(load, fittedMm).flatMap((pose) =>
      [0, 1, 2, 3].map((n) =>
        transformPoint(pose, [(n & 1) * (width - 1), (n >> 1) * (height - 1), 0]),
      ),
    );
    const extentMm = (axis: number): number =>
      Math.max(...corners.map((at) => at[axis])) - Math.min(...corners.map((at) => at[axis]));
    const beforeMm: Vec3 = fittedMm;
    fittedMm = perAxis((axis) => (beforeMm[axis] * sideMm) / extentMm(axis));
  }
  return posesAt(load, fittedMm);
}

/** Grains of random grey, fixed in space. None is black, so that a peer's holes can be counted. */
function drawFrame(pixels: Uint8Array, width: number, m: Affine): void {
  for (let row = 0, at = 0; at < pixels.length; row++) {
    const [x, y, z] = transformPoint(m, [0, row, 0]).map((mm) => mm / GRAIN_MM + 1024);
    const [dx, dy, dz] = m.map((mm) => mm / GRAIN_MM);
    for (let n = 0; n < width; n++, at++) {
      pixels[at] = 40 + (hash((x + n * dx) ^ ((y + n * dy) << 10) ^ ((z + n * dz) << 20)) >>> 25);
    }
  }
}

/** Colours a vessel 8 mm wide that runs along the sweep and forks halfway. */
function withVessel(pixels: Uint8Array, width: number, pose: Affine): Uint8Array {
  const [[x0, y0, z0], [dx]] = [column(pose, 3), pose];
  const apartMm = 0.3 * Math.max(0, z0 - 50);
  const flow = pixels.map((_, at) => {
    const [x, y] = [x0 + dx * (at % width), y0 + pose[5] * Math.floor(at / width)];
    const radii = ((Math.abs(x) - apartMm) ** 2 + (y - 30) ** 2) / 16;
    return radii < 1 ? encodeFlow(180 - 120 * radii, x < 0) : 0;
  });
  return paintFlow({ pixels, flow });
}

export function writeLoad(load: Load, file: string, inColour = false): void {
  const poses = posesOf(load);
  const header = [
    'ObjectType = Image',
    'NDims = 3',
    'BinaryData = True',
    'CompressedData = False',
    `DimSize = ${load.width} ${load.height} ${load.frames}`,
    'Kinds = domain domain list',
    'ElementType = MET_UCHAR',
    `ElementNumberOfChannels = ${inColour ? 3 : 1}`,
    'UltrasoundImageOrientation = MF',
    ...poses.flatMap((pose, frame) =>
      [
        `ImageToReferenceTransform = ${toRows(pose)
          .map((value) => Number(value.toPrecision(9)))
          .join(' ')}`,
        'ImageToReferenceTransformStatus = OK',
        `Timestamp = ${(frame / 30).toFixed(6)}`,
      ].map((field) => `Seq_Frame${String(frame).padStart(4, '0')}_${field}`),
    ),
    'ElementDataFile = LOCAL\n',
  ];
  const descriptor = openSync(file, 'w');
  writeSync(descriptor, header.join('\n'));
  const pixels = new Uint8Array(load.width * load.height);
  for (const pose of poses) {
    drawFrame(pixels, load.width, pose);
    writeSync(descriptor, inColour ? withVessel(pixels, load.width, pose) : pixels);
  }
  closeSync(descriptor);
}
