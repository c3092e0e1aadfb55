// The two methods that fill the space between successive frames, for sweeps with no wide gap.
import {
  add,
  cross,
  distance,
  dot,
  lerp,
  normalize,
  scale,
  subtract,
} from '../../../src/geometry/vector';
import { planeOf, weightedMean } from './frames';

/** +1 or -1 if every corner of `other` has left the frame's plane squarely on that side. */
function sideOf(frame, other) {
  const clears = (side) =>
    other.corners.every((p, at) => side * frame.height(p) > 0.3 * distance(p, frame.corners[at]));
  return other ? ([1, -1].find(clears) ?? 0) : 0;
}

/** Frames that are not cleanly enclosed also reach a voxel outward. */
function defineCaps(runs, capMm) {
  const capped = runs.flatMap((run) =>
    run.filter((frame, at) => sideOf(frame, run[at - 1]) * sideOf(frame, run[at + 1]) >= 0),
  );
  return (point) =>
    capped.map((frame) => ({
      value: frame.sample(...frame.foot(point)),
      weight: 1e-6 * Math.max(0, 1 - Math.abs(frame.height(point)) / capMm),
    }));
}

const pairsOf = (run) => run.slice(1).map((to, at) => [run[at], to, at, run]);
const straddle = (a, b, point) => a.height(point) < 0 !== b.height(point) < 0;
const meanOfKnown = (samples) => weightedMean(samples.filter(({ value }) => value));

export function defineLinear(frames, voxelMm) {
  const caps = defineCaps([frames], voxelMm);
  return (point) => {
    const samples = pairsOf(frames).flatMap(([a, b]) => {
      if (!straddle(a, b, point)) return [];
      const t = a.height(point) / (a.height(point) - b.height(point));
      return [
        { value: a.sample(...a.foot(point)), weight: 1 - t },
        { value: b.sample(...b.foot(point)), weight: t },
      ];
    });
    return meanOfKnown([...samples, ...caps(point)]);
  };
}

/** The plane a share `t` of the way: a steady turn by Rodrigues' formula, about a centre that moves straight. */
function planeBetween(a, b, t) {
  const axesOf = ({ right, normal }) => [normalize(right), cross(normal, normalize(right)), normal];
  const [from, to] = [axesOf(a), axesOf(b)];
  const twiceSine = from.map((axis, at) => cross(axis, to[at])).reduce(add);
  const angle = t * Math.asin(Math.hypot(...twiceSine) / 2);
  const pivot = angle === 0 ? [0, 0, 1] : normalize(twiceSine);
  const turn = (v) =>
    [
      scale(v, Math.cos(angle)),
      scale(cross(pivot, v), Math.sin(angle)),
      scale(pivot, dot(pivot, v) * (1 - Math.cos(angle))),
    ].reduce(add);
  const [right, down] = [turn(a.right), turn(a.down)];
  const centre = lerp(a.at(...a.centrePx), b.at(...a.centrePx), t);
  const origin = subtract(centre, add(scale(right, a.centrePx[0]), scale(down, a.centrePx[1])));
  return planeOf([...right, 0, ...down, 0, 0, 0, 0, 0, ...origin, 1]);
}

function lagrange(nodes, values, at) {
  const basis = (k) =>
    nodes.reduce((p, node, m) => (m === k ? p : (p * (at - node)) / (nodes[k] - node)), 1);
  const value = values.reduce((sum, each, k) => sum + each * basis(k), 0);
  return Math.min(Math.max(...values), Math.max(Math.min(...values), value));
}

const travelMm = (a, b) =>
  Math.hypot(...a.corners.map((corner, at) => distance(corner, b.corners[at])));

/** For a steady sweep: only lost frames break it into runs. */
export function defineDfi(frames, order, voxelMm) {
  const runs = [];
  frames.forEach((frame, at) => {
    if (frames[at - 1]?.index !== frame.index - 1) runs.push([]);
    runs.at(-1).push(frame);
  });
  const caps = defineCaps(runs, voxelMm);
  function insertedPixel([a, b, at, run], point) {
    let [low, high] = [0, 1];
    while (high - low > 1e-6) {
      if (straddle(a, planeBetween(a, b, (low + high) / 2), point)) high = (low + high) / 2;
      else low = (low + high) / 2;
    }
    const pixel = planeBetween(a, b, low).foot(point);
    if (order === 1) return (low < 0.5 ? a : b).sample(...pixel);
    const extra = Math.min(order / 2 - 1, at, run.length - 2 - at);
    const used = run.slice(at - extra, at + extra + 2);
    const nodes = [0];
    used.slice(1).forEach((frame, k) => nodes.push(nodes[k] + travelMm(used[k], frame)));
    return lagrange(
      nodes,
      used.map((frame) => frame.sample(...pixel)),
      nodes[extra] + low * travelMm(a, b),
    );
  }
  return (point) => {
    const pairs = runs.flatMap(pairsOf).filter(([a, b]) => straddle(a, b, point));
    const samples = pairs.map((pair) => ({ value: insertedPixel(pair, point), weight: 1 }));
    return meanOfKnown([...samples, ...caps(point)]);
  };
}
