// The exhaustive part of the search: each rotation is tried at every voxel where it could lie.
import { hash } from '../../common/random';
import {
  compose,
  invert,
  transformPoint,
  transformVector,
  translation,
} from '../../geometry/affine';
import type { Affine } from '../../geometry/affine';
import { spacingMmOf } from '../../geometry/grid';
import { distance, scale, type Vec3 } from '../../geometry/vector';
import { indexAt } from '../../image/connected';
import { descriptorKernel, type DescriptorKernel } from '../../kernels/descriptors';
import { createArena } from '../../kernels/instantiate';
import { bestOf, type Candidate } from '../optimise';
import { CHANNELS, UNIT, type Descriptors } from './describe';
import { FACTOR_ONE, mixingMatrixOf, type DescriptorPair } from './match';
import { POINT_LENGTH, SCAN_POINTS } from './points';

/** Where the probe's face is in the points' coordinates, and where it points. */
export interface ProbePlacement {
  readonly faceMm: Vec3;
  readonly beam: Vec3;
}

/** The candidate positions of the ultrasound in the fixed image. */
export interface SearchPositions {
  /** Three indices of the fixed grid each: of the ultrasound's middle, or with `skin` of the probe's face. */
  readonly indices: Int16Array;
  readonly skin?: {
    /** The inward direction at each position. */
    readonly normals: Float32Array;
    /** Several, if it is not known which side of a volume the probe was on. */
    readonly probes: readonly ProbePlacement[];
    /** How far under the skin the face may lie. */
    readonly depthMm: number;
  };
}

export interface Scan extends DescriptorPair {
  readonly positions: SearchPositions;
  readonly rotations: readonly Affine[];
  /** For each rotation: the most positions to try, and how many peaks to keep. */
  readonly maxPositions: number;
  readonly maxPeaks: number;
  /** How many peaks to return in all. */
  readonly scanned: number;
}

/** Each round uses more points, on the positions that scored so far above the mean in the last. */
const PASSING_DEVIATIONS = 0.7;
const MAX_TILT_COSINE = Math.cos((30 * Math.PI) / 180);
/** In voxels. Closer positions belong to one peak. */
const PEAK_SEPARATION = 2.5;

interface Found {
  readonly turn: Affine;
  readonly index: Vec3;
  readonly score: number;
}

/** Copies the fixed image into an empty margin as wide as the points reach. Rows and slices share theirs. */
function withMargin(
  kernel: DescriptorKernel,
  reserve: (bytes: number) => number,
  { grid, voxels }: Descriptors,
  points: Float32Array,
): { volume: number; padded: Vec3 } {
  const [{ size }, worldToIndex] = [grid, invert(grid.indexToWorld)];
  let reachMm = 0;
  for (let at = 0; at < points.length; at += POINT_LENGTH)
    reachMm = Math.max(reachMm, Math.hypot(points[at], points[at + 1], points[at + 2]));
  const margin = [0, 1, 2].map(
    (axis) =>
      Math.ceil(
        reachMm * Math.hypot(worldToIndex[axis], worldToIndex[4 + axis], worldToIndex[8 + axis]),
      ) + 1,
  );
  const padded: Vec3 = [size[0] + margin[0], size[1] + margin[1], size[2] + 2 * margin[2] + 2];
  const [row, slice] = [CHANNELS * padded[0], CHANNELS * padded[0] * padded[1]];
  const volume = reserve(slice * padded[2]) + slice * (margin[2] + 1);
  const bytes = new Int8Array(kernel.memoryUpTo(0));
  for (let line = 0, length = CHANNELS * size[0]; line < size[1] * size[2]; line++) {
    const at = volume + row * (line % size[1]) + slice * Math.floor(line / size[1]);
    bytes.set(voxels.subarray(line * length, (line + 1) * length), at);
  }
  kernel.exports.setVolume(volume, row, slice, ...size);
  return { volume, padded };
}

