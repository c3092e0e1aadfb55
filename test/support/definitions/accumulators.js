// Wein et al., equations 1 to 7.
import { distance } from '../../../src/geometry/vector';
import { weightedMean } from './frames';

const weighted = (samples, weightOf) => samples.map((s) => ({ ...s, weight: weightOf(s) }));

export const ACCUMULATORS = {
  gaussian: (samples) =>
    weightedMean(weighted(samples, (s) => Math.exp(-((s.mm / (s.reach / 2)) ** 2)))),
  'inverse-distance': (samples) =>
    samples.find((s) => s.mm === 0)?.value ?? weightedMean(weighted(samples, (s) => s.mm ** -2)),
  nearest: (samples) => samples.toSorted((a, b) => a.mm - b.mm)[0]?.value ?? 0,
  'weighted-median'(samples) {
    const sorted = weighted(samples, (s) => 1 - s.mm / s.reach).sort((a, b) => a.value - b.value);
    let left = sorted.reduce((sum, { weight }) => sum + weight, 0) / 2;
    return sorted.find(({ weight }) => (left -= weight) <= 0)?.value ?? 0;
  },
};

/** As far as the neighbouring frames on that side, and at least a voxel and a pixel. */
function automaticReach(frames, at, side, voxelMm) {
  const corners = [frames[at - 1], frames[at + 1]].flatMap((frame) => frame?.corners ?? []);
  return Math.max(
    voxelMm,
    ...frames[at].pixelMm,
    ...corners.map((p) => side * frames[at].height(p)),
  );
}

export function defineAccumulator(frames, { method, sampling, maxDistanceMm }, voxelMm) {
  const reaches = frames.map((_, at) =>
    [1, -1].map((side) => maxDistanceMm ?? automaticReach(frames, at, side, voxelMm)),
  );
  function samplesOf(frame, at, point) {
    const height = frame.height(point);
    const reach = reaches[at][height >= 0 ? 0 : 1];
    if (Math.abs(height) >= reach) return [];
    const [u, v] = frame.foot(point);
    if (sampling === 'single') return [{ value: frame.sample(u, v), mm: Math.abs(height), reach }];
    const radius = Math.ceil((1.5 * reach) / Math.min(...frame.pixelMm)) + 1;
    const samples = [];
    for (let y = Math.round(v) - radius; y <= v + radius; y++) {
      for (let x = Math.round(u) - radius; x <= u + radius; x++) {
        const mm = distance(frame.at(x, y), point);
        if (mm < reach) samples.push({ value: frame.pixel(x, y), mm, reach });
      }
    }
    return samples;
  }
  return (point) =>
    ACCUMULATORS[method](
      frames.flatMap((frame, at) => samplesOf(frame, at, point)).filter((s) => s.value),
    );
}
