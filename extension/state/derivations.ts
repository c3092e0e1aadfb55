// What the writers of derived objects are told about the state.
import type { Grid } from '../../src/geometry/grid';
import type { Derivation, VolumeImages } from '../../src/formats/dicom/derived';
import { FIRST_SERIES_NUMBER } from '../../src/formats/dicom/derivedNames';
import type { SourceSeries } from '../../src/formats/dicom/identity';
import { moveStructure, type Structure } from '../../src/formats/values/structure';
import { toRows } from '../../src/geometry/affine';
import { moveVolume } from '../../src/geometry/grid';
import type { PriorMeasurement } from '../../src/measure/reportText';
import { describeReconstruction, reconstructionRecordSchema } from '../../src/reconstruct/describe';
import { movingDigest } from '../../src/register/digest';
import { movingOf, ultrasoundOutlines } from './derived';
import { formatDate } from './format';
import type { Placement } from './placement';
import type { NamedOutline, Opened, State, Ultrasound } from './state';
import { usedRanges } from './sweepList';

/** The state at the start of a save, with an up-to-date volume. */
export interface SaveState extends State {
  readonly opened: Opened;
  readonly ultrasound: Ultrasound;
  readonly placement: Placement;
}

export const earlierOf = ({ earlier }: NamedOutline): PriorMeasurement | undefined =>
  earlier && { ...earlier, date: earlier.date && formatDate(earlier.date) };

/** In the placement's coordinates, and without the surfaces, which a worker has no need of. */
export const placedStructures = (work: SaveState): (Structure & { earlier?: PriorMeasurement })[] =>
  ultrasoundOutlines(work).map((outline) => {
    const { name, mask, colour, method, isByHand, warnings } = outline;
    const { trackingUid, volumeRangeMl, guessedShare } = outline;
    const structure = { name, mask, colour, method, isByHand, warnings };
    return {
      ...moveStructure(structure, work.placement.usToFrame),
      ...{ trackingUid, volumeRangeMl, guessedShare, earlier: earlierOf(outline) },
    };
  });

/** Higher than any in the patient's studies, and than any written since. */
export function nextSeriesNumber({ series, found = [], written }: State): number {
  const numbers = [
    ...series.map(({ instances }) => Number(instances[0]?.SeriesNumber) || 0),
    ...found.map(({ seriesNumber = 0 }) => seriesNumber),
    ...Object.values(written).map(({ seriesNumber }) => seriesNumber),
  ];
  return Math.max(FIRST_SERIES_NUMBER - 1, ...numbers) + 1;
}

function provenanceOf({ reconstruction, inputs, steadying }: Ultrasound): {
  record: Record<string, unknown>;
  words: string;
} {
  if (!reconstruction) return { record: {}, words: 'From an ultrasound volume.' };
  const corrections = usedRanges(inputs.sweepList).map(({ correction }) => toRows(correction));
  const record = reconstructionRecordSchema.parse({ ...reconstruction, corrections, steadying });
  return {
    record,
    words: describeReconstruction(record),
  };
}

/** A planning system looks for what lies on the fixed image in that image's study. */
export function derivationOf(
  work: SaveState,
  description: string,
  isForPlanning = false,
): Derivation {
  const { placement, fixed, opened } = work;
  const provenance = provenanceOf(work.ultrasound);
  return {
    identity: isForPlanning && placement.status && fixed ? fixed.identity : opened.identity,
    frameOfReferenceUid: placement.frameOfReferenceUid,
    seriesNumber: nextSeriesNumber(work),
    description,
    method: `${provenance.words} ${placement.words}`,
    record: {
      ...placement.record,
      reconstruction: provenance.record,
      sweepsDigest: movingDigest(movingOf(work.ultrasound)),
    },
  };
}

/** A segmentation shares its volume's grid, and Orthanc serves its frames only if a row fills whole bytes. */
export function withWholeByteRows(grid: Grid): Grid {
  const [columns, rows, slices] = grid.size;
  return { ...grid, size: [8 * Math.ceil(columns / 8), rows, slices] };
}

/** The frames of the saved volume, for the objects that refer to them. */
export function volumeImagesOf(work: SaveState, source: SourceSeries): VolumeImages {
  const grid = withWholeByteRows(moveVolume(work.ultrasound.volume, work.placement.usToFrame).grid);
  const slices = Array.from({ length: grid.size[2] }, (_, z) => ({
    ...source.instances[0],
    frameNumber: z + 1,
  }));
  return { grid, identity: work.opened.identity, source, slices };
}
