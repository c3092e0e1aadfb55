import { mat4 } from 'gl-matrix';
import { IDENTITY, type Affine } from '../../geometry/affine';

/** The two irrational steps of Alexa's super-Fibonacci spiral. */
const STEPS = [Math.SQRT2, 1.533751168755204];

/** Of `count` evenly spread rotations, those up to an angle, after the identity. */
export function rotationsWithin(angleDeg: number, count: number): Affine[] {
  const rotations = [IDENTITY];
  const minCosine = Math.cos((angleDeg * Math.PI) / 360);
  for (let n = 0.5; n < count; n++) {
    const inner = Math.sqrt(n / count);
    const outer = Math.sqrt(1 - n / count);
    const a = (2 * Math.PI * n) / STEPS[0];
    const b = (2 * Math.PI * n) / STEPS[1];
    const w = outer * Math.cos(b);
    if (Math.abs(w) < minCosine) continue;
    const quaternion = [inner * Math.sin(a), inner * Math.cos(a), outer * Math.sin(b), w] as const;
    rotations.push(mat4.fromQuat(IDENTITY.slice(), quaternion) as number[]);
  }
  return rotations;
}
