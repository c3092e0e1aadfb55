import { attributes, type Dataset } from './dataset';
import type { Identity, SliceImage, SourceSeries } from './identity';

export const instanceReferences = (instances: readonly SliceImage[]): Dataset[] =>
  instances.map(({ sopClassUid, sopInstanceUid, frameNumber }) =>
    attributes({
      ReferencedSOPClassUID: sopClassUid,
      ReferencedSOPInstanceUID: sopInstanceUid,
      ReferencedFrameNumber: frameNumber,
    }),
  );

export const unlessEmpty = (list: Dataset[]): Dataset[] | undefined =>
  list.length ? list : undefined;

/** The Common Instance Reference module of an object in the study `ownStudyUid`. */
export function commonReferenceModule(
  referenced: readonly { readonly identity: Identity; readonly source?: SourceSeries }[],
  ownStudyUid: string | undefined,
): Dataset {
  const seriesOf = (studyUid: string | undefined): Dataset[] =>
    referenced.flatMap<Dataset>(({ identity, source }) =>
      source && identity.StudyInstanceUID === studyUid
        ? attributes({
            SeriesInstanceUID: source.seriesInstanceUid,
            ReferencedInstanceSequence: instanceReferences(source.instances),
          })
        : [],
    );
  const studies = new Set(
    referenced.flatMap(({ identity, source }) => (source && identity.StudyInstanceUID) ?? []),
  );
  const others = [...studies]
    .filter((uid) => uid !== ownStudyUid)
    .map((uid) => attributes({ StudyInstanceUID: uid, ReferencedSeriesSequence: seriesOf(uid) }));
  return attributes({
    ReferencedSeriesSequence: unlessEmpty(seriesOf(ownStudyUid)),
    StudiesContainingOtherReferencedInstancesSequence: unlessEmpty(others),
  });
}
