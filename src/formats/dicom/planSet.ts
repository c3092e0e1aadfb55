// A plan's structure set, as the start of a new one that also has our structures.
import { InputError } from '../../common/errors';
import { items, number, text, type Dataset } from './dataset';
import type { VolumeImages } from './derived';
import { parseDicom } from './parse';
import { readRecord, type SavedRecord } from './record';

export const ROI_LISTS = [
  'StructureSetROISequence',
  'ROIContourSequence',
  'RTROIObservationsSequence',
] as const;

export interface PlanSet {
  readonly dataset: Dataset;
  readonly names: readonly string[];
  /** The highest number of a structure or an observation. */
  readonly lastNumber: number;
  /** Set if we wrote it. */
  readonly record?: SavedRecord;
}

/** Its contours name their slices, so it must have been drawn on these. */
export function readPlanSet(
  file: Uint8Array,
  { frameOfReferenceUid, source }: VolumeImages,
): PlanSet {
  const dataset = parseDicom(file);
  const frames = items(dataset, 'ReferencedFrameOfReferenceSequence');
  const frame = frames.find((each) => text(each, 'FrameOfReferenceUID') === frameOfReferenceUid);
  const series = items(frame, 'RTReferencedStudySequence')
    .flatMap((study) => items(study, 'RTReferencedSeriesSequence'))
    .map((each) => text(each, 'SeriesInstanceUID'));
  if (!frame || (series.length > 0 && !series.includes(source?.seriesInstanceUid))) {
    throw new InputError(
      "The plan's structures were drawn on another series, so they cannot join these. Align to that series.",
      { code: 'OTHER_IMAGES' },
    );
  }
  const numbers = ROI_LISTS.flatMap((list) => items(dataset, list)).flatMap((item) =>
    ['ROINumber', 'ReferencedROINumber', 'ObservationNumber'].map(
      (name) => number(item, name) || 0,
    ),
  );
  return {
    dataset,
    names: items(dataset, ROI_LISTS[0]).map((item) => text(item, 'ROIName') ?? ''),
    lastNumber: Math.max(0, ...numbers),
    record: readRecord(dataset),
  };
}
