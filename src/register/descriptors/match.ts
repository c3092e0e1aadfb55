// The correlation of two images' descriptors, as a function of the moving one's pose.
import { inverse, Matrix } from 'ml-matrix';
import { compose, invert, transformVector, type Affine } from '../../geometry/affine';
import { descriptorKernel } from '../../kernels/descriptors';
import { createArena } from '../../kernels/instantiate';
import {
  BRIGHTNESS,
  CHANNELS,
  EDGE,
  ORIENTATION_BASIS,
  orientationOf,
  TISSUE,
  UNIT,
} from './describe';
import type { Descriptors } from './describe';
import { POINT_LENGTH } from './points';

/** The weight of each term of the correlation. That of the edges' orientations is 1. */
export interface ChannelWeights {
  /** Edges in both images. */
  readonly edges: number;
  /** Echoes where the fixed image has edges. */
  readonly echoes: number;
  /** Brightness in both. */
  readonly brightness: number;
}

export interface DescriptorPair {
  readonly fixed: Descriptors;
  /** From `choosePoints`, relative to the ultrasound's centre. Poses act on these coordinates. */
  readonly points: Float32Array;
  readonly weights: ChannelWeights;
}

/** The factors are 16-bit, and a few hundred products of them are summed in 32 bits. */
export const FACTOR_ONE = 2048;

const FROM_BASIS = inverse(new Matrix(ORIENTATION_BASIS.map(orientationOf))).to2DArray();

/** Row c holds what the moving channel c adds to the factor of each fixed channel. */
export function mixingMatrixOf(
  pose: Affine,
  { edges, echoes, brightness }: ChannelWeights,
): Float32Array {
  const mixing = new Float32Array(CHANNELS * CHANNELS);
  ORIENTATION_BASIS.forEach((direction, n) => {
    const turned = orientationOf(transformVector(pose, direction));
    for (let from = 0; from < 5; from++) {
      for (let to = 0; to < 5; to++)
        mixing[CHANNELS * from + to] += FROM_BASIS[from][n] * turned[to];
    }
  });
  mixing[CHANNELS * EDGE + EDGE] = edges;
  mixing[CHANNELS * BRIGHTNESS + EDGE] = echoes;
  mixing[CHANNELS * BRIGHTNESS + BRIGHTNESS] = brightness;
  return mixing.map((value) => FACTOR_ONE * value);
}

export interface ScoreAndGradient {
  readonly score: number;
  /** The score's derivatives by a shift (per mm) and a turn (per radian), on the fixed image's axes. */
  readonly gradient: readonly number[];
}

export interface Correlation {
  /**
   * The score as a function of poses close to `near`. The channels stay rotated as for `near` until
   * the next call.
   */
  around(near: Affine): (pose: Affine) => ScoreAndGradient;
  /** The share of the points that lie on tissue of the fixed image. */
  overlap(pose: Affine): number;
  /** Replaces the points. There may be no more than there were at first. */
  usePoints(points: Float32Array): void;
}

/** Runs in a worker. */
export function createCorrelation({ fixed, points: all, weights }: DescriptorPair): Correlation {
  const kernel = descriptorKernel();
  const { reserve, copyIn } = createArena(kernel);
  const [volume, points] = [copyIn(fixed.voxels), copyIn(all)];
  let count = all.length / POINT_LENGTH;
  const [factors, mixing, matrix, sums] = [16 * count, 256, 64, 64].map(reserve);
  const floats = new Float32Array(kernel.memoryUpTo(0));
  const worldToIndex = invert(fixed.grid.indexToWorld);
  const [width, height, depth] = fixed.grid.size;

  function mix(by: Float32Array): void {
    floats.set(by, mixing / 4);
    kernel.exports.mixChannels(points, count, mixing, factors);
  }

  function evaluate(pose: Affine): ScoreAndGradient {
    floats.set(compose(worldToIndex, pose), matrix / 4);
    kernel.exports.correlate(volume, width, height, depth, points, factors, count, matrix, sums);
    const per = 1 / (count * FACTOR_ONE * UNIT);
    const gradient = [0, 0, 0, 0, 0, 0];
    for (let column = 0; column < 4; column++) {
      const at = sums / 4 + 4 * column;
      const inWorld = (axis: number): number =>
        per *
        (worldToIndex[4 * axis] * floats[at] +
          worldToIndex[4 * axis + 1] * floats[at + 1] +
          worldToIndex[4 * axis + 2] * floats[at + 2]);
      const x = inWorld(0),
        y = inWorld(1),
        z = inWorld(2);
      if (column === 3) {
        gradient[0] = x;
        gradient[1] = y;
        gradient[2] = z;
      } else {
        gradient[3] += pose[4 * column + 1] * z - pose[4 * column + 2] * y;
        gradient[4] += pose[4 * column + 2] * x - pose[4 * column] * z;
        gradient[5] += pose[4 * column] * y - pose[4 * column + 1] * x;
      }
    }
    return { score: per * floats[sums / 4 + 15], gradient };
  }

  /** The mean product of one channel of both images. */
  function correlateChannel(channel: number, pose: Affine): number {
    mix(new Float32Array(CHANNELS * CHANNELS).with((CHANNELS + 1) * channel, FACTOR_ONE));
    return evaluate(pose).score;
  }

  return {
    around(near) {
      const sign = correlateChannel(BRIGHTNESS, near) < 0 ? -1 : 1;
      mix(mixingMatrixOf(near, { ...weights, brightness: sign * weights.brightness }));
      return evaluate;
    },
    overlap: (pose) => UNIT * correlateChannel(TISSUE, pose),
    usePoints(some) {
      floats.set(some, points / 4);
      count = some.length / POINT_LENGTH;
    },
  };
}
