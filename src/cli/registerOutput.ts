// What `register` prints and writes.
import type { Corrections } from '../formats/dicom/registration';
import type { Equipment } from '../formats/dicom/modules';
import { writeRegistration, type RegistrationToWrite } from '../formats/dicom/writeRegistration';
import { writeMatrixText } from '../formats/tables/matrixText';
import { writeItkTransform } from '../formats/transforms/itkTransform';
import { compose, fromRows, IDENTITY, toRows, type Affine } from '../geometry/affine';
import { describeDisplacement, displacementOf } from '../register/displacement';
import { centreOf } from '../register/extent';
import { FIXED_NAMES, type ImagePair } from '../register/images';
import { withStatusPrefix, type Registration } from '../register/registration';
import { involvesApproximate } from '../visit/doubts';
import {
  fixedToCtOf,
  fractionOf,
  hasPatientAxes,
  treatmentOf,
  type Chain,
  type FractionAlignment,
} from '../visit/fraction';
import {
  describeLink,
  describeTargetFit,
  fractionFacts,
  mm,
  NO_COUCH_MOVE,
} from '../visit/fractionText';
import type { Visit } from '../visit/visit';

export type Outcome = { registration: Registration } & Partial<
  Omit<FractionAlignment, 'registration'>
>;

const HEADINGS = { trusted: 'Trusted', unchecked: 'NOT CHECKED', untrusted: 'NOT TRUSTED' };

export const isDicomName = (name = ''): boolean => /\.dcm$/i.test(name);

const movesSweeps = (corrections?: Corrections): boolean =>
  corrections?.sweeps.some(({ correction }) => `${fromRows(correction)}` !== `${IDENTITY}`) ??
  false;

export function encodeRegistration(
  output: string,
  toWrite: RegistrationToWrite,
  equipment: Equipment,
  warnings: string[],
): Uint8Array {
  if (isDicomName(output)) return writeRegistration(toWrite, equipment);
  const { usToFixed, status, corrections } = toWrite.registration;
  if (movesSweeps(corrections))
    warnings.push(
      'A matrix file leaves out the corrections between sweeps. Write .dcm to keep them.',
    );
  const name = FIXED_NAMES[toWrite.modality];
  return /\.tfm$/i.test(output)
    ? writeItkTransform(usToFixed, withStatusPrefix(status, `${name} to ultrasound`))
    : writeMatrixText(
        usToFixed,
        withStatusPrefix(status, `ultrasound to ${name}, millimetres, row by row`),
      );
}

export function reportOutcome(
  visit: Visit,
  outcome: Outcome,
  { images, chain, givesShift }: { images: ImagePair; chain: Chain; givesShift: boolean },
  residualsMm?: number[],
): { json: object; lines: string[] } {
  const { registration, search, evidence, onTarget, whole, alternatives = [] } = outcome;
  const [{ method, check, target }, { usToCt, status }, treatment] = [
    registration,
    chain,
    treatmentOf(visit),
  ];
  const inCt = (usToFixed: Affine): Affine => compose(fixedToCtOf(treatment), usToFixed);
  const start = outcome.start && inCt(outcome.start);
  const fraction = givesShift ? fractionOf(visit, images) : undefined;
  const shift = typeof fraction === 'object' ? fraction : undefined;
  const uncertaintyMm = chain.uncertaintyMm ?? check?.uncertaintyMm;
  const reasons = [...(check?.reasons ?? [])];
  if (treatment.link && treatment.link.status !== 'trusted') {
    const message = `The earlier ultrasound's alignment to the CT is ${HEADINGS[treatment.link.status]}.`;
    reasons.push({
      doubt: 'agreement',
      message,
      whatToTry: 'Align that very recording to the CT, and give the .dcm.',
    });
  }
  function from(origin: Affine, to: Affine): string {
    const words = describeDisplacement(
      displacementOf(origin, to, centreOf(images.moving)),
      hasPatientAxes(visit),
    );
    return `${words.shift}; ${words.turn}`;
  }
  const cells = toRows(usToCt).map((value) => value.toFixed(6).padStart(13));
  const facts = {
    'On to the CT': treatment.link && describeLink(treatment.link),
    Target: target && describeTargetFit(target),
    Uncertainty: chain.uncertaintyMm && mm(chain.uncertaintyMm),
    ...(shift
      ? fractionFacts(shift, hasPatientAxes(visit))
      : { 'From the start': start && from(start, usToCt) }),
  };
  const { targetShiftMm, targetTurnDeg, couchShiftMm, withinTolerance, patientPosition } =
    shift ?? {};
  return {
    json: {
      usToFixed: toRows(usToCt),
      usToPrior: treatment.link && toRows(registration.usToFixed),
      trusted: status === 'trusted',
      status,
      approximate: involvesApproximate(visit),
      reasons,
      uncertaintyMm: uncertaintyMm ?? null,
      method,
      search,
      ...(start && displacementOf(start, usToCt, centreOf(images.moving))),
      ...{ targetShiftMm, targetTurnDeg, couchShiftMm, withinTolerance, patientPosition },
      isocentreMm: shift?.pointMm,
      shiftUncertaintyMm: shift?.uncertaintyMm,
      noShift: typeof fraction === 'string' ? fraction : undefined,
      target: target &&
        whole && { ...target, wholeUsToFixed: toRows(inCt(whole.usToFixed)), evidence: onTarget },
      alternatives: alternatives.map((other) => ({ usToFixed: toRows(inCt(other.usToFixed)) })),
      evidence,
    },
    lines: [
      `${HEADINGS[status]}. Ultrasound to ${treatment.link ? 'CT' : FIXED_NAMES[images.fixed.modality]}:`,
      ...[0, 4, 8, 12].map((first) => cells.slice(first, first + 4).join('')),
      ...Object.entries(facts).flatMap(([name, text]) => (text ? `${name}: ${text}` : [])),
      ...(fraction ? [shift ? NO_COUCH_MOVE : `No shift. ${fraction}`] : []),
      ...(residualsMm ?? []).map((each, n) => `Pair ${n + 1}: ${each.toFixed(2)} mm apart`),
      ...reasons.map(({ message, whatToTry }) => `${message} ${whatToTry}`),
      ...alternatives.map(
        (other) => `Also fits, from this result: ${from(usToCt, inCt(other.usToFixed))}`,
      ),
    ],
  };
}
