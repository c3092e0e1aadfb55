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
import { IDENTITY, type Affine } from '../geometry/affine';
import { digestsOf } from './digest';
import type { ImagePair } from './images';
import type { Verdict } from './verdict';

/** A verdict, with digests of the images that it judged. */
export interface Check extends Verdict {
  /** Unknown for a registration that version 0.1 saved. */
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
}

/** The registration that two images have by lying in one frame of reference, if they do. */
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

/**
 * The registration after a search or a landmark fit. An untrusted result is not applied, but marks
 * the earlier registration as untrusted too, unless that has passed a check of its own.
 */
export function applyIfTrusted(
  before: Registration | undefined,
  found: Registration,
  images: ImagePair,
): Registration | undefined {
  if (found.check?.trusted) return found;
  if (!before || (before.check && statusOf(before, images) === 'trusted')) return before;
  return { ...before, check: found.check && { ...found.check, uncertaintyMm: undefined } };
}

function statusGiven(
  { method, check }: Registration,
  now: Partial<InputDigests>,
): RegistrationStatus {
  if (!check) return method === 'shared' ? 'trusted' : 'unchecked';
  if (!check.trusted) return 'untrusted';
  const { judged } = check;
  const isSame = (side: keyof InputDigests): boolean =>
    !judged || now[side] === undefined || now[side] === judged[side];
  return isSame('moving') && isSame('fixed') ? 'trusted' : 'unchecked';
}

/** A passed check counts only while the images are those that it judged. */
export const statusOf = (registration: Registration, images: ImagePair): RegistrationStatus =>
  statusGiven(registration, digestsOf(images));

/**
 * The same for something derived from the ultrasound, such as a saved volume. `sweepsDigest` is the
 * `movingDigest` of the sweeps that it was made from, where it records one.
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
  shared: 'by shared frame of reference',
  manual: 'by hand',
  landmarks: 'by landmarks',
  automatic: 'automatically',
  imported: 'by an imported registration',
};

const STATUS_WORDS = { trusted: 'trusted', unchecked: 'NOT CHECKED', untrusted: 'NOT TRUSTED' };

export function describeRegistration(
  { method }: Pick<Registration, 'method'>,
  status: RegistrationStatus,
): string {
  const isPlain = method === 'shared' && status === 'trusted';
  return `Aligned ${METHOD_WORDS[method]}${isPlain ? '' : `, ${STATUS_WORDS[status]}`}`;
}

export function toStored(
  registration: Registration,
  images: ImagePair,
  corrections?: Corrections,
): StoredRegistration {
  const { usToFixed, method, check } = registration;
  const status = statusOf(registration, images);
  const { judged, uncertaintyMm } = (status === 'trusted' && check) || {};
  return { usToFixed, method, status, judged, uncertaintyMm, corrections };
}

const SAVED_UNTRUSTED = {
  doubt: 'agreement',
  message: 'It was saved although it had failed a check.',
  whatToTry: 'Align again, or check it with landmarks.',
} as const;

/** Version 0.1 did not record what it judged, so its verdict is tied to the `images` that it is opened with. */
export function fromStored(stored: StoredRegistration, images?: ImagePair): Registration {
  const { usToFixed, method, status, judged = images && digestsOf(images), uncertaintyMm } = stored;
  if (status === 'untrusted') {
    return { usToFixed, method, check: { trusted: false, reasons: [SAVED_UNTRUSTED] } };
  }
  if (status === 'unchecked' || method === 'shared') return { usToFixed, method };
  return { usToFixed, method, check: { trusted: true, reasons: [], judged, uncertaintyMm } };
}
