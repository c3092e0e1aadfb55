// A fraction in words, for the panel, the report and the command line.
import type { Fraction, TargetFit, Treatment } from '../formats/values/treatment';
import { length } from '../geometry/vector';
import { describeDisplacement } from '../register/displacement';
import { STATUS_WORDS } from '../register/registration';
import { describeCouchShift } from '../register/shift';

export const NO_COUCH_MOVE =
  'This is not a certified medical device. Do not move a couch by these figures.';

const PLACES = {
  isocentre: 'the isocentre',
  target: "the target's centre",
  ultrasound: 'the middle of the ultrasound',
};

export const mm = (value: number): string => `${value.toFixed(1)} mm`;

function describeTolerance({ withinTolerance, toleranceMm, targetShiftMm }: Fraction): string {
  const size = mm(length(targetShiftMm));
  if (withinTolerance === undefined) return size;
  return `${size}, ${withinTolerance ? 'within' : 'BEYOND'} ${toleranceMm} mm`;
}

export const describeTargetFit = ({ againstSurroundingsMm }: TargetFit): string =>
  `Moved ${mm(againstSurroundingsMm)} against its surroundings`;

export function describeLink({ status, uncertaintyMm }: NonNullable<Treatment['link']>): string {
  const within = status === 'trusted' && uncertaintyMm ? `, within ${mm(uncertaintyMm)}` : '';
  return `By the earlier ultrasound's alignment, ${STATUS_WORDS[status]}${within}`;
}

/** By name. The couch's sides are as seen from its foot, facing the gantry. */
export function fractionFacts(
  fraction: Fraction,
  hasPatientAxes: boolean,
): Record<string, string | undefined> {
  const { targetShiftMm: shiftMm, targetTurnDeg: turnDeg, couchShiftMm, uncertaintyMm } = fraction;
  const { shift, turn } = describeDisplacement({ shiftMm, turnDeg }, hasPatientAxes);
  return {
    Shift: `${describeTolerance(fraction)}, at ${PLACES[fraction.at]}`,
    'Target lies': shift,
    Turn: turn,
    Couch:
      couchShiftMm &&
      `${describeCouchShift(couchShiftMm)} (IEC 61217, ${fraction.patientPosition})`,
    Uncertainty: uncertaintyMm === undefined ? undefined : mm(uncertaintyMm),
  };
}
