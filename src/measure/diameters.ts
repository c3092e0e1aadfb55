// A lesion's three diameters, along the axes that a reader thinks in.
import { column, invert, type Affine } from '../geometry/affine';
import type { Vec3 } from '../geometry/vector';
import { extentAlong, type Shape } from './metrics';

/**
 * A rigid matrix from the lesion's millimetres: to the patient's (LPS), or to the upright sweep's,
 * where x is across the probe, y along the sweep and z toward the probe.
 */
export interface ReadingAxes {
  readonly of: 'patient' | 'probe';
  readonly toAxes: Affine;
}

/** In the order in which they are given, each with its axis. */
const DIAMETERS = {
  probe: [
    ['depth', 2],
    ['across the probe', 0],
    ['along the sweep', 1],
  ],
  patient: [
    ['anteroposterior', 1],
    ['transverse', 0],
    ['craniocaudal', 2],
  ],
} as const;
const OWN_AXES = ['long axis', 'perpendicular axis', 'short axis'] as const;

export interface Diameter {
  readonly name: (typeof DIAMETERS)[ReadingAxes['of']][number][0] | (typeof OWN_AXES)[number];
  readonly mm: number;
}

export const directionOf = ({ toAxes }: Pick<ReadingAxes, 'toAxes'>, axis: number): Vec3 =>
  column(invert(toAxes), axis);

/** Where no axes are known, along the lesion's own. */
export function diametersOf({ surface, metrics }: Shape, axes?: ReadingAxes): Diameter[] {
  if (!axes) return OWN_AXES.map((name, n) => ({ name, mm: metrics.diametersMm[n] }));
  return DIAMETERS[axes.of].map(([name, axis]) => ({
    name,
    mm: extentAlong(surface, directionOf(axes, axis)).spanMm,
  }));
}
