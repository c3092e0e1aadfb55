import { compose, invert, transformPoint, type Affine } from '../geometry/affine';
import { turnDegOf } from '../geometry/rigid';
import { clamp } from '../common/statistics';
import { subtract, type Vec3 } from '../geometry/vector';

/** How a registration moves the ultrasound from its start, along the fixed image's axes (LPS). */
export interface Displacement {
  /** Of the ultrasound's middle: toward the patient's left, back and head. */
  readonly shiftMm: Vec3;
  /** Right-handed turns about those axes through that middle, applied in the order x, y, z. */
  readonly turnDeg: Vec3;
  readonly totalTurnDeg: number;
}

const DEGREES = 180 / Math.PI;

/** `centreMm` is in the ultrasound's coordinates. */
export function displacementOf(start: Affine, usToFixed: Affine, centreMm: Vec3): Displacement {
  const m = compose(usToFixed, invert(start));
  return {
    shiftMm: subtract(transformPoint(usToFixed, centreMm), transformPoint(start, centreMm)),
    turnDeg: [
      DEGREES * Math.atan2(m[6], m[10]),
      DEGREES * Math.asin(clamp(-m[2], -1, 1)),
      DEGREES * Math.atan2(m[1], m[0]),
    ],
    totalTurnDeg: turnDegOf(m),
  };
}

const DIRECTIONS = [
  ['right', 'left'],
  ['anterior', 'posterior'],
  ['inferior', 'superior'],
];
const TURNS = ['pitch', 'yaw', 'roll'];

/** An earlier ultrasound has its tracker's axes, which are not the patient's. */
export function describeDisplacement(
  { shiftMm, turnDeg }: Pick<Displacement, 'shiftMm' | 'turnDeg'>,
  hasPatientAxes: boolean,
): { shift: string; turn: string } {
  const shifts = shiftMm.map((mm, axis) =>
    hasPatientAxes
      ? `${Math.abs(mm).toFixed(1)} mm ${DIRECTIONS[axis][Number(mm >= 0)]}`
      : `${mm.toFixed(1)} mm along ${'xyz'[axis]}`,
  );
  const turns = turnDeg.map(
    (deg, axis) =>
      `${Number(deg.toFixed(1)).toFixed(1)}° ${hasPatientAxes ? TURNS[axis] : `about ${'xyz'[axis]}`}`,
  );
  return { shift: shifts.join(', '), turn: turns.join(', ') };
}
