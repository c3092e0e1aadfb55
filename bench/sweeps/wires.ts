// Two well-tracked sweeps along nearly parallel wires. What echoes brightly depends on how the probe
// is held, so the brightness along the wires differs between sweeps and suggests a shift that is not there.
import { normal, seededRandom } from '../../src/common/random';
import { rotation } from '../../src/geometry/affine';
import type { Sweep } from '../../src/sweep/sweep';
import { parallelPlanes, slice, type Scene } from './slices';

const WIRE_RADIUS_MM = 0.8;
const FALSE_SHIFT_MM = 3;

/** Two N shapes, whose diagonals cross the others at `slope`. */
function wires(slope: number, glintMm: number): Scene {
  return (x, y, z) => {
    const row = Math.sign(y);
    const acrossMm = Math.min(Math.abs(Math.abs(x) - 12), Math.abs(x - row * slope * z));
    const echo = Math.exp(-(acrossMm ** 2 + (y - 5 * row) ** 2) / (2 * WIRE_RADIUS_MM ** 2));
    return 5 + echo * (150 + 70 * Math.cos((z - glintMm) / 2.5 + row));
  };
}

export function wireSweeps(slope: number, seed: number): Sweep[] {
  const random = seededRandom(seed);
  return [0, 1].map((look) =>
    slice(wires(slope, look * FALSE_SHIFT_MM), {
      planes: parallelPlanes(50, 0.6, rotation([0, 1, 0], 8 * look * seed)),
      sideMm: 36,
      pixelMm: 0.4,
      thicknessMm: 0,
      noise: () => 2 * normal(random),
    }),
  );
}
