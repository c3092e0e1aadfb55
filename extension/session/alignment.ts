import type { AlignmentMethod, RegisteredImages } from '../../src/formats/dicom/registration';
import type { Recording } from '../../src/formats/recording';
import type { LoadedVolume } from '../../src/formats/volume/readVolume';
import type { Affine } from '../../src/geometry/affine';
import { identityOfInstance } from '../host/identity';
import type { SessionState } from './session';
import type { Store } from './store';

/**
 * The chosen CT, in Hounsfield units on a grid in its LPS. `identity` names its patient and study,
 * which need not be the open ones; `source` holds the UIDs of its series and slices.
 */
export interface OpenCt extends LoadedVolume {
  readonly label: string;
}

/** Written only by align/history.ts. It holds for every sweep in the same tracker reference. */
export interface Alignment {
  /** From the tracker's reference to the CT's LPS. */
  readonly usToCt: Affine;
  /** `shared` is by a common frame of reference; `unstated`, another program's registration. */
  readonly method: AlignmentMethod | 'shared' | 'unstated';
  /** False if a verdict was against it. Work by hand gets no verdict, and lifts none. */
  readonly trusted: boolean;
  /** Where its Spatial Registration is, if anywhere. */
  readonly saved?: 'stored' | 'downloaded';
}

const HOW: Record<Alignment['method'], string> = {
  shared: 'by shared frame of reference',
  manual: 'by hand',
  landmarks: 'by landmarks',
  automatic: 'automatically',
  unstated: 'by a saved registration',
};

export function describeAlignment(alignment: Alignment | undefined): string {
  if (!alignment) return 'Not aligned';
  return `Aligned ${HOW[alignment.method]}${alignment.trusted ? '' : ', NOT TRUSTED'}`;
}

/** Files with no frame of reference share coordinates only with themselves, whatever their mask. */
const shareReference = (a: readonly Recording[], b: readonly Recording[]): boolean =>
  a.some(({ sweep: one }) =>
    b.some(
      ({ sweep: other }) =>
        one.frames === other.frames ||
        (one.frameOfReferenceUid && one.frameOfReferenceUid === other.frameOfReferenceUid),
    ),
  );

/** Calls `listener` when the CT or the tracker's reference is another, so that no alignment holds. */
export function watchCoordinates(
  state: Store<SessionState>,
  listener: (state: SessionState) => void,
): void {
  let { ct, recordings } = state.get();
  state.watch(['ct', 'recordings'], (now) => {
    // There are none while the next is being read.
    const isLoading = now.recordings.length === 0;
    const isSame = now.ct === ct && (isLoading || shareReference(recordings, now.recordings));
    ct = now.ct;
    if (!isLoading || !isSame) recordings = now.recordings;
    if (!isSame) listener(now);
  });
}

export const ctImages = (ct: OpenCt): RegisteredImages => ({
  frameOfReferenceUid: ct.frameOfReferenceUid,
  series: [{ identity: ct.identity, source: ct.source }],
});

/** The recordings as the study holds them. Undefined for an import that has not been stored. */
export function storedUltrasound(state: SessionState): RegisteredImages | undefined {
  const { recordings, series, storedImportUids } = state;
  const instances = series.flatMap((each) => each.instances);
  if (!storedImportUids) {
    const held = new Set(instances.map(({ SOPInstanceUID }) => SOPInstanceUID));
    const isHeld = recordings.every(({ source }) =>
      source?.instances.every(({ sopInstanceUid }) => held.has(sopInstanceUid)),
    );
    return isHeld && recordings.length > 0 ? recordedImages(state) : undefined;
  }
  // Storing an import writes one instance for each series.
  const stored = instances.filter((each) => storedImportUids.includes(each.SeriesInstanceUID));
  if (stored.length < storedImportUids.length) return undefined;
  return {
    frameOfReferenceUid: stored[0].FrameOfReferenceUID as string,
    series: stored.map((instance) => ({
      identity: identityOfInstance(instance),
      source: {
        seriesInstanceUid: instance.SeriesInstanceUID,
        instances: [
          { sopClassUid: instance.SOPClassUID as string, sopInstanceUid: instance.SOPInstanceUID },
        ],
      },
    })),
  };
}

/** The recordings as their files name them. */
export const recordedImages = ({ recordings }: SessionState): RegisteredImages => ({
  frameOfReferenceUid: recordings[0]?.sweep.frameOfReferenceUid,
  series: recordings.map(({ identity, source }) => ({ identity, source })),
});
