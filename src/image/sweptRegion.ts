// Which voxels of an ultrasound volume were never scanned. Other programs give them any one value,
// which black tissue may share, so they are told apart by shape.
import { median, quantile } from '../common/statistics';
import type { Vec3 } from '../geometry/vector';

type Run = readonly [start: number, end: number];
type Values = ArrayLike<number>;

/** The offsets of the voxels on the box's twelve edges, which whatever surrounds a swept region touches. */
function edgeOffsets(size: Vec3): number[] {
  const strides = [1, size[0], size[0] * size[1]];
  return [0, 1, 2].flatMap((axis) => {
    const [a, b] = [(axis + 1) % 3, (axis + 2) % 3].map(
      (other) => (size[other] - 1) * strides[other],
    );
    return [0, a, b, a + b].flatMap((start) =>
      Array.from({ length: size[axis] }, (_, n) => start + n * strides[axis]),
    );
  });
}

/** Odd, so that it keeps to no column. */
export const sampleStride = ({ length }: Values): number => Math.floor(length / 2 ** 15) | 1;

const MIN_EDGE_SHARE = 0.2;
const MIN_SWEPT_SHARE = 0.03;
/** Of the voxels that differ from the next. A drawn shape has few. */
const MIN_SPECKLE_SHARE = 0.6;

/** The one value around a large region of speckle, if it is darker than that or clearly brighter. */
export function findBackground(values: Values, size: Vec3): number | undefined {
  const [edges, counts] = [edgeOffsets(size), new Map<number, number>()];
  for (const at of edges) counts.set(values[at], (counts.get(values[at]) ?? 0) + 1);
  const [background, count] = [...counts].reduce((most, each) => (each[1] > most[1] ? each : most));
  if (count < MIN_EDGE_SHARE * edges.length) return undefined;
  const swept: number[] = [];
  let [sampled, turning] = [0, 0];
  for (let at = 1, stride = sampleStride(values); at < values.length - 1; at += stride, sampled++) {
    if (values[at] === background || !Number.isFinite(values[at])) continue;
    swept.push(values[at]);
    if (values[at] !== values[at + 1] || values[at] !== values[at - 1]) turning++;
  }
  if (swept.length < MIN_SWEPT_SHARE * sampled || turning < MIN_SPECKLE_SHARE * swept.length)
    return undefined;
  // Any other even grey is a phantom's tissue.
  const [low, high] = [0.01, 0.99].map((share) => quantile(swept, share));
  return background < low || background > high + 0.1 * (high - low) ? background : undefined;
}

/** Changes the label `from` to `to` in all that is joined to `seed` by faces, a row's run at a time. */
function flood(
  labels: Uint8Array,
  [width, height]: Vec3,
  seed: number,
  from: number,
  to: number,
  onRun?: (start: number, end: number) => void,
): void {
  const [plane, pending] = [width * height, [seed]];
  const queueRuns = (start: number, end: number): void => {
    for (let at = start; at < end; at++) {
      if (labels[at] !== from) continue;
      pending.push(at);
      while (at + 1 < end && labels[at + 1] === from) at++;
    }
  };
  for (let at = pending.pop(); at !== undefined; at = pending.pop()) {
    if (labels[at] !== from) continue;
    const row = at - (at % width);
    let [start, end] = [at, at + 1];
    while (start > row && labels[start - 1] === from) start--;
    while (end < row + width && labels[end] === from) end++;
    labels.fill(to, start, end);
    onRun?.(start, end);
    if (row % plane > 0) queueRuns(start - width, end - width);
    if (row % plane < plane - width) queueRuns(start + width, end + width);
    if (row >= plane) queueRuns(start - plane, end - plane);
    if (row < labels.length - plane) queueRuns(start + plane, end + plane);
  }
}

const [THIN, WIDE, OUTSIDE, SEEN] = [1, 2, 3, 4];

/** An empty voxel is WIDE if all six beside it are empty too. */
function labelEmpty(greys: Uint8Array, [width, height, depth]: Vec3): Uint8Array {
  const [labels, plane] = [new Uint8Array(greys.length), width * height];
  for (let z = 0, at = 0; z < depth; z++) {
    const [below, above] = [z > 0 ? plane : 0, z < depth - 1 ? plane : 0];
    for (let y = 0; y < height; y++) {
      const [up, down] = [y > 0 ? width : 0, y < height - 1 ? width : 0];
      for (let x = 0; x < width; x++, at++) {
        if (greys[at]) continue;
        const beside =
          greys[x > 0 ? at - 1 : at] |
          greys[x < width - 1 ? at + 1 : at] |
          greys[at - up] |
          greys[at + down] |
          greys[at - below] |
          greys[at + above];
        labels[at] = beside ? THIN : WIDE;
      }
    }
  }
  return labels;
}

/** Tissue fades to black, so a hole whose rim is brighter than this share of the usual grey is a gap between frames. */
const DARK_RIM = 0.3;
/** Of the voxels of a cyst with a sharp edge that touch no tissue. Gaps are thin, and have fewer. */
const MIN_CORE_SHARE = 0.35;

/**
 * The runs of empty voxels (0), from start to end, that lie within the swept region: all
 * but those that a passage three voxels wide joins to the outside, and thin gaps in bright tissue.
 */
export function findTissueAmongEmpty(greys: Uint8Array, size: Vec3): Run[] {
  const tissue: Run[] = [];
  const labels = labelEmpty(greys, size);
  const [width, plane] = [size[0], size[0] * size[1]];
  const takeRim = (start: number, end: number): void => {
    for (const step of [-plane, -width, width, plane])
      for (let at = start + step; at < end + step; at++)
        if (labels[at] === THIN) labels[at] = OUTSIDE;
    for (const at of [start - 1, end]) if (labels[at] === THIN) labels[at] = OUTSIDE;
  };
  for (const at of edgeOffsets(size)) flood(labels, size, at, WIDE, OUTSIDE, takeRim);
  const some: number[] = [];
  for (let at = 0, stride = sampleStride(greys); at < greys.length; at += stride)
    if (greys[at]) some.push(greys[at]);
  const darkGrey = DARK_RIM * median(some);
  const enclosed = new Uint8Array(labels.length);
  for (let at = 0; at < labels.length; at++)
    if (labels[at] === THIN || labels[at] === WIDE) enclosed[at] = THIN;
  for (let seed = enclosed.indexOf(THIN); seed >= 0; seed = enclosed.indexOf(THIN, seed)) {
    const runs: Run[] = [];
    let [count, wideCount, isCrevice, rimSum, rimCount] = [0, 0, false, 0, 0];
    flood(enclosed, size, seed, THIN, SEEN, (start, end) => {
      runs.push([start, end]);
      count += end - start;
      for (let at = start; at < end; at++) if (labels[at] === WIDE) wideCount++;
      for (const at of [
        start - 1,
        end,
        start - width,
        start + width,
        start - plane,
        start + plane,
      ]) {
        isCrevice ||= labels[at] === OUTSIDE;
        rimSum += greys[at] ?? 0;
        rimCount += Number(greys[at] > 0);
      }
    });
    const fades = rimSum < darkGrey * rimCount && (wideCount > 0 || !isCrevice);
    if (fades || wideCount > MIN_CORE_SHARE * count) for (const run of runs) tissue.push(run);
  }
  return tissue;
}
