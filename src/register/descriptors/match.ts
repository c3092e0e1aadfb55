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
  for (let n = 0; n < 5; n++) {
    const turned = orientationOf(transformVector(pose, ORIENTATION_BASIS[n]));
    for (let from = 0; from < 5; from++) {
      const share = FACTOR_ONE * FROM_BASIS[from][n];
      for (let to = 0; to < 5; to++) mixing[CHANNELS * from + to] += share * turned[to];
    }
  }
  mixing[CHANNELS * EDGE + EDGE] = FACTOR_ONE * edges;
  mixing[CHANNELS * BRIGHTNESS + EDGE] = FACTOR_ONE * echoes;
  mixing[CHANNELS * BRIGHTNESS + BRIGHTNESS] = FACTOR_ONE * brightness;
  return mixing;
}

export interface ScoreAndGradient {
  readonly score: number;
  /** The score's derivatives by a shift (per mm) and a turn (per radian), on the fixed image's axes. */
  readonly gradient: number[];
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

/** From the kernel's derivatives by the elements of the matrix that takes the points to voxels. */
function gradientOf(sums: Float32Array, toIndex: Affine, pose: Affine, per: number): number[] {
  const gradient = [0, 0, 0, 0, 0, 0];
  for (let at = 0; at < 16; at += 4) {
    const i = per * sums[at];
    const j = per * sums[at + 1];
    const k = per * sums[at + 2];
    // The last column is the shift, so its derivatives are the ones that stay here.
    const x = (gradient[0] = toIndex[0] * i + toIndex[1] * j + toIndex[2] * k);
    const y = (gradient[1] = toIndex[4] * i + toIndex[5] * j + toIndex[6] * k);
    const z = (gradient[2] = toIndex[8] * i + toIndex[9] * j + toIndex[10] * k);
    if (at === 12) break;
    gradient[3] += pose[at + 1] * z - pose[at + 2] * y;
    gradient[4] += pose[at + 2] * x - pose[at] * z;
    gradient[5] += pose[at] * y - pose[at + 1] * x;
  }
  return gradient;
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

  const sumsView = floats.subarray(sums / 4, sums / 4 + 16);

  function evaluate(pose: Affine): ScoreAndGradient {
    floats.set(compose(worldToIndex, pose), matrix / 4);
    kernel.exports.correlate(volume, width, height, depth, points, factors, count, matrix, sums);
    const per = 1 / (count * FACTOR_ONE * UNIT);
    return { score: per * sumsView[15], gradient: gradientOf(sumsView, worldToIndex, pose, per) };
  }

  /** The mean product of one channel of both images. */
  function correlateChannel(channel: number, pose: Affine): number {
    floats.set(compose(worldToIndex, pose), matrix / 4);
    const { channelProduct } = kernel.exports;
    return channelProduct(volume, width, height, depth, points, count, matrix, channel) / count;
  }

  return {
    around(near) {
      const brightness = (correlateChannel(BRIGHTNESS, near) < 0 ? -1 : 1) * weights.brightness;
      floats.set(mixingMatrixOf(near, { ...weights, brightness }), mixing / 4);
      kernel.exports.mixChannels(points, count, mixing, factors);
      return evaluate;
    },
    overlap: (pose) => correlateChannel(TISSUE, pose),
    usePoints(some) {
      floats.set(some, points / 4);
      count = some.length / POINT_LENGTH;
    },
  };
}
