// Frequency-domain compounding after Huang et al., for sweeps that turn and overlap in part.
import { createYielder } from '../../common/yield';
import { finestSpacingMm, spacingMmOf, type Volume } from '../../geometry/grid';
import { perAxis, type Vec3 } from '../../geometry/vector';
import { mapInWorkers, type Job } from '../../workers/job';
import { inCanonicalOrder, withBlur, type SweptVolume } from './sweepBlur';
import { estimateModel, type ImageModel } from './model';
import { cubeStarts, tilingFor } from './tiling';
import { wienerBar } from './wienerBar';

const ROUNDED_AT_ONCE = 2 ** 20;

/**
 * Calls `visit` with the offset of each row in the volume and in a bar (a row of cubes along x), but
 * for its rim.
 */
function forEachRow(
  size: Vec3,
  first: Vec3,
  [length, side, rim]: Vec3,
  visit: (inVolume: number, inBar: number) => void,
): void {
  for (let z = Math.max(rim, -first[2]); z < Math.min(side - rim, size[2] - first[2]); z++) {
    for (let y = Math.max(rim, -first[1]); y < Math.min(side - rim, size[1] - first[1]); y++) {
      visit(
        size[0] * (first[1] + y + size[1] * (first[2] + z)),
        length * (y + side * z) - first[0],
      );
    }
  }
}

function addRow(
  totals: Uint16Array,
  to: number,
  row: Uint16Array,
  from: number,
  count: number,
): void {
  for (let x = 0; x < count; x++) totals[to + x] += row[from + x];
}

function roundInto(voxels: Uint8Array, totals: Uint16Array): void {
  for (let at = 0; at < totals.length; at++) voxels[at] = (totals[at] + 128) >> 8;
}

/** Takes each frequency from the sweeps that resolved it. One of the sweeps' volumes is overwritten. */
export async function wienerVolume(
  parts: readonly SweptVolume[],
  thicknessMm: number,
  job: Job,
): Promise<{ volume: Volume; model: ImageModel }> {
  const inputs = inCanonicalOrder(parts).map((part) => withBlur(part, thicknessMm));
  const [{ volume }] = inputs;
  const { size } = volume.grid;
  const tiling = tilingFor(thicknessMm, finestSpacingMm(volume.grid));
  const { side, margin, stride } = tiling;
  const model = await estimateModel(inputs, thicknessMm, job.signal);
  const noisePeriod = perAxis((axis) => model.noisePeriodMm / spacingMmOf(volume.grid)[axis]);
  const [xs, ys, zs] = size.map((voxels) => cubeStarts(tiling, voxels));
  const length = Math.ceil(((xs.length - 1) * stride + side) / 16) * 16;
  // Whole numbers, so that the order in which bars arrive changes nothing.
  const totals = new Uint16Array(volume.voxels.length);
  const spare: ArrayBuffer[] = [];

  await mapInWorkers(
    zs.flatMap((z) => ys.map((y): Vec3 => [xs[0], y, z])),
    async (first, lane) => {
      const buffer =
        spare.pop() ?? new ArrayBuffer(Math.max(2, inputs.length) * length * side * side);
      const greys = new Uint8Array(buffer).fill(0);
      inputs.forEach(({ volume: { voxels } }, at) => {
        const own = greys.subarray(at * length * side * side);
        forEachRow(size, first, [length, side, 0], (from, to) =>
          own.set(voxels.subarray(from, from + size[0]), to),
        );
      });
      const middle = (x: number): Vec3 => [x + side / 2, first[1] + side / 2, first[2] + side / 2];
      const blurs = xs.map((x) => inputs.map((input) => input.blurAt(middle(x))));
      const shares = await lane.run(
        wienerBar,
        { tiling, length, greys, blurs, profile: model.profile, noisePeriod },
        [buffer],
      );
      const firstX = first[0] + shares.firstX;
      const [fromX, toX] = [Math.max(0, firstX), Math.min(size[0], firstX + shares.length)];
      forEachRow(size, [firstX, first[1], first[2]], [shares.length, side, margin], (to, from) =>
        addRow(totals, to + fromX, shares.values, from + fromX, toX - fromX),
      );
      spare.push(shares.values.buffer as ArrayBuffer);
    },
    job,
  );

  const yieldIfDue = createYielder(job.signal);
  const { voxels } = volume;
  for (let first = 0; first < totals.length; first += ROUNDED_AT_ONCE) {
    roundInto(voxels.subarray(first), totals.subarray(first, first + ROUNDED_AT_ONCE));
    await yieldIfDue();
  }
  return { volume, model };
}
