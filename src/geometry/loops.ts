import type { Loop, Point2 } from './surface';

const sidesOf = (loop: Loop): [Point2, Point2][] =>
  loop.map((point, n) => [point, loop[(n + 1) % loop.length]]);

export const areaOf = (loop: Loop): number =>
  sidesOf(loop).reduce((sum, [a, b]) => sum + a[0] * b[1] - b[0] * a[1], 0) / 2;

export function centroidOf(loops: readonly Loop[]): Point2 {
  const sides = loops.flatMap(sidesOf);
  const area = loops.reduce((sum, loop) => sum + areaOf(loop), 0);
  const along = (axis: number): number =>
    sides.reduce((sum, [a, b]) => sum + (a[axis] + b[axis]) * (a[0] * b[1] - b[0] * a[1]), 0) /
    (6 * area);
  return [along(0), along(1)];
}

/** Where a line along an axis enters and leaves the loops, in rising order. `level` is its other coordinate. */
export function crossingsOf(loops: readonly Loop[], axis: 0 | 1, level: number): number[] {
  const other = 1 - axis;
  const crossings: number[] = [];
  for (const loop of loops) {
    loop.forEach((a, n) => {
      const b = loop[(n + 1) % loop.length];
      if (a[other] > level === b[other] > level) return;
      crossings.push(a[axis] + ((b[axis] - a[axis]) * (level - a[other])) / (b[other] - a[other]));
    });
  }
  return crossings.sort((a, b) => a - b);
}

const contains = (loop: Loop, [x, y]: Point2): boolean =>
  crossingsOf([loop], 0, y).filter((at) => at > x).length % 2 === 1;

/** Joins each hole to the loop around it by a slit of no width, which every planning system reads alike. */
export function withKeyholes(loops: readonly Loop[]): Loop[] {
  const outers = loops.filter((loop) => areaOf(loop) > 0).sort((a, b) => areaOf(a) - areaOf(b));
  const joined = [...outers];
  for (const hole of loops.filter((loop) => areaOf(loop) < 0)) {
    const owner = outers.findIndex(
      (outer) => areaOf(outer) > -areaOf(hole) && contains(outer, hole[0]),
    );
    if (owner < 0) continue;
    const outer = joined[owner];
    let [shortestGap, from, to] = [Infinity, 0, 0];
    outer.forEach((a, i) =>
      hole.forEach((b, j) => {
        const gap = Math.hypot(a[0] - b[0], a[1] - b[1]);
        if (gap < shortestGap) [shortestGap, from, to] = [gap, i, j];
      }),
    );
    joined[owner] = [
      ...outer.slice(0, from + 1),
      ...hole.slice(to),
      ...hole.slice(0, to + 1),
      ...outer.slice(from),
    ];
  }
  return joined;
}

/** Sets the pixels whose centres lie inside an odd number of the loops. */
export function fillLoops(pixels: Uint8Array, width: number, loops: readonly Loop[]): void {
  for (let y = 0; y * width < pixels.length; y++) {
    const row = pixels.subarray(y * width, (y + 1) * width);
    const ends = crossingsOf(loops, 0, y).map((x) => Math.max(0, Math.ceil(x)));
    for (let n = 0; n + 1 < ends.length; n += 2) row.fill(1, ends[n], ends[n + 1]);
  }
}
