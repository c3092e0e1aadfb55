// Doppler flow on a volume's grid. Interpolating its strength alone would widen every vessel, so the
// share of each voxel that has flow is reconstructed too, and decides where the vessel ends.
import { createYielder } from '../common/yield';
import { compose, invert, transformPoint, translation } from '../geometry/affine';
import type { Box } from '../geometry/box';
import { allocateVoxels, finestSpacingMm, type Grid, type Volume } from '../geometry/grid';
import { perAxis, type Vec3 } from '../geometry/vector';
import { pixelSizeMm, placedFrames, type PixelBounds } from '../sweep/footprint';
import { drawMask } from '../sweep/mask';
import { stepsOf } from '../sweep/steps';
import type { Sweep } from '../sweep/sweep';
import { partOf, type Job } from '../workers/job';
import type { ReconstructSettings } from './options';
import { reconstructSweep } from './reconstructSweep';

/** Covers the anti-alias filter and the interpolation around the outermost flow. */
const MARGIN_VOXELS = 3;

/** The rectangle around a frame's flow, give or take 16 pixels. Nearly all of a frame has none. */
function boundsOf(flow: Uint8Array, width: number): PixelBounds {
  let [left, top, right, bottom] = [width, Infinity, 0, 0];
  const bytes = flow.byteOffset % 4 === 0 ? flow : flow.slice();
  const words = new Int32Array(bytes.buffer, bytes.byteOffset, flow.length >> 2);
  const include = (first: number): void => {
    const row = Math.floor(first / width);
    const column = first - row * width;
    left = Math.min(left, column + 15 < width ? column : 0);
    right = Math.max(right, column + 15);
    top = Math.min(top, row);
    bottom = Math.floor((first + 15) / width);
  };
  let word = 0;
  for (; word + 3 < words.length; word += 4) {
    if ((words[word] | words[word + 1] | words[word + 2] | words[word + 3]) !== 0)
      include(4 * word);
  }
  if (flow.subarray(4 * word).some(Boolean)) include(4 * word);
  return { left, top, right, bottom };
}

/** The pixels and the voxels that flow can reach. Most of a volume has none, and is never computed. */
async function findExtent(
  sweep: Sweep,
  grid: Grid,
  settings: ReconstructSettings,
  signal?: AbortSignal,
): Promise<{ rectangle: PixelBounds; box: Box }> {
  const yieldIfDue = createYielder(signal);
  const voxelMm = finestSpacingMm(grid);
  const stepsMm = stepsOf(sweep).map((step) => (step.tooWide ? 0 : Math.max(...step.travelMm)));
  const reachMm = stepsMm.reduce((a, b) => Math.max(a, b), 2 * (settings.maxDistanceMm ?? 0));
  const marginMm = reachMm + MARGIN_VOXELS * Math.max(voxelMm, ...pixelSizeMm(sweep));
  const worldToIndex = invert(grid.indexToWorld);
  const [pixels, indices]: Vec3[][] = [[], []];
  for (const { index, imageToReference } of placedFrames(sweep)) {
    const { flow } = sweep.frames[index];
    const bounds = flow && boundsOf(flow, sweep.width);
    if (!bounds || bounds.top === Infinity) continue;
    const imageToIndex = compose(worldToIndex, imageToReference);
    for (const x of [bounds.left, bounds.right]) {
      for (const y of [bounds.top, bounds.bottom]) {
        pixels.push([x, y, 0]);
        indices.push(transformPoint(imageToIndex, [x, y, 0]));
      }
    }
    await yieldIfDue();
  }
  const extremes = (points: Vec3[], margin: number): [Vec3, Vec3] => [
    perAxis((axis) =>
      Math.floor(points.reduce((a, at) => Math.min(a, at[axis]), Infinity) - margin),
    ),
    perAxis((axis) =>
      Math.ceil(points.reduce((a, at) => Math.max(a, at[axis]), -Infinity) + margin),
    ),
  ];
  const [[left, top], [right, bottom]] = extremes(
    pixels,
    marginMm / Math.min(...pixelSizeMm(sweep)),
  );
  const [low, high] = extremes(indices, marginMm / voxelMm);
  const first = perAxis((axis) => Math.max(0, low[axis]));
  const size = perAxis((axis) => Math.min(grid.size[axis], high[axis] + 1) - first[axis]);
  return { rectangle: { left, top, right, bottom }, box: { first, size } };
}

/** `shares` and `strengths` run from 1, for no flow, to 255. */
function mergeRow(
  flow: Uint8Array,
  grey: Uint8Array,
  first: number,
  shares: Uint8Array,
  strengths: Uint8Array,
): void {
  for (let x = 0; x < shares.length; x++) {
    if (shares[x] < 128 || grey[first + x] === 0) continue;
    const strength = Math.min(255, 1.5 + (254 * (strengths[x] - 1)) / (shares[x] - 1));
    if (strength > flow[first + x]) flow[first + x] = strength;
  }
}

async function addSweep(
  flow: Uint8Array,
  grey: Volume,
  sweep: Sweep,
  settings: ReconstructSettings,
  job: Job,
): Promise<void> {
  const { rectangle, box } = await findExtent(sweep, grey.grid, settings, job.signal);
  const { first, size } = box;
  if (!size.every((side) => side > 0)) return;
  const mask = drawMask(sweep.width, sweep.height, { rectangle });
  for (let at = 0; at < mask.length; at++) mask[at] &= sweep.mask[at];
  if (!mask.includes(1)) return;
  const noFlow = new Uint8Array(mask.length);
  const frames = sweep.frames.map((frame) => ({ ...frame, pixels: frame.flow ?? noFlow }));
  const cropped = { ...sweep, mask, frames };
  const grid = { size, indexToWorld: compose(grey.grid.indexToWorld, translation(first)) };
  const strengths = await reconstructSweep(cropped, grid, settings, partOf(job, 0, 0.5), {
    inSharedMemory: true,
  });
  const shares = await reconstructSweep(cropped, grid, settings, partOf(job, 0.5, 1), {
    inSharedMemory: true,
    isBinary: true,
  });
  const yieldIfDue = createYielder(job.signal);
  const [width, height] = grey.grid.size;
  for (let z = 0, from = 0; z < size[2]; z++) {
    for (let y = 0; y < size[1]; y++, from += size[0]) {
      const rowOf = ({ voxels }: Volume): Uint8Array => voxels.subarray(from, from + size[0]);
      const to = first[0] + width * (first[1] + y + height * (first[2] + z));
      mergeRow(flow, grey.voxels, to, rowOf(shares.volume), rowOf(strengths.volume));
    }
    await yieldIfDue();
  }
}

/**
 * The strength of flow on the grey volume's grid: 0 for none. Where sweeps overlap the strongest
 * counts, since a sweep whose beam meets a vessel at a right angle shows nothing there.
 */
export async function reconstructFlow(
  sweeps: readonly Sweep[],
  grey: Volume,
  settings: ReconstructSettings,
  job: Job,
): Promise<Volume> {
  const voxels = allocateVoxels(grey.grid);
  for (const [at, sweep] of sweeps.entries()) {
    await addSweep(
      voxels,
      grey,
      sweep,
      settings,
      partOf(job, at / sweeps.length, (at + 1) / sweeps.length),
    );
  }
  return { grid: grey.grid, voxels };
}
