import { column, compose, fromColumns, IDENTITY, rotation, type Affine } from '../geometry/affine';
import { cross, dot, normalize, scale, type Vec3 } from '../geometry/vector';
import { pixelSizeMm, placedFrames } from '../sweep/footprint';
import { acrossPlane, sweptCornersMm } from '../sweep/planes';
import type { Sweep } from '../sweep/sweep';

/** The search measures this many frames of each sweep; the final choice measures all. */
const SAMPLED_FRAMES = 48;
const TURNS_DEG = [16, 8, 4, 2, 1, 0.5];
/** Users read the planes across and along the sweep, so those axes win unless another box is much smaller. */
const UPRIGHT_ALLOWANCE = 1.05;

const axesOf = (right: Vec3, down: Vec3): Affine => {
  const [x, z] = [normalize(right), normalize(cross(right, down))];
  return fromColumns(x, cross(z, x), z, [0, 0, 0]);
};

function sampled<Item>(items: readonly Item[], count: number): Item[] {
  const stride = Math.ceil(items.length / count);
  return items.filter((_, at) => at % stride === 0 || at === items.length - 1);
}

function uprightAxes(sweeps: readonly Sweep[]): Affine {
  const { right, down } = acrossPlane(sweeps);
  return axesOf(right, down);
}

/** `padMm` keeps a flat sweep's box from having no volume at every in-plane turn. */
function boxMm3(axes: Affine, pointsMm: Float64Array, padMm: number): number {
  let volume = 1;
  for (let axis = 0; axis < 3; axis++) {
    const [x, y, z] = column(axes, axis);
    let [low, high] = [Infinity, -Infinity];
    for (let at = 0; at < pointsMm.length; at += 3) {
      const mm = x * pointsMm[at] + y * pointsMm[at + 1] + z * pointsMm[at + 2];
      if (mm < low) low = mm;
      if (mm > high) high = mm;
    }
    volume *= high - low + padMm;
  }
  return volume;
}

/** Turns the axes about each other, in ever smaller steps, while that shrinks the box. */
function descend(start: Affine, volumeOf: (axes: Affine) => number): Affine {
  let [best, least] = [start, volumeOf(start)];
  for (const turnDeg of TURNS_DEG) {
    const turns = [0, 1, 2].flatMap((axis) =>
      [turnDeg, -turnDeg].map((angleDeg) => rotation(column(IDENTITY, axis), angleDeg)),
    );
    for (let before = Infinity; least < 0.999 * before;) {
      before = least;
      for (const turn of turns) {
        const turned = compose(best, turn);
        const volume = volumeOf(turned);
        if (volume < least) [best, least] = [turned, volume];
      }
    }
  }
  return best;
}

/** The same box, with its axes ordered and signed to be nearest those of `like`. */
function relabel(axes: Affine, like: Affine): Affine {
  const directions = [0, 1, 2].flatMap((at) => [column(axes, at), scale(column(axes, at), -1)]);
  const nearest = (wanted: Vec3, among: Vec3[]): Vec3 =>
    among.reduce((a, b) => (dot(b, wanted) > dot(a, wanted) ? b : a));
  const down = nearest(column(like, 1), directions);
  const level = directions.filter((direction) => Math.abs(dot(direction, down)) < 0.5);
  return axesOf(nearest(column(like, 0), level), down);
}

/**
 * The rotation from the axes of a tight box around the sweeps to the reference. The axes are
 * right-handed: x is nearest the first sweep's rows, y its beam, and z its frames' normal. The box is
 * never larger than one on the tracker's axes.
 */
export function sweepAxes(sweeps: readonly Sweep[]): Affine {
  const tracked = sweeps.filter((sweep) => placedFrames(sweep).length > 0);
  const padMm = Math.max(...pixelSizeMm(tracked[0]));
  const frames = tracked.flatMap((sweep) => sampled(placedFrames(sweep), SAMPLED_FRAMES));
  const some = Float64Array.from(frames.flatMap((frame) => frame.cornersMm).flat());
  const all = Float64Array.from(sweptCornersMm(tracked).flat());
  const upright = uprightAxes(tracked);
  const found = [upright, IDENTITY].map((start) =>
    descend(start, (axes) => boxMm3(axes, some, padMm)),
  );
  const candidates = [upright, IDENTITY, ...found];
  const volumes = candidates.map((axes) => boxMm3(axes, all, padMm));
  const least = Math.min(...volumes);
  if (volumes[0] <= Math.min(volumes[1], UPRIGHT_ALLOWANCE * least)) return upright;
  return relabel(candidates[volumes.indexOf(least)], upright);
}
