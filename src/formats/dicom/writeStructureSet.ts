import type { Vec3 } from '../../geometry/vector';
import { describeStructure, type Structure } from '../values/structure';
import { attributes, text, type Dataset } from './dataset';
import {
  encodeSeries,
  startDerivedSeries,
  statusOfRecord,
  type Derivation,
  type VolumeImages,
  type WrittenSeries,
} from './derived';
import { instanceReferences } from './references';
import { SOP_CLASS } from './uids';

export interface Contour {
  /** The number of its slice, from 0. */
  readonly slice: number;
  readonly pointsMm: readonly Vec3[];
}

interface Contoured extends Structure {
  readonly contours: readonly Contour[];
  readonly volumeMl: number;
}

/** Planning systems list structure sets by label, so it must carry the caution. */
const LABELS = { trusted: 'ULTRASOUND', unchecked: 'US NOT CHECKED', untrusted: 'US NOT TRUSTED' };
const STUDY_CLASS = '1.2.840.10008.3.1.2.3.1';
/** At up to 30 letters each, what Contour Data can hold in Explicit VR. */
const MAX_POINTS = 2100;

function contourItem({ slice, pointsMm }: Contour, { slices }: VolumeImages): Dataset {
  const every = Math.ceil(pointsMm.length / MAX_POINTS);
  const kept = pointsMm.filter((_, n) => n % every === 0);
  return attributes({
    ContourImageSequence: slices && instanceReferences([slices[slice]]),
    ContourGeometricType: 'CLOSED_PLANAR',
    NumberOfContourPoints: kept.length,
    ContourData: kept.flat().map((mm) => Number(mm.toFixed(3))),
  });
}

function studyItem({ identity, source, slices = [] }: VolumeImages): Dataset | undefined {
  return (
    source &&
    attributes({
      ReferencedSOPClassUID: STUDY_CLASS,
      ReferencedSOPInstanceUID: identity.StudyInstanceUID,
      RTReferencedSeriesSequence: attributes({
        SeriesInstanceUID: source.seriesInstanceUid,
        ContourImageSequence: instanceReferences(slices),
      }),
    })
  );
}

/** An RT Structure Set whose contours lie on the slices of `images`. */
export function writeStructureSet(
  structures: readonly Contoured[],
  images: VolumeImages,
  derivation: Derivation,
): WrittenSeries {
  const series = startDerivedSeries(SOP_CLASS.structureSet, 'RTSTRUCT', derivation);
  const instance = series.instance(1);
  const dataset = {
    ...instance,
    ...attributes({
      OperatorsName: '',
      StructureSetLabel: LABELS[statusOfRecord(derivation.record)],
      StructureSetName: text(instance, 'SeriesDescription'),
      StructureSetDescription: derivation.method,
      StructureSetDate: text(instance, 'SeriesDate'),
      StructureSetTime: text(instance, 'SeriesTime'),
      ApprovalStatus: 'UNAPPROVED',
      ReferencedFrameOfReferenceSequence: attributes({
        FrameOfReferenceUID: series.frameOfReferenceUid,
        RTReferencedStudySequence: studyItem(images),
      }),
      StructureSetROISequence: structures.map((structure, index) =>
        attributes({
          ROINumber: index + 1,
          ReferencedFrameOfReferenceUID: series.frameOfReferenceUid,
          ROIName: structure.name,
          ROIDescription: describeStructure(structure),
          ROIVolume: Number(structure.volumeMl.toPrecision(5)),
          ROIGenerationAlgorithm: structure.isByHand ? 'MANUAL' : 'SEMIAUTOMATIC',
        }),
      ),
      ROIContourSequence: structures.map(({ colour, contours }, index) =>
        attributes({
          ReferencedROINumber: index + 1,
          ROIDisplayColor: colour,
          ContourSequence: contours.map((contour) => contourItem(contour, images)),
        }),
      ),
      RTROIObservationsSequence: structures.map((_, index) =>
        attributes({
          ObservationNumber: index + 1,
          ReferencedROINumber: index + 1,
          RTROIInterpretedType: '',
          ROIInterpreter: '',
        }),
      ),
    }),
  };
  return encodeSeries([dataset]);
}