/** The best peaks, best first. Runs in a worker. The result of one rotation does not depend on the others. */
export function scanRotations(input: Scan): Candidate[] {
  const { fixed, weights, maxPositions, maxPeaks } = input;
  const { indices, skin } = input.positions;
  const moving = input.points.subarray(0, POINT_LENGTH * Math.max(...SCAN_POINTS));
  const [count, indexCount] = [moving.length / POINT_LENGTH, indices.length / 3];
  const { indexToWorld } = fixed.grid;
  const [worldToIndex, [spacingMm]] = [invert(indexToWorld), spacingMmOf(fixed.grid)];
  const depths = skin ? Math.floor(skin.depthMm / spacingMm) + 1 : 1;

  const kernel = descriptorKernel();
  const run = kernel.exports;
  const { reserve, copyIn } = createArena(kernel);
  const { volume, padded } = withMargin(kernel, reserve, fixed, moving);
  const [points, indicesAt] = [copyIn(moving), copyIn(indices)];
  const [normals, facing] = skin ? [copyIn(skin.normals), reserve(indices.byteLength)] : [0, 0];
  const allowed = reserve(4 * (skin?.probes.length ?? 1) * indexCount * depths);
  const [factors, mixing, matrix, offsets] = [16 * count, 256, 64, 4 * count].map(reserve);
  const [positionsAt, scoresAt] = [4 * maxPositions + 16, 4 * maxPositions + 16].map(reserve);
  const floats = new Float32Array(kernel.memoryUpTo(0));
  const positions = new Int32Array(floats.buffer, positionsAt, maxPositions + 4).fill(volume);
  const scores = floats.subarray(scoresAt / 4);
  const everywhere = skin ? 0 : run.addPositions(indicesAt, indexCount, 0, 0, 0, allowed, 0);

  function allowOnSkin(turn: Affine, probes: readonly ProbePlacement[]): number {
    let end = 0;
    for (const probe of probes) {
      const beam = transformVector(turn, probe.beam);
      const found = run.keepFacing(
        indicesAt,
        normals,
        indexCount,
        ...beam,
        MAX_TILT_COSINE,
        facing,
      );
      const face = transformVector(worldToIndex, transformVector(turn, probe.faceMm));
      const inward = transformVector(worldToIndex, scale(beam, spacingMm));
      for (let n = 0; n < depths; n++) {
        const di = Math.round(n * inward[0] - face[0]);
        const dj = Math.round(n * inward[1] - face[1]);
        const dk = Math.round(n * inward[2] - face[2]);
        end = run.addPositions(facing, found, di, dj, dk, allowed, end);
      }
    }
    return end;
  }

  const found: Found[] = [];
  for (const turn of input.rotations) {
    const total = skin ? allowOnSkin(turn, skin.probes) : everywhere;
    if (total === 0) continue;
    // Where there are too many positions, each rotation tries a different even sample of them.
    let remaining = Math.min(total, maxPositions);
    run.samplePositions(allowed, total, remaining, hash(Math.round(1e9 * turn[1])), positionsAt);
    floats.set(mixingMatrixOf(turn, weights), mixing / 4);
    floats.set(compose(worldToIndex, turn), matrix / 4);
    run.mixChannels(points, count, mixing, factors);
    run.findOffsets(points, count, matrix, offsets);
    for (const round of SCAN_POINTS) {
      run.scan(positionsAt, remaining, offsets, factors, Math.min(count, round), scoresAt);
      if (round < count && remaining > 8 * maxPeaks)
        remaining = run.keepBest(positionsAt, remaining, scoresAt, PASSING_DEVIATIONS);
    }
    for (const first = found.length; found.length < first + maxPeaks;) {
      const best = run.indexOfHighest(scoresAt, remaining);
      if (!(remaining > 0 && scores[best] > 0)) break;
      const index = indexAt((positions[best] - volume) / CHANNELS, padded);
      if (!isNearAny(index, found, first))
        found.push({ turn, index, score: scores[best] / (count * FACTOR_ONE * UNIT) });
      scores[best] = 0;
    }
  }
  return bestOf(found, input.scanned).map(({ turn, index, score }) => ({
    pose: compose(translation(transformPoint(indexToWorld, index)), turn),
    score,
  }));
}

function isNearAny(index: Vec3, found: readonly Found[], first: number): boolean {
  for (let n = first; n < found.length; n++)
    if (distance(found[n].index, index) < PEAK_SEPARATION) return true;
  return false;
}
