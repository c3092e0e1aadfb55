import { seededRandom } from '../../common/random';
import { transformPoint } from '../../geometry/affine';
import { axisAlignedGrid, voxelCount, type Volume } from '../../geometry/grid';
import { mapInWorkers, type Job } from '../../workers/job';
import { defineTask } from '../../workers/task';
import { neckMaterialAt } from './neck';

const PIXEL_MM = 0.8;
const SLICE_MM = 1.5;
const GRID = axisAlignedGrid(
  [184, 152, 64],
  [-73.2, -60.4, -47.25],
  [PIXEL_MM, PIXEL_MM, SLICE_MM],
);
const NOISE_HU = 7;
/** The corners of a tetrahedron in the voxel, for partial volume. */
const OFFSETS = [
  [0.35, 0.15, 0.375],
  [-0.35, -0.15, 0.125],
  [0.15, -0.35, -0.125],
  [-0.15, 0.35, -0.375],
].map(([x, y, z]) => [x * PIXEL_MM, y * PIXEL_MM, z * SLICE_MM]);

export const neckCtTask = defineTask('neckCt', (input: { slice: number; seed: number }) => {
  const [width, height, slices] = GRID.size;
  const [left, top, z] = transformPoint(GRID.indexToWorld, [0, 0, input.slice]);
  const random = seededRandom(input.seed * slices + input.slice);
  return new Int16Array(width * height).map((_, at) => {
    const x = left + (at % width) * PIXEL_MM;
    const y = top + Math.floor(at / width) * PIXEL_MM;
    let sum = 0;
    for (const by of OFFSETS) sum += neckMaterialAt(x + by[0], y + by[1], z + by[2]).hounsfield;
    const noise = 2 * (random() + random() + random() - 1.5);
    return Math.round(sum / OFFSETS.length + NOISE_HU * noise);
  });
});

/** A contrast CT of the neck, in Hounsfield units. Its LPS frame is the phantom's own. */
export async function neckCt(seed: number, job: Job): Promise<Volume<Int16Array>> {
  const inputs = Array.from({ length: GRID.size[2] }, (_, slice) => ({ slice, seed }));
  const slices = await mapInWorkers(inputs, (input, lane) => lane.run(neckCtTask, input), job);
  const voxels = new Int16Array(voxelCount(GRID));
  slices.forEach((slice, n) => voxels.set(slice, n * slice.length));
  return { grid: GRID, voxels };
}
