// Where a fraction's target lies against the plan, and the move of the couch that would correct it.
import type { PatientPosition } from '../formats/values/treatment';
import {
  compose,
  fromColumns,
  IDENTITY,
  invert,
  transformVector,
  type Affine,
} from '../geometry/affine';
import { cross, scale, type Vec3 } from '../geometry/vector';
import { displacementOf } from './displacement';

const UPWARD: Record<string, Vec3> = { S: [0, -1, 0], P: [0, 1, 0], DL: [-1, 0, 0], DR: [1, 0, 0] };

/**
 * From IEC 61217's fixed system to the patient's LPS, with the couch not turned. Its origin is the
 * isocentre; Y points to the gantry, Z up, and X to the right of someone who faces the gantry.
 */
export function roomToPatient(position: PatientPosition, isocentreMm: Vec3): Affine {
  const toGantry: Vec3 = [0, 0, position.startsWith('HF') ? 1 : -1];
  const up = UPWARD[position.slice(2)];
  return fromColumns(cross(toGantry, up), toGantry, up, isocentreMm);
}

export interface TargetShift {
  /** Where the tissue planned for the isocentre lies today, less the isocentre, in LPS. */
  readonly targetShiftMm: Vec3;
  /** Its right-handed turns about the isocentre, around x, y and z in that order. */
  readonly targetTurnDeg: Vec3;
  /** The move along IEC 61217's X, Y and Z that brings it back. It needs the patient's position. */
  readonly couchShiftMm?: Vec3;
}

/** Both matrices lead from today's ultrasound to the planning CT: `setUp` as the patient lies in the room. */
export function targetShiftOf(
  setUp: Affine,
  usToCt: Affine,
  isocentreMm: Vec3,
  position?: PatientPosition,
): TargetShift {
  const { shiftMm, turnDeg } = displacementOf(
    IDENTITY,
    compose(setUp, invert(usToCt)),
    isocentreMm,
  );
  const toRoom = position && invert(roomToPatient(position, isocentreMm));
  return {
    targetShiftMm: shiftMm,
    targetTurnDeg: turnDeg,
    couchShiftMm: toRoom && transformVector(toRoom, scale(shiftMm, -1)),
  };
}

const COUCH_WORDS = [
  ['left (−X)', 'right (+X)'],
  ['out (−Y)', 'in (+Y)'],
  ['down (−Z)', 'up (+Z)'],
];

/** As seen from the foot of the couch, facing the gantry. */
export const describeCouchShift = (shiftMm: Vec3): string =>
  shiftMm
    .map((mm, axis) => `${Math.abs(mm).toFixed(1)} mm ${COUCH_WORDS[axis][Number(mm >= 0)]}`)
    .join(', ');
