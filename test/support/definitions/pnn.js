import { invert, transformPoint, transformVector } from '../../../src/geometry/affine';
import { weightedMean } from './frames';

const CUBE = [-1, 0, 1].flatMap((x) => [-1, 0, 1].flatMap((y) => [-1, 0, 1].map((z) => [x, y, z])));

function directionsFor(fill, pathAxis) {
  const axesUsed = (step) => step.filter(Boolean).length;
  return CUBE.filter((step) => {
    if (fill === 26) return axesUsed(step) > 0;
    return axesUsed(step) === 1 && (fill === 6 || (fill === 2 && step[pathAxis] !== 0));
  });
}

/** Gives the value at a voxel index. A hole looks up to `reach` steps in each direction. */
export function definePnn(frames, sweep, grid, { fill, reach, pathAxis }) {
  const toIndex = invert(grid.indexToWorld);
  const hits = new Map();
  for (const frame of frames) {
    for (let at = 0; at < sweep.mask.length; at++) {
      const [x, y] = [at % sweep.width, Math.floor(at / sweep.width)];
      if (!sweep.mask[at]) continue;
      const key = String(transformPoint(toIndex, frame.at(x, y)).map(Math.round));
      hits.set(key, [...(hits.get(key) ?? []), { value: frame.pixel(x, y), weight: 1 }]);
    }
  }
  const known = (index) => Math.round(weightedMean(hits.get(String(index)) ?? []));
  function search(index, step) {
    for (let count = 1; count <= reach; count++) {
      const value = known(index.map((start, axis) => start + count * step[axis]));
      const mm = count * Math.hypot(...transformVector(grid.indexToWorld, step));
      if (value) return { value, weight: 1 / mm };
    }
  }
  return (index) => {
    if (known(index)) return known(index);
    const found = directionsFor(fill, pathAxis).map((step) => search(index, step));
    // The directions are listed so that opposite ones mirror each other.
    const enclosed = found.some((sample, at) => sample && found.at(-1 - at));
    return enclosed ? weightedMean(found.filter(Boolean)) : 0;
  };
}
