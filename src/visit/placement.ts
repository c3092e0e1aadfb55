// The coordinates that results are saved in, and what each object says of how it was made.
import type { Derivation } from '../formats/dicom/derived';
import { markedApproximate } from '../formats/dicom/derivedNames';
import type { SavedRecord } from '../formats/dicom/record';
import type { RegistrationStatus } from '../formats/dicom/registration';
import { IDENTITY, toRows, type Affine } from '../geometry/affine';
import { moveVolume } from '../geometry/grid';
import type { Finding } from '../measure/finding';
import { describeReconstruction, reconstructionRecordSchema } from '../reconstruct/describe';
import { movingDigest } from '../register/digest';
import type { Reconstruction } from '../reconstruct/reconstruct';
import { uprightPose } from '../sweep/planes';
import { describeAlignment, fixedNameOf, registrationOf, statusOfAlignment } from './align';
import { doubtsOf, isApproximate, sweepsDigestOf } from './doubts';
import { findingsOf } from './findings';
import { usedRanges } from './sweepList';
import type { CorrectedSweeps, NamedOutline, Visit, VisitImage } from './visit';

export interface Placement {
  readonly usToFrame: Affine;
  readonly frameOfReferenceUid?: string;
  /** The image whose coordinates these are, and the status of the alignment to it. */
  readonly image?: VisitImage;
  readonly status?: RegistrationStatus;
  readonly record: SavedRecord;
  readonly words: string;
}

export function alignedPlacement(
  visit: Visit,
  usToFixed: Affine,
  status: RegistrationStatus,
): Pick<Placement, 'usToFrame' | 'status' | 'record'> {
  const record = {
    trackerFrameUid: visit.frameOfReferenceUid,
    trackerToFrame: toRows(usToFixed),
    untrusted: status === 'untrusted',
    unchecked: status === 'unchecked',
    checkedBy: status === 'trusted' ? ('images' as const) : undefined,
  };
  return { usToFrame: usToFixed, status, record };
}

/** In an image's coordinates if the ultrasound is aligned to it, and otherwise in its own. */
export function placementIn(visit: Visit, image: VisitImage | undefined): Placement {
  const trackerFrameUid = visit.frameOfReferenceUid;
  const registration = image && registrationOf(visit, image);
  if (!image || !registration) {
    const words = "In the ultrasound's own coordinates.";
    return { usToFrame: IDENTITY, frameOfReferenceUid: trackerFrameUid, record: {}, words };
  }
  return {
    ...alignedPlacement(
      visit,
      registration.usToFixed,
      statusOfAlignment(visit, image) ?? 'unchecked',
    ),
    frameOfReferenceUid: image.frameOfReferenceUid,
    image,
    words: `In the coordinates of the ${fixedNameOf({ fixed: image })}. ${describeAlignment(visit, image)}.`,
  };
}

/** As the visit's options ask. DICOM needs a frame of reference, which other formats lack. */
export function placementOf(
  visit: Visit,
  format: 'dicom' | 'plain',
  image = visit.fixed,
): Placement {
  const canServe = format === 'plain' || image?.frameOfReferenceUid;
  return placementIn(visit, visit.saveOptions.inFixedCoordinates && canServe ? image : undefined);
}

/** What stays in memory, because it is large or follows from the mask. */
const UNSTORED = [
  'id',
  'image',
  'surface',
  'metrics',
  'fit',
  'guessed',
  'click',
  'warningCodes',
  'fromSet',
] as const;

/** An outline as files hold it. */
export const structureOf = <Whole extends NamedOutline>(
  outline: Whole,
): Omit<Whole, (typeof UNSTORED)[number]> =>
  Object.fromEntries(
    Object.entries(outline).filter(([key]) => UNSTORED.every((unstored) => unstored !== key)),
  ) as Whole;

export const structuresIn = (visit: Visit, { usToFrame }: Placement): Omit<Finding, 'metrics'>[] =>
  findingsOf(visit).map((each) => ({
    ...structureOf(each),
    mask: moveVolume(each.mask, usToFrame),
  }));

/** The sweeps and settings that a volume or a plane was computed from. */
export interface Origin extends CorrectedSweeps {
  readonly reconstruction?: Pick<Reconstruction, 'settings' | 'framesUsed' | 'framesSkipped'>;
}

/** Doubts come first in the words, since DICOM cuts a long text short. */
export function derivationOf(
  visit: Visit,
  description: string,
  placement: Placement,
  origin: Origin | undefined = visit.ultrasound,
): Derivation {
  const { reconstruction, steadying, sweeps = [] } = origin ?? {};
  const corrections = usedRanges(visit.sweepList).map(({ correction }) => toRows(correction));
  const record =
    reconstruction &&
    reconstructionRecordSchema.parse({ ...reconstruction, corrections, steadying });
  const [doubts, approximate] = [doubtsOf(visit), isApproximate(visit) || undefined];
  const warned = doubts.length > 0 ? `${description} (with warnings)` : description;
  return {
    identity: visit.identity,
    frameOfReferenceUid: placement.frameOfReferenceUid,
    description: approximate ? markedApproximate(description) : warned,
    method: [
      ...doubts.map((doubt) => `Warning: ${doubt}`),
      record ? describeReconstruction(record) : 'From an ultrasound volume.',
      placement.words,
    ].join(' '),
    record: {
      ...placement.record,
      reconstruction: record ?? {},
      sweepsDigest: sweeps.length > 0 ? movingDigest({ sweeps }) : sweepsDigestOf(visit),
      upright: sweeps.length > 0 ? toRows(uprightPose(sweeps)) : visit.finished?.record?.upright,
      approximate,
      doubts: doubts.length > 0 ? doubts : undefined,
    },
  };
}
