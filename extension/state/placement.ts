// The coordinates that results are saved in, and the image that a saved result belongs to.
import { InputError } from '../../src/common/errors';
import type { SavedRecord } from '../../src/formats/dicom/record';
import type { RegistrationStatus } from '../../src/formats/dicom/registration';
import { fromRows, IDENTITY, invert, toRows, type Affine } from '../../src/geometry/affine';
import { isRigid } from '../../src/geometry/rigid';
import type { StoredResult } from '../../src/measure/resultFiles';
import { describeAlignment, fixedNameOf, statusOfAlignment, usToFixedOf } from './derived';
import type { ImageName, State } from './state';

export interface Placement {
  readonly usToFrame: Affine;
  readonly frameOfReferenceUid?: string;
  /** Of the alignment, where the frame is the fixed image's. */
  readonly status?: RegistrationStatus;
  readonly record: SavedRecord;
  /** For the description of what is saved. */
  readonly words: string;
}

/** DICOM output needs a frame of reference, which a fixed image from another format lacks. */
export function placementOf(state: State, format: 'dicom' | 'plain'): Placement {
  const { opened, fixed, saveOptions } = state;
  const [usToFixed, status] = [usToFixedOf(state), statusOfAlignment(state)];
  const trackerFrameUid = opened?.frameOfReferenceUid;
  const canUseFixed = format === 'plain' || fixed?.frameOfReferenceUid;
  if (!saveOptions.inFixedCoordinates || !usToFixed || !canUseFixed) {
    const words = "In the ultrasound's own coordinates.";
    return { usToFrame: IDENTITY, frameOfReferenceUid: trackerFrameUid, record: {}, words };
  }
  return {
    usToFrame: usToFixed,
    frameOfReferenceUid: fixed?.frameOfReferenceUid,
    status,
    record: {
      trackerFrameUid,
      trackerToFrame: toRows(usToFixed),
      untrusted: status === 'untrusted',
      unchecked: status === 'unchecked',
    },
    words: `In the coordinates of the ${fixedNameOf(state)}. ${describeAlignment(state)}.`,
  };
}

/**
 * Contours belong to the image that they were drawn on. Ours are mapped back through the
 * registration that they were saved with, so they land on the same echoes whatever the current one
 * is.
 */
export function ownerOf(
  { frameOfReferenceUid, record }: Pick<StoredResult, 'frameOfReferenceUid' | 'record'>,
  { opened, fixed }: Pick<State, 'opened' | 'fixed'>,
): { image: ImageName; frameToImage: Affine } {
  const toFrame = record?.trackerToFrame && fromRows(record.trackerToFrame);
  const [drawnInUid, frameToImage] =
    toFrame && isRigid(toFrame)
      ? [record.trackerFrameUid, invert(toFrame)]
      : [frameOfReferenceUid, IDENTITY];
  const isInOwn = drawnInUid !== undefined && drawnInUid === opened?.frameOfReferenceUid;
  const isInFixed = drawnInUid !== undefined && drawnInUid === fixed?.frameOfReferenceUid;
  // In a frame that both share, only our record tells that it was drawn on ultrasound.
  if (isInOwn && (!isInFixed || record?.reconstruction))
    return { image: 'ultrasound', frameToImage };
  if (isInFixed) return { image: 'fixed', frameToImage };
  // Another ultrasound's contours, as they were placed on this fixed image.
  if (frameOfReferenceUid && frameOfReferenceUid === fixed?.frameOfReferenceUid)
    return { image: 'fixed', frameToImage: IDENTITY };
  throw new InputError(
    'It was drawn on another image. Open that ultrasound first or, under Align, that CT or MR.',
    { code: 'OTHER_IMAGES' },
  );
}
