import { compose, IDENTITY, invert, transformVector } from '../../geometry/affine';
import { spacingMmOf, type Grid } from '../../geometry/grid';
import { length, perAxis, type Vec3 } from '../../geometry/vector';
import { ROW_LENGTH } from '../../kernels/assembly/warp/layout';
import { aligned } from '../../kernels/instantiate';
import { defineTask } from '../../workers/task';
import type { Filling } from '../plan/plan';
import { blockSizeFor } from './blocks';
import { transferOf } from './output';
import { computeBlocks } from './pass';
import type { BlockInput, LoadedPieces, Pass, PassInput, PassOutput } from './pass';
import { withPoses } from './pieceTable';

/** A block carries a margin this wide on every side, so its memory grows with the cube of it. */
const LONGEST_REACH_VOXELS = 40;

interface ScatterInput extends PassInput {
  /** Each is searched both ways for the nearest filled voxel. */
  readonly lines: readonly { readonly step: Vec3; readonly stepMm: number }[];
  readonly reach: number;
}

function scatterBlock(
  { reach, lines }: ScatterInput,
  { first, size, pieces }: BlockInput,
  { kernel, records, end: lineTable }: LoadedPieces,
): number {
  const wide = perAxis((axis) => size[axis] + 2 * reach);
  const offsetOf = ([x, y, z]: Vec3): number => x + wide[0] * (y + wide[1] * z);
  const wideCount = wide[0] * wide[1] * wide[2];
  const means = aligned(lineTable + 8 * lines.length);
  const sums = aligned(means + wideCount + 16);
  const memory = kernel.memoryUpTo(sums + 8 * wideCount + 32);
  new Uint8Array(memory, sums, 8 * wideCount).fill(0);
  new Float32Array(memory, lineTable).set(
    lines.flatMap((line) => [offsetOf(line.step), line.stepMm]),
  );
  const wideFirst = first.map((index) => index - reach);
  kernel.exports.scatterBlock(records, pieces.length, ...wideFirst, ...wide, sums, means);
  // The sums are no longer needed, so the result overwrites them.
  const inner = means + offsetOf([reach, reach, reach]);
  kernel.exports.fillBlock(
    inner,
    wide[0],
    wide[0] * wide[1],
    ...size,
    lineTable,
    lines.length,
    reach,
    sums,
  );
  return sums;
}

export const scatterBlocks = defineTask('scatterBlocks', (input: ScatterInput): PassOutput =>
  computeBlocks(
    input,
    () => IDENTITY,
    (block, loaded) => scatterBlock(input, block, loaded),
  ),
);

/** One of each pair of opposite neighbours. The two lie along the axis nearest the probe's path. */
function searchSteps(neighbours: number, steepness: Vec3): Vec3[] {
  const upperHalf = Array.from({ length: 13 }, (_, n) =>
    perAxis((axis) => (Math.floor((14 + n) / 3 ** axis) % 3) - 1),
  );
  const axes = upperHalf.filter((step) => length(step) === 1);
  const path = axes[steepness.indexOf(Math.max(...steepness))];
  return { 2: [path], 6: axes, 26: upperHalf }[neighbours] ?? [];
}

/** Each pixel falls into its nearest voxel; then holes are filled. */
export function forwardPass(
  filling: Filling,
  grid: Grid,
  steepness: Vec3,
  table: Float64Array,
): Pass {
  const lines = searchSteps(filling.neighbours, steepness).map((step) => ({
    step,
    stepMm: length(transformVector(grid.indexToWorld, step)),
  }));
  // An axis oblique to the frames takes more steps to cross the same gap.
  const acrossMm = Math.min(...spacingMmOf(grid)) * Math.max(...steepness);
  const reach = Math.min(LONGEST_REACH_VOXELS, Math.ceil(filling.reachMm / acrossMm));
  const referenceToGrid = invert(grid.indexToWorld);
  return {
    table: withPoses(table, (pose) => compose(referenceToGrid, invert(pose))),
    blockSize: blockSizeFor(grid, steepness, 8 * reach + 1, table.length / ROW_LENGTH),
    margin: reach + 0.5,
    send: (input, lane) =>
      lane.run(scatterBlocks, { ...input, lines, reach }, transferOf(input.blocks)),
  };
}
