// Whether two sweeps show the same thing where they lie on each other.
import { compose, invert, type Affine } from '../../geometry/affine';
import { voxelCount, type Volume } from '../../geometry/grid';
import { spreadIndex } from '../sampling';

export interface Agreement {
  /** The share of the smaller sweep that lies on the other. */
  readonly overlap: number;
  /** Of their local contrast in that part; NaN if there is none. */
  readonly correlation: number;
}

const SAMPLES = 4000;
/** Contrast is a small cube's mean against the means of its neighbours, this many voxels away. */
const REACH = 4;
const STAR = [0, 1, 2].flatMap((axis) =>
  [-REACH, REACH].map((by) => [0, 1, 2].map((each) => (each === axis ? by : 0))),
);

/** The mean of the 27 voxels around a position; NaN if any is unswept. */
function meanAt({ grid, voxels }: Volume, m: Affine, x: number, y: number, z: number): number {
  const [width, height, depth] = grid.size;
  const i = Math.round(m[0] * x + m[4] * y + m[8] * z + m[12]);
  const j = Math.round(m[1] * x + m[5] * y + m[9] * z + m[13]);
  const k = Math.round(m[2] * x + m[6] * y + m[10] * z + m[14]);
  if (i < 1 || j < 1 || k < 1 || i > width - 2 || j > height - 2 || k > depth - 2) return NaN;
  let sum = 0;
  for (let slice = k - 1; slice <= k + 1; slice++)
    for (let row = j - 1; row <= j + 1; row++)
      for (let at = i - 1 + width * (row + height * slice), end = at + 3; at < end; at++)
        sum += voxels[at] || NaN;
  return sum / 27;
}

/** Brightness falls with depth in every sweep, so plain greys would agree wherever they lay. */
function contrastAt(volume: Volume, m: Affine, x: number, y: number, z: number): number {
  const middle = meanAt(volume, m, x, y, z);
  if (Number.isNaN(middle)) return NaN;
  const around = STAR.reduce((sum, [i, j, k]) => sum + meanAt(volume, m, x + i, y + j, z + k), 0);
  return middle - around / STAR.length;
}

function countSwept({ voxels }: Volume): number {
  let count = 0;
  for (let at = 0; at < voxels.length; at++) if (voxels[at]) count++;
  return count;
}

/** Both volumes have one spacing. `pose` takes the first onto the second. Runs in a worker. */
export function measureAgreement(input: {
  readonly moving: Volume;
  readonly fixed: Volume;
  readonly pose: Affine;
}): Agreement {
  const { moving, fixed, pose } = input;
  const toOwn = compose(invert(moving.grid.indexToWorld), moving.grid.indexToWorld);
  const toFixed = compose(invert(fixed.grid.indexToWorld), pose, moving.grid.indexToWorld);
  const [width, height] = moving.grid.size;
  let [swept, shared, ab, aa, bb] = [0, 0, 0, 0, 0];
  for (let n = 1; n < 50 * SAMPLES && swept < SAMPLES; n++) {
    const at = spreadIndex(n, voxelCount(moving.grid));
    if (!moving.voxels[at]) continue;
    swept++;
    const [x, y, z] = [
      at % width,
      Math.floor(at / width) % height,
      Math.floor(at / width / height),
    ];
    if (Number.isNaN(meanAt(fixed, toFixed, x, y, z))) continue;
    shared++;
    const [a, b] = [contrastAt(moving, toOwn, x, y, z), contrastAt(fixed, toFixed, x, y, z)];
    if (Number.isNaN(a + b)) continue;
    ab += a * b;
    aa += a * a;
    bb += b * b;
  }
  const largerBy = Math.max(1, countSwept(moving) / countSwept(fixed));
  return {
    overlap: Math.min(1, (largerBy * shared) / swept),
    correlation: ab / Math.sqrt(aa * bb),
  };
}
