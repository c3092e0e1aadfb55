// A registration, and the rules on what it may be used for. The viewer and the command line share
// them.
import {
  STATUS_PREFIXES,
  type Corrections,
  type InputDigests,
  type RegisteredPair,
  type RegistrationMethod,
  type RegistrationStatus,
  type StoredRegistration,
} from '../formats/dicom/registration';
import type { TargetFit } from '../formats/values/treatment';
import { IDENTITY, type Affine } from '../geometry/affine';
import { separationMm } from '../geometry/rigid';
import { digestsOf } from './digest';
import { spreadPointsOf } from './extent';
import type { ImagePair } from './images';
import type { Verdict } from './verdict';

/** A verdict, with digests of the images that it judged. Only a comparison of the images passes. */
export interface Check extends Verdict {
  readonly judged?: InputDigests;
  /** The error to allow for, as a root mean square over the ultrasound. */
  readonly uncertaintyMm?: number;
}

/** Plain data. Make a changed one with the functions below, which keep `check` true to the matrix. */
export interface Registration {
  /** From the ultrasound's millimetres (the tracker's reference) to the fixed image's. */
  readonly usToFixed: Affine;
  readonly method: RegistrationMethod;
  readonly check?: Check;
  /** Set if it was fitted on one structure, and holds only there. */
  readonly target?: TargetFit;
}

/** The position that two images were recorded in, if they share a frame of reference. */
export function sharedRegistration({ moving, fixed }: RegisteredPair): Registration | undefined {
  const uid = fixed.frameOfReferenceUid;
  if (!uid || uid !== moving.frameOfReferenceUid) return undefined;
  return { usToFixed: IDENTITY, method: 'shared' };
}

/** Moving by hand drops a passed check. A failed one stays until a new check passes. */
export function movedByHand(usToFixed: Affine, before?: Registration): Registration {
  const failed = before?.check?.trusted === false ? before.check : undefined;
  return { usToFixed, method: 'manual', check: failed && { ...failed, uncertaintyMm: undefined } };
}

/** A check that failed for another matrix leaves this one in doubt too. */
const withFailure = (registration: Registration, failed: Check): Registration => ({
  ...registration,
  check: { ...failed, uncertaintyMm: undefined },
});

/**
 * The registration after a search or a landmark fit. A result that failed its check is not applied,
 * and withdraws any earlier verdict.
 */
export function applyUnlessFailed(
  before: Registration | undefined,
  found: Registration,
): Registration | undefined {
  if (found.check?.trusted === false) return before && withFailure(before, found.check);
  return found;
}

/** Two positions this close are one, however sure the search is. */
const MIN_TOLERANCE_MM = 3;

/** The verdict on a position, from the position and the uncertainty that the images gave. */
export function checkAgainst(
  usToFixed: Affine,
  confirmed: Registration & { readonly check: Check },
  { moving }: ImagePair,
): Check {
  const { judged, uncertaintyMm = 0 } = confirmed.check;
  const gapMm = separationMm(usToFixed, confirmed.usToFixed, spreadPointsOf(moving));
  if (gapMm <= Math.max(MIN_TOLERANCE_MM, uncertaintyMm))
    return { trusted: true, reasons: [], judged, uncertaintyMm: Math.hypot(uncertaintyMm, gapMm) };
  const message = `The images fit best ${gapMm.toFixed(1)} mm from this position.`;
  const whatToTry = 'Align automatically, and compare the two.';
  return { trusted: false, reasons: [{ doubt: 'agreement', message, whatToTry }], judged };
}

/** Going back to the `recorded` position does not take back what the images said against it. */
export function backToRecorded(
  recorded: Registration,
  removed: Registration,
  images: ImagePair,
): Registration | undefined {
  const { check } = removed;
  const verdict = check?.trusted
    ? checkAgainst(recorded.usToFixed, { ...removed, check }, images)
    : check;
  return verdict?.trusted === false ? withFailure(recorded, verdict) : undefined;
}

function statusGiven({ check }: Registration, now: Partial<InputDigests>): RegistrationStatus {
  if (!check) return 'unchecked';
  if (!check.trusted) return 'untrusted';
  const { judged } = check;
  const isSame = judged && now.moving === judged.moving && now.fixed === judged.fixed;
  return isSame ? 'trusted' : 'unchecked';
}

/** A passed check counts only while the images are those that it judged. */
export const statusOf = (registration: Registration, images: ImagePair): RegistrationStatus =>
  statusGiven(registration, digestsOf(images));

/**
 * The same for something derived from the ultrasound, such as a saved volume. `sweepsDigest` is the
 * `movingDigest` of the sweeps that it was made from. With none, it was not judged.
 */
export function statusOfDerived(
  registration: Registration,
  images: ImagePair,
  sweepsDigest?: string,
): RegistrationStatus {
  const { moving, fixed } = digestsOf(images);
  const wasJudgedItself = moving === registration.check?.judged?.moving;
  return statusGiven(registration, { moving: wasJudgedItself ? moving : sweepsDigest, fixed });
}

/** Whether the user must confirm before saving anything that depends on the registration. */
export const needsConfirmation = (status: RegistrationStatus): boolean => status !== 'trusted';

/** Text for a description, with the status before it unless it is trusted. */
export const withStatusPrefix = (status: RegistrationStatus, text: string): string =>
  STATUS_PREFIXES[status] + text;

const METHOD_WORDS: Record<RegistrationMethod, string> = {
  shared: 'As recorded',
  manual: 'Aligned by hand',
  landmarks: 'Aligned by landmarks',
  automatic: 'Aligned automatically',
  imported: 'Aligned by an imported registration',
};

export const STATUS_WORDS = {
  trusted: 'trusted',
  unchecked: 'NOT CHECKED',
  untrusted: 'NOT TRUSTED',
};

export function describeRegistration(
  { method, target }: Pick<Registration, 'method' | 'target'>,
  status: RegistrationStatus,
): string {
  return `${target ? `Aligned on ${target.name}` : METHOD_WORDS[method]}, ${STATUS_WORDS[status]}`;
}

export function toStored(
  registration: Registration,
  images: ImagePair,
  corrections?: Corrections,
): StoredRegistration {
  const { usToFixed, method, check, target } = registration;
  const status = statusOf(registration, images);
  const { judged, uncertaintyMm } = (status === 'trusted' && check) || {};
  const checkedBy = status === 'trusted' ? 'images' : undefined;
  return { usToFixed, method, status, checkedBy, judged, uncertaintyMm, corrections, target };
}

const SAVED_UNTRUSTED = {
  doubt: 'agreement',
  message: 'It was saved although it had failed a check.',
  whatToTry: 'Align again.',
} as const;

/** Releases up to 0.2 also called a landmark fit or a shared frame trusted, which no image had checked. */
export function fromStored(stored: StoredRegistration): Registration {
  const { usToFixed, method, status, checkedBy, judged, uncertaintyMm, target } = stored;
  const position = { usToFixed, method, ...(target && { target }) };
  if (status === 'untrusted') {
    return { ...position, check: { trusted: false, reasons: [SAVED_UNTRUSTED] } };
  }
  const wasCompared = method === 'automatic' || checkedBy === 'images';
  if (status === 'unchecked' || !wasCompared) return position;
  return { ...position, check: { trusted: true, reasons: [], judged, uncertaintyMm } };
}
