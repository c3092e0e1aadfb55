// Huang et al.'s simulation: two orthogonal sweeps of speckled balls, 15 cells thick and 5 apart.
import { normal, seededRandom } from '../../src/common/random';
import { compose, IDENTITY, rotation, translation } from '../../src/geometry/affine';
import { axisAlignedGrid, type Grid } from '../../src/geometry/grid';
import { smoothCovered } from '../../src/image/smooth';
import type { Job } from '../../src/workers/job';
import { parallelPlanes, slice, truthOn, type Scene } from './slices';
import { balls, compareCompounding, THICKNESS_MM, type Comparison } from './wiener';

const CELL_MM = THICKNESS_MM / 15;
/** Undoes what a pulse of two binomial passes takes from noise, and the Rayleigh mean. */
const GAIN = 1 / ((70 / 256) ** 1.5 * Math.sqrt(Math.PI / 2));

/** The envelope of echogenicity times white noise, blurred by a pulse, with its carrier taken off. */
function idealImage(grid: Grid, echogenicity: Float32Array, seed: number): Scene {
  const random = seededRandom(seed);
  const [real, imaginary] = [0, 1].map(
    () => smoothCovered({ grid, voxels: echogenicity.map((t) => t * normal(random)) }, 2).voxels,
  );
  const [side] = grid.size;
  const cell = (mm: number): number => Math.min(side - 1, Math.max(0, Math.round(mm / CELL_MM)));
  return (x, y, z) => {
    const at = cell(x) + side * (cell(y) + side * cell(z));
    return GAIN * Math.hypot(real[at], imaginary[at]);
  };
}

/** Errors are against the echogenicity. `cells` is one more than a multiple of 5. */
export function simulateHuang(cells: number, job: Job): Promise<Comparison> {
  const grid = axisAlignedGrid([cells, cells, cells], [0, 0, 0], [CELL_MM, CELL_MM, CELL_MM]);
  const echogenicity = truthOn(grid, balls);
  const sideMm = (cells - 1) * CELL_MM;
  const sweeps = [IDENTITY, rotation([0, 1, 0], 90)].map((turn, seed) => {
    const planes = parallelPlanes(
      (cells + 4) / 5,
      5 * CELL_MM,
      compose(translation([sideMm / 2, sideMm / 2, sideMm / 2]), turn),
    );
    return slice(idealImage(grid, echogenicity, seed), {
      planes,
      sideMm,
      pixelMm: CELL_MM,
      thicknessMm: THICKNESS_MM,
    });
  });
  return compareCompounding(sweeps, grid, echogenicity, job);
}
