// Each N shows as three dots in a row. This finds such rows with no knowledge of the calibration.
import type { Dot } from './dots';

/** From left to right. */
export type Row = readonly [Dot, Dot, Dot];

/** The middle dot lies within this fraction of the row's length from its line. */
const STRAIGHTNESS = 0.03;
/** The middle dot lies no nearer to an end than this fraction of the row's length. */
const END_MARGIN = 0.05;
const [MAX_TILT_RAD, PARALLEL_TOLERANCE_RAD] = [55, 6].map((degrees) => (degrees * Math.PI) / 180);

const spanOf = ([a, , c]: Row): number => Math.hypot(c.x - a.x, c.y - a.y);
const angleOf = ([a, , c]: Row): number => Math.atan2(c.y - a.y, c.x - a.x);

/** A dot's place along a row and below it, in lengths of the row. */
export function positionOnRow([a, , c]: Row, { x, y }: Dot): { along: number; below: number } {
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
          const { along, below } = positionOnRow(row, row[1]);
          return (
            Math.abs(below) < STRAIGHTNESS &&
            Math.abs(along - 0.5) < 0.5 - END_MARGIN &&
            Math.abs(angleOf(row)) < MAX_TILT_RAD
          );
        }),
    ),
  );
}

function canCoexist(a: Row, b: Row): boolean {
  const [first, last] = [positionOnRow(a, b[0]), positionOnRow(a, b[2])];
  const isApart = Math.abs(first.below + last.below) > 4 * STRAIGHTNESS;
  return (
    isApart &&
    !a.some((dot) => b.includes(dot)) &&
    Math.abs(angleOf(a) - angleOf(b)) < PARALLEL_TOLERANCE_RAD &&
    Math.abs(Math.log(spanOf(a) / spanOf(b))) < Math.LN2
  );
}

const strengthOf = (row: Row): number =>
  row.reduce((sum, { strength }) => sum + Math.log(strength), 0);

/** The strongest set of parallel rows, of at most `maxRows`, from the top down. `dots` are the strongest first. */
export function findRows(dots: readonly Dot[], maxRows: number): Row[] {
  const rows = rowsAmong(dots.slice(0, 3 * maxRows + 6)).sort(
    (a, b) => strengthOf(b) - strengthOf(a),
  );
  let best = { rows: [] as Row[], strength: 0 };
  for (const seed of rows) {
    const chosen = [seed];
    for (const row of rows)
      if (chosen.length < maxRows && chosen.every((other) => canCoexist(other, row)))
        chosen.push(row);
    const strength = chosen.reduce((sum, row) => sum + strengthOf(row), 0);
    if (strength > best.strength) best = { rows: chosen, strength };
  }
  const [first] = best.rows;
  return best.rows.sort(
    (a, b) => positionOnRow(first, a[1]).below - positionOnRow(first, b[1]).below,
  );
}
