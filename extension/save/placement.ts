// The coordinates that results are saved in, and the way back from them.
import { InputError } from '../../src/common/errors';
import { memoize } from '../../src/common/memo';
import type { SavedRecord } from '../../src/formats/dicom/record';
import type { RegisteredImages } from '../../src/formats/dicom/registration';
import { newUid } from '../../src/formats/dicom/uids';
import { fromRows, IDENTITY, invert, toRows, type Affine } from '../../src/geometry/affine';
import { isRigid } from '../../src/geometry/rigid';
import type { Reopened } from '../../src/measure/resultFiles';
import { describeAlignment, recordedImages, storedUltrasound } from '../session/alignment';
import type { SessionState } from '../session/session';

export interface Placement {
  readonly toFrame: Affine;
  readonly frameOfReferenceUid: string;
  readonly isCt: boolean;
  readonly record: SavedRecord;
  /** For the description of what is saved. */
  readonly words: string;
}

/** For an import that has no frame of reference yet. */
const standInUid = memoize<object, string>(() => newUid());

export function sourcesOf(state: SessionState): Required<RegisteredImages> {
  // Files that were imported but not stored are no part of the study, so nothing may refer to them.
  const stored = storedUltrasound(state);
  const { frameOfReferenceUid = standInUid(state.recordings[0].sweep.frames) } =
    stored ?? recordedImages(state);
  return { frameOfReferenceUid, series: stored?.series ?? [] };
}

export function placementOf(state: SessionState, wantsCt: boolean): Placement {
  const { alignment, ct } = state;
  const trackerFrameUid = sourcesOf(state).frameOfReferenceUid;
  if (!wantsCt || !alignment || !ct?.frameOfReferenceUid) {
    return {
      toFrame: IDENTITY,
      frameOfReferenceUid: trackerFrameUid,
      isCt: false,
      record: {},
      words: "In the tracker's coordinates.",
    };
  }
  return {
    toFrame: alignment.usToCt,
    frameOfReferenceUid: ct.frameOfReferenceUid,
    isCt: true,
    record: {
      trackerFrameUid,
      trackerToFrame: toRows(alignment.usToCt),
      untrusted: !alignment.trusted,
    },
    words: `In the CT's coordinates. ${describeAlignment(alignment)}.`,
  };
}

/** From a saved object's frame to the open recording's. */
export function wayBack({ frameOfReferenceUid, record }: Reopened, state: SessionState): Affine {
  const { alignment, ct } = state;
  const trackerUid = sourcesOf(state).frameOfReferenceUid;
  if (frameOfReferenceUid === trackerUid) return IDENTITY;
  // By the alignment that it was saved with, so that it lands on the same echoes whatever today's is.
  const toFrame = record?.trackerToFrame && fromRows(record.trackerToFrame);
  if (record?.trackerFrameUid === trackerUid && toFrame && isRigid(toFrame)) return invert(toFrame);
  if (alignment?.trusted && frameOfReferenceUid === ct?.frameOfReferenceUid)
    return invert(alignment.usToCt);
  throw new InputError(
    'It lies in other coordinates than this recording. Open the recording that it was made from or, if it is on a CT, align to that CT first.',
  );
}
