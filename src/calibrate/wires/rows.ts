// Each N shows as three dots in a row. This finds such rows with no knowledge of the calibration.
import type { Dot } from './dots';

/** From left to right. */
export type Row = readonly [Dot, Dot, Dot];

/** The middle dot lies within this share of the row's length of its line. */
const STRAIGHTNESS = 0.03;
/** And no nearer to an end than this share. */
const END_MARGIN = 0.05;
const [STEEPEST, PARALLEL] = [55, 6].map((degrees) => (degrees * Math.PI) / 180);

const spanOf = ([a, , c]: Row): number => Math.hypot(c.x - a.x, c.y - a.y);
const angleOf = ([a, , c]: Row): number => Math.atan2(c.y - a.y, c.x - a.x);

/** A dot's place along a row and below it, in lengths of the row. */
export function placeOn([a, , c]: Row, { x, y }: Dot): { along: number; below: number } {
  const [dx, dy] = [c.x - a.x, c.y - a.y];
  const square = dx * dx + dy * dy;
  return {
    along: ((x - a.x) * dx + (y - a.y) * dy) / square,
    below: ((y - a.y) * dx - (x - a.x) * dy) / square,
  };
}

function rowsAmong(dots: readonly Dot[]): Row[] {
  const sorted = [...dots].sort((a, b) => a.x - b.x);
  return sorted.flatMap((a, i) =>
    sorted.slice(i + 2).flatMap((c, k) =>
      sorted
        .slice(i + 1, i + 2 + k)
        .map((b): Row => [a, b, c])
        .filter((row) => {
          const { along, below } = placeOn(row, row[1]);
          return (
            Math.abs(below) < STRAIGHTNESS &&
            Math.abs(along - 0.5) < 0.5 - END_MARGIN &&
            Math.abs(angleOf(row)) < STEEPEST
          );
        }),
    ),
  );
}

function canCoexist(a: Row, b: Row): boolean {
  const [first, last] = [placeOn(a, b[0]), placeOn(a, b[2])];
  const isApart = Math.abs(first.below + last.below) > 4 * STRAIGHTNESS;
  return (
    isApart &&
    !a.some((dot) => b.includes(dot)) &&
    Math.abs(angleOf(a) - angleOf(b)) < PARALLEL &&
    Math.abs(Math.log(spanOf(a) / spanOf(b))) < Math.LN2
  );
}

const strengthOf = (row: Row): number =>
  row.reduce((sum, { strength }) => sum + Math.log(strength), 0);

/** The strongest set of parallel rows, of at most `most`, from the top down. `dots` are the strongest first. */
export function findRows(dots: readonly Dot[], most: number): Row[] {
  const rows = rowsAmong(dots.slice(0, 3 * most + 6)).sort((a, b) => strengthOf(b) - strengthOf(a));
  let best = { rows: [] as Row[], strength: 0 };
  for (const seed of rows) {
    const chosen = [seed];
    for (const row of rows)
      if (chosen.length < most && chosen.every((other) => canCoexist(other, row))) chosen.push(row);
    const strength = chosen.reduce((sum, row) => sum + strengthOf(row), 0);
    if (strength > best.strength) best = { rows: chosen, strength };
  }
  const [first] = best.rows;
  return best.rows.sort((a, b) => placeOn(first, a[1]).below - placeOn(first, b[1]).below);
}
