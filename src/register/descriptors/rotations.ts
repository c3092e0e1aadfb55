import { mat4 } from 'gl-matrix';
import { IDENTITY, type Affine } from '../../geometry/affine';
import { turnDegOf } from '../../geometry/rigid';

/** With this many, any rotation is about 8 degrees from the nearest one. */
const ROTATIONS = 9000;
/** The two irrational steps of Alexa's super-Fibonacci spiral. */
const STEPS = [Math.SQRT2, 1.533751168755204];

/** Rotations spread evenly up to an angle, starting with the identity. */
export function rotationsWithin(angleDeg: number): Affine[] {
  const spiral = Array.from({ length: ROTATIONS }, (_, n): Affine => {
    const [inner, outer] = [(n + 0.5) / ROTATIONS, 1 - (n + 0.5) / ROTATIONS].map(Math.sqrt);
    const [a, b] = STEPS.map((step) => (2 * Math.PI * (n + 0.5)) / step);
    return mat4.fromQuat(IDENTITY.slice(), [
      inner * Math.sin(a),
      inner * Math.cos(a),
      outer * Math.sin(b),
      outer * Math.cos(b),
    ]) as number[];
  });
  return [IDENTITY, ...spiral.filter((turn) => turnDegOf(turn) <= angleDeg)];
}
