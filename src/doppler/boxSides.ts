// Finds the sides of a Doppler box in a still picture, where they may touch flow: a Hough transform.

const SHORTEST_SIDE_PX = 40;
/** A side is clear of other colour this far to its left and right. */
const CLEAR_PX = 3;
/** In columns per row. Steered and sector boxes lean by up to 45 degrees. */
const SLOPES = Array.from({ length: 201 }, (_, at) => at / 100 - 1);
const MAX_SIDES = 4;

/** The offsets of the thin, straight and upright lines in a mask. */
export function findBoxSides(mask: Uint8Array, width: number): number[] {
  const height = mask.length / width;
  let thin: number[] = [];
  for (let at = 0; at < mask.length; at++) {
    if (mask[at] && !mask[at - CLEAR_PX] && !mask[at + CLEAR_PX]) thin.push(at);
  }
  const rowOf = (at: number): number => Math.floor(at / width);
  const interceptOf = (at: number, slope: number): number =>
    Math.round((at % width) - slope * rowOf(at)) + height;
  const sides: number[] = [];
  for (let count = 0; count < MAX_SIDES; count++) {
    let best = { votes: 0, slope: 0, intercept: 0 };
    for (const slope of SLOPES) {
      const votes = new Int32Array(width + 2 * height + 1);
      for (const at of thin) {
        const intercept = interceptOf(at, slope);
        if (++votes[intercept] > best.votes) best = { votes: votes[intercept], slope, intercept };
      }
    }
    if (best.votes < SHORTEST_SIDE_PX) break;
    const isOnLine = (at: number): boolean =>
      Math.abs(interceptOf(at, best.slope) - best.intercept) < CLEAR_PX;
    const line = thin.filter(isOnLine);
    // Scattered vessels can line up too, but leave most of the line empty.
    const rows = rowOf(line[line.length - 1]) - rowOf(line[0]) + 1;
    if (best.votes > 0.5 * rows) for (const at of line) sides.push(at);
    thin = thin.filter((at) => !isOnLine(at));
  }
  return sides;
}
