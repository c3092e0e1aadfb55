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
import { add, scale, type Vec3 } from '../../geometry/vector';
import { indexAt } from '../../image/connected';
import { descriptorKernel } from '../../kernels/descriptors';
import { createArena } from '../../kernels/instantiate';
import type { Candidate } from '../optimise';
import { CHANNELS, UNIT } from './describe';
import { FACTOR_ONE, mixingMatrixOf, type DescriptorPair } from './match';
import { POINT_LENGTH, PREFIXES } from './points';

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
  /** For each rotation: the most positions to try, and how many peaks to return. */
  readonly maxPositions: number;
  readonly maxPeaks: number;
}

/**
 * Each round uses more points, on the positions that scored `PASSING_DEVIATIONS` above the mean in
 * the last.
 */
const POINTS_PER_ROUND = PREFIXES.slice(0, 3);
const PASSING_DEVIATIONS = 0.9;
const MAX_TILT_COSINE = Math.cos((30 * Math.PI) / 180);
/** In voxels. Closer positions belong to one peak. */
const PEAK_SEPARATION = 2.5;

/** Runs in a worker. The result of one rotation does not depend on the others. */
export function scanRotations(input: Scan): Candidate[] {
  const { fixed, weights, positions, maxPositions, maxPeaks } = input;
  const moving = input.points.subarray(0, POINT_LENGTH * Math.max(...POINTS_PER_ROUND));
  const count = moving.length / POINT_LENGTH;
  const { size, indexToWorld } = fixed.grid;
  const [worldToIndex, [spacingMm]] = [invert(indexToWorld), spacingMmOf(fixed.grid)];

  // An empty margin spares the kernel any test of bounds. Rows and slices share theirs.
  let reachMm = 0;
  for (let at = 0; at < moving.length; at += POINT_LENGTH)
    reachMm = Math.max(reachMm, Math.hypot(moving[at], moving[at + 1], moving[at + 2]));
  const margin = [0, 1, 2].map(
    (axis) =>
      Math.ceil(
        reachMm * Math.hypot(worldToIndex[axis], worldToIndex[4 + axis], worldToIndex[8 + axis]),
      ) + 1,
  );
  const padded: Vec3 = [size[0] + margin[0], size[1] + margin[1], size[2] + 2 * margin[2] + 2];
  const [row, slice] = [CHANNELS * padded[0], CHANNELS * padded[0] * padded[1]];
  const kernel = descriptorKernel();
  const { reserve, copyIn } = createArena(kernel);
  const volume = reserve(slice * padded[2]) + slice * (margin[2] + 1);
  const points = copyIn(moving);
  const [factors, mixing, offsetsAt] = [16 * count, 256, 4 * count].map(reserve);
  const [addressesAt, scoresAt] = [4 * maxPositions + 16, 4 * maxPositions + 16].map(reserve);
  const memory = kernel.memoryUpTo(0);
  const bytes = new Int8Array(memory);
  for (let line = 0, length = CHANNELS * size[0]; line < size[1] * size[2]; line++) {
    const at = volume + row * (line % size[1]) + slice * Math.floor(line / size[1]);
    bytes.set(fixed.voxels.subarray(line * length, (line + 1) * length), at);
  }
  const offsets = new Int32Array(memory, offsetsAt, count);
  const addresses = new Int32Array(memory, addressesAt, maxPositions + 4).fill(volume);
  const scores = new Float32Array(memory, scoresAt, maxPositions + 4);
  const { indices, skin } = positions;
  const allowed = new Int32Array(
    Math.max(1, skin?.probes.length ?? 0) *
      (indices.length / 3) *
      (skin ? Math.floor(skin.depthMm / spacingMm) + 1 : 1),
  );

  /** Adds the positions, moved by `shift` voxels, that lie inside the grid. */
  function allow(chosen: Int32Array, shift: Vec3, from: number): number {
    const [di, dj, dk] = shift.map(Math.round);
    let end = from;
    for (let n = 0; n < chosen.length; n++) {
      const i = indices[chosen[n]] + di;
      const j = indices[chosen[n] + 1] + dj;
      const k = indices[chosen[n] + 2] + dk;
      if (i < 0 || j < 0 || k < 0 || i >= size[0] || j >= size[1] || k >= size[2]) continue;
      allowed[end++] = volume + CHANNELS * i + row * j + slice * k;
    }
    return end;
  }

  const chosen = new Int32Array(indices.length / 3).map((_, n) => 3 * n);
  const unconstrained = skin ? 0 : allow(chosen, [0, 0, 0], 0);

  function allowOnSkin(
    turn: Affine,
    { normals, probes, depthMm }: NonNullable<SearchPositions['skin']>,
  ): number {
    let end = 0;
    for (const probe of probes) {
      const beam = transformVector(turn, probe.beam);
      const [x, y, z] = beam;
      let found = 0;
      for (let at = 0; at < normals.length; at += 3) {
        chosen[found] = at;
        found += Number(
          x * normals[at] + y * normals[at + 1] + z * normals[at + 2] > MAX_TILT_COSINE,
        );
      }
      const toMiddle = scale(transformVector(turn, probe.faceMm), -1);
      for (let mm = 0; mm <= depthMm; mm += spacingMm) {
        end = allow(
          chosen.subarray(0, found),
          transformVector(worldToIndex, add(toMiddle, scale(beam, mm))),
          end,
        );
      }
    }
    return end;
  }

  /** Where there are too many positions, each rotation tries a different even sample of them. */
  function choosePositions(turn: Affine): number {
    const total = skin ? allowOnSkin(turn, skin) : unconstrained;
    const tried = Math.min(total, maxPositions);
    const seed = hash(Math.round(1e9 * turn[1]));
    for (let n = 0; n < tried; n++) {
      const jitter = total > tried ? hash(seed + n) / 2 ** 32 : 0;
      addresses[n] = allowed[Math.floor(((n + jitter) * total) / tried)];
    }
    return tried;
  }

  function pruneLowScores(remaining: number): number {
    let sum = 0;
    let squares = 0;
    let kept = 0;
    for (let n = 0; n < remaining; n++) {
      sum += scores[n];
      squares += scores[n] * scores[n];
    }
    const least =
      sum / remaining +
      PASSING_DEVIATIONS * Math.sqrt(Math.max(0, squares / remaining - (sum / remaining) ** 2));
    for (let n = 0; n < remaining; n++) {
      addresses[kept] = addresses[n];
      kept += Number(scores[n] >= least);
    }
    return kept;
  }

  function peaksOf(turn: Affine, remaining: number): Candidate[] {
    const peaks: Candidate[] = [];
    const taken: Vec3[] = [];
    while (peaks.length < maxPeaks) {
      let best = 0;
      for (let n = 1; n < remaining; n++) if (scores[n] > scores[best]) best = n;
      if (!(remaining > 0 && scores[best] > 0)) break;
      const index = indexAt((addresses[best] - volume) / CHANNELS, padded);
      const score = scores[best] / (count * FACTOR_ONE * UNIT);
      scores[best] = 0;
      if (
        taken.some(
          ([i, j, k]) => Math.hypot(i - index[0], j - index[1], k - index[2]) < PEAK_SEPARATION,
        )
      )
        continue;
      taken.push(index);
      peaks.push({ pose: compose(translation(transformPoint(indexToWorld, index)), turn), score });
    }
    return peaks;
  }

  return input.rotations.flatMap((turn) => {
    let remaining = choosePositions(turn);
    if (remaining === 0) return [];
    new Float32Array(memory, mixing).set(mixingMatrixOf(turn, weights));
    kernel.exports.mixChannels(points, count, mixing, factors);
    const m = compose(worldToIndex, turn);
    for (let n = 0, at = 0; n < count; n++, at += POINT_LENGTH) {
      const x = moving[at],
        y = moving[at + 1],
        z = moving[at + 2];
      offsets[n] =
        CHANNELS * Math.round(m[0] * x + m[4] * y + m[8] * z) +
        row * Math.round(m[1] * x + m[5] * y + m[9] * z) +
        slice * Math.round(m[2] * x + m[6] * y + m[10] * z);
    }
    for (const round of POINTS_PER_ROUND) {
      kernel.exports.scan(
        addressesAt,
        remaining,
        offsetsAt,
        factors,
        Math.min(count, round),
        scoresAt,
      );
      if (round < count && remaining > 8 * maxPeaks) remaining = pruneLowScores(remaining);
    }
    return peaksOf(turn, remaining);
  });
}
