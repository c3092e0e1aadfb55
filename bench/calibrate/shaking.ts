// Spoils a sweep with tracker jitter and pulsing probe pressure, and scores what steadying leaves.
import { normal, seededRandom } from '../../src/common/random';
import { column, compose, invert, transformPoint, translation } from '../../src/geometry/affine';
import { withUnitNormal } from '../../src/geometry/affine';
import { length } from '../../src/geometry/vector';
import { isTracked, type Sweep } from '../../src/sweep/sweep';

interface Shaking {
  /** The standard deviation along each of the image's axes. */
  readonly jitterMm: number;
  /** How far the deepest tissue comes and goes. The skin stays at the probe's face. */
  readonly pressureMm: number;
  readonly pulseFrames: number;
  readonly seed: number;
}

/** Superficial tissue yields most. */
const YIELD_DEPTH_MM = 15;

/** Where in the clean frame a row of the shaken one comes from. */
type SourceRow = (frame: number, row: number) => number;

export function shake(sweep: Sweep, shaking: Shaking): { sweep: Sweep; sourceRow: SourceRow } {
  const { width, height } = sweep;
  const random = seededRandom(shaking.seed);
  const [{ imageToReference: first }] = sweep.frames.filter(isTracked);
  const [acrossMm, downMm] = [0, 1].map((axis) => length(column(first, axis)));
  const sourceRow: SourceRow = (frame, row) => {
    const pressedMm =
      shaking.pressureMm * Math.sin((2 * Math.PI * frame) / shaking.pulseFrames + shaking.seed);
    return row + (pressedMm * (1 - Math.exp((-row * downMm) / YIELD_DEPTH_MM))) / downMm;
  };
  const frames = sweep.frames.map((frame, n) => {
    if (!isTracked(frame)) return frame;
    const pixels = new Uint8Array(width * height);
    for (let row = 0; row < height; row++) {
      const from = Math.max(0, Math.min(height - 1.001, sourceRow(n, row)));
      for (let x = 0, at = Math.floor(from) * width; x < width; x++, at++) {
        const above = frame.pixels[at];
        pixels[row * width + x] = Math.round(
          above + (from % 1) * (frame.pixels[at + width] - above),
        );
      }
    }
    const [x, y] = [acrossMm, downMm].map((mm) => (shaking.jitterMm * normal(random)) / mm);
    return {
      ...frame,
      pixels,
      imageToReference: compose(frame.imageToReference, translation([x, y, 0])),
    };
  });
  return { sweep: { ...sweep, frames }, sourceRow };
}

/**
 * How far the tissue in `result` lies from its true place, as a root mean square. Rows that steadying
 * moved are traced back to the shaken frames by their pixels.
 */
export function errorMm(
  clean: Sweep,
  { sweep: shaken, sourceRow }: ReturnType<typeof shake>,
  result: Sweep,
): number {
  const { width, height } = clean;
  const squares = result.frames.flatMap((frame, n) => {
    const truth = clean.frames[n].imageToReference;
    if (!truth || !isTracked(frame)) return [];
    const toTruth = compose(invert(withUnitNormal(truth)), frame.imageToReference);
    const [acrossMm, downMm] = [0, 1].map((axis) => length(column(truth, axis)));
    return [0.05, 0.2, 0.35, 0.5, 0.65, 0.8, 0.95].flatMap((share) => {
      const row = Math.round(share * height);
      const middle = row * width + (width >> 1);
      const own = frame.pixels.subarray(middle - 20, middle + 20);
      const up = [0, 1, -1, 2, -2, 3, -3, 4, -4, 5, -5, 6, -6].find((rows) =>
        own.every((grey, x) => grey === shaken.frames[n].pixels[middle - 20 + x - rows * width]),
      );
      if (up === undefined) throw new Error(`Row ${row} of frame ${n} comes from no row near it.`);
      return [0.2, 0.8].map((across) => {
        const [x, y] = transformPoint(toTruth, [across * width, row, 0]);
        return (
          ((x - across * width) * acrossMm) ** 2 + ((y - sourceRow(n, row - up)) * downMm) ** 2
        );
      });
    });
  });
  return Math.sqrt(squares.reduce((a, b) => a + b) / squares.length);
}
