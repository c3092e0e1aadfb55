// Block matching: finds where two sweeps show the same tissue in different places.
import { EigenvalueDecomposition, Matrix } from 'ml-matrix';
import { transformPoint } from '../../geometry/affine';
import type { Grid } from '../../geometry/grid';
import { add, dot, perAxis, scale, type Vec3 } from '../../geometry/vector';
import { defineTask } from '../../workers/task';
import { AXES } from '../axes';
import { detailVolume, type DownsampledSweep } from './volume';

/** Along one direction, how far the second sweep shows a block of tissue from where the first does. */
export interface Offset {
  readonly positionMm: Vec3;
  readonly direction: Vec3;
  readonly mm: number;
  /** In proportion to 1 over its variance. Along a vessel it is next to nothing. */
  readonly weight: number;
}

interface Comparison {
  readonly sweeps: readonly [DownsampledSweep, DownsampledSweep];
  /** Along the axes, with cubic voxels. */
  readonly grid: Grid;
  /** How far to search, in voxels. */
  readonly searchRadius: number;
}

/** A block's side, in voxels. */
const BLOCK = 10;
const MIN_CORRELATION = 0.4;
const MIN_OVERLAP = 0.6;

function correlator(
  a: Float32Array,
  b: Float32Array,
  [columns, rows]: Vec3,
  corner: number,
): (shift: Vec3, stride?: number) => number {
  return ([dx, dy, dz], stride = 1) => {
    const offset = dx + columns * (dy + rows * dz);
    let count = 0,
      sumA = 0,
      sumB = 0,
      both = 0,
      ofA = 0,
      ofB = 0;
    for (let z = 0; z < BLOCK; z += stride) {
      for (let y = 0; y < BLOCK; y += stride) {
        const row = corner + columns * (y + rows * z);
        for (let at = row; at < row + BLOCK; at += stride) {
          const one = a[at];
          const other = b[at + offset];
          if (Number.isNaN(one + other)) continue;
          count++;
          sumA += one;
          sumB += other;
          both += one * other;
          ofA += one * one;
          ofB += other * other;
        }
      }
    }
    if (count < MIN_OVERLAP * (BLOCK / stride) ** 3) return NaN;
    return (
      (count * both - sumA * sumB) /
      Math.sqrt((count * ofA - sumA ** 2) * (count * ofB - sumB ** 2))
    );
  };
}

/** In voxels, along the principal axes of the correlation's peak. */
function matchBlock(
  correlate: ReturnType<typeof correlator>,
  searchRadius: number,
): Omit<Offset, 'positionMm'>[] {
  if (Number.isNaN(correlate([0, 0, 0], 2))) return [];
  let best = { shift: [0, 0, 0] as Vec3, correlation: -1 };
  const side = 2 * searchRadius + 1;
  for (let n = 0; n < side ** 3; n++) {
    const shift = perAxis((axis) => (Math.floor(n / side ** axis) % side) - searchRadius);
    // Of equal peaks, as along a vessel, the nearest wins.
    const correlation = correlate(shift, searchRadius > 1 ? 2 : 1) - 0.003 * dot(shift, shift);
    if (correlation > best.correlation) best = { shift, correlation };
  }
  const at = (step: Vec3): number => correlate(add(best.shift, step));
  const peak = at([0, 0, 0]);
  const [ahead, behind] = [1, -1].map((sign) => AXES.map((axis) => at(scale(axis, sign))));
  const secondDifference = (step: Vec3): number => 2 * peak - at(step) - at(scale(step, -1));
  const [xy, yz, zx] = AXES.map((axis, n) => {
    const next = AXES[(n + 1) % 3];
    return (secondDifference(add(axis, next)) - secondDifference(add(axis, scale(next, -1)))) / 4;
  });
  const [xx, yy, zz] = perAxis((axis) => 2 * peak - ahead[axis] - behind[axis]);
  if (!(peak > MIN_CORRELATION) || Number.isNaN(xx + yy + zz + xy + yz + zx)) return [];
  const slope = perAxis((axis) => (ahead[axis] - behind[axis]) / 2);
  const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(
    new Matrix([
      [xx, xy, zx],
      [xy, yy, yz],
      [zx, yz, zz],
    ]),
    { assumeSymmetric: true },
  );
  return realEigenvalues.flatMap((curvature, n) => {
    const direction = perAxis((axis) => eigenvectorMatrix.get(axis, n));
    const subvoxelShift = dot(slope, direction) / curvature;
    if (!(curvature > 0 && Math.abs(subvoxelShift) < 1.5)) return [];
    return {
      direction,
      mm: dot(best.shift, direction) + subvoxelShift,
      weight: (curvature * peak) / (1.02 - peak),
    };
  });
}

export const compareSweepsTask = defineTask(
  'compareSweeps',
  ({ sweeps, grid, searchRadius }: Comparison): Offset[] => {
    const [a, b] = sweeps.map((sweep) => detailVolume(sweep, grid));
    const voxelMm = grid.indexToWorld[0];
    const [xs, ys, zs] = grid.size.map((size) => {
      const firsts: number[] = [];
      for (
        let first = searchRadius + 1;
        first + BLOCK + searchRadius + 1 <= size;
        first += BLOCK / 2 + 1
      )
        firsts.push(first);
      return firsts;
    });
    return zs.flatMap((z) =>
      ys.flatMap((y) =>
        xs.flatMap((x) => {
          const correlate = correlator(a, b, grid.size, x + grid.size[0] * (y + grid.size[1] * z));
          const positionMm = transformPoint(
            grid.indexToWorld,
            add([x, y, z], scale([1, 1, 1], (BLOCK - 1) / 2)),
          );
          return matchBlock(correlate, searchRadius).map((offset) => ({
            ...offset,
            positionMm,
            mm: offset.mm * voxelMm,
          }));
        }),
      ),
    );
  },
);
