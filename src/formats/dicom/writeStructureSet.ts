import { InputError } from '../../common/errors';
import type { Vec3 } from '../../geometry/vector';
import { joinBytes } from '../common/bytes';
import { DEFAULT_ROI_TYPE, describeStructure, type Structure } from '../values/structure';
import { uniqueName } from '../values/structureNames';
import type { Signature } from '../values/treatment';
import { attributes, items, text, texts, type Dataset } from './dataset';
import { formatDateTime } from './dateTime';
import {
  startDerivedSeries,
  statusOfRecord,
  type Derivation,
  type VolumeImages,
  type WrittenSeries,
} from './derived';
import { encodeDicomParts, MAX_SHORT_LENGTH } from './encode';
import { sourceSeriesOf } from './identity';
import { readPlanSet, ROI_LISTS, type PlanSet } from './planSet';
import type { SavedRecord } from './record';
import { instanceReferences } from './references';
import { SOP_CLASS, TRANSFER_SYNTAX } from './uids';

export interface Contour {
  /** The number of its slice, from 0. */
  readonly slice: number;
  readonly pointsMm: readonly Vec3[];
}

export interface SignedStructure extends Structure {
  readonly signature?: Signature;
}

export interface Contoured extends Omit<SignedStructure, 'mask'> {
  readonly contours: readonly Contour[];
  readonly volumeMl: number;
}

export interface SetOptions {
  /** The plan's structure set, all of which is copied in. Its file is absent while it is not open. */
  readonly plan?: { readonly file?: Uint8Array };
  /** Of the alignment that placed the structures, if they needed one. */
  readonly alignment?: Signature;
  readonly label?: string;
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

/** The whole set counts as approved only if one person has approved each structure and where it lies. */
function approvalModule(signatures: readonly (Signature | undefined)[], canHold: boolean): Dataset {
  const approvals = signatures.map((each) => each?.approved);
  const [by, atUtc] = [
    approvals[0]?.by,
    approvals
      .map((each) => each?.atUtc)
      .sort()
      .at(-1),
  ];
  if (!canHold || !atUtc || approvals.some((each) => !each || each.by !== by))
    return attributes({ ApprovalStatus: 'UNAPPROVED' });
  const stamp = formatDateTime(new Date(atUtc));
  return attributes({
    ApprovalStatus: 'APPROVED',
    ReviewDate: stamp.slice(0, 8),
    ReviewTime: stamp.slice(8, 14),
    ReviewerName: by,
  });
}

function describeSignature({ made, approved }: Signature = {}): string | undefined {
  const words = Object.entries({ Made: made, Approved: approved }).flatMap(([verb, signed]) =>
    signed?.by
      ? `${verb} by ${signed.by}, ${signed.atUtc.slice(0, 16).replace('T', ' ')} UTC.`
      : [],
  );
  return words.join(' ') || undefined;
}

/** A plan's structures lie on its image, so this record does not lead back to the ultrasound. */
const joinedRecord = (records: readonly (SavedRecord | undefined)[]): SavedRecord => ({
  untrusted: records.some((each) => statusOfRecord(each) === 'untrusted'),
  unchecked: records.some((each) => statusOfRecord(each) === 'unchecked'),
  doubts: records.flatMap((each) => each?.doubts ?? []),
});

function planSetOf({ plan }: SetOptions, images: VolumeImages): PlanSet | undefined {
  if (!plan) return undefined;
  if (plan.file) return readPlanSet(plan.file, images);
  throw new InputError(
    "The plan's contours are no longer open. Open them again, or save without the plan's structures.",
  );
}

/** Explicit VR cannot hold a long contour, and a plan's must not be thinned. */
const needsImplicitVr = (plan: PlanSet | undefined): boolean =>
  items(plan?.dataset, 'ROIContourSequence')
    .flatMap((region) => items(region, 'ContourSequence'))
    .some((contour) => texts(contour, 'ContourData').join().length > MAX_SHORT_LENGTH);

/** An RT Structure Set whose contours lie on the slices of `images`. */
export function writeStructureSet(
  structures: readonly Contoured[],
  images: VolumeImages,
  derivation: Derivation,
  options: SetOptions = {},
): WrittenSeries & { warnings: string[] } {
  const plan = planSetOf(options, {
    ...images,
    frameOfReferenceUid: derivation.frameOfReferenceUid,
  });
  const record = plan ? joinedRecord([derivation.record, plan.record]) : derivation.record;
  const description = plan ? `Plan and ${derivation.description}` : derivation.description;
  const series = startDerivedSeries(SOP_CLASS.structureSet, 'RTSTRUCT', {
    ...derivation,
    record,
    description,
  });
  const [instance, status, { frameOfReferenceUid }] = [
    series.instance(1),
    statusOfRecord(record),
    series,
  ];
  const [taken, warnings] = [[...(plan?.names ?? [])], [] as string[]];
  const regions = structures.map((structure, index): Dataset[] => {
    const { colour, contours, signature, roiType = DEFAULT_ROI_TYPE } = structure;
    const [number, name] = [(plan?.lastNumber ?? 0) + index + 1, uniqueName(structure.name, taken)];
    taken.push(name);
    if (name !== structure.name)
      warnings.push(
        `${structure.name} is named ${name} in the structure set, where a name must be short and unique.`,
      );
    return [
      attributes({
        ROINumber: number,
        ReferencedFrameOfReferenceUID: frameOfReferenceUid,
        ROIName: name,
        ROIDescription: describeStructure(structure),
        ROIVolume: Number(structure.volumeMl.toPrecision(5)),
        ROIGenerationAlgorithm: structure.isByHand ? 'MANUAL' : 'SEMIAUTOMATIC',
      }),
      attributes({
        ReferencedROINumber: number,
        ROIDisplayColor: colour,
        ContourSequence: contours.map((contour) => contourItem(contour, images)),
      }),
      attributes({
        ObservationNumber: number,
        ReferencedROINumber: number,
        RTROIInterpretedType: roiType,
        ROIInterpreter: signature?.made?.by ?? '',
        ROIObservationDescription: describeSignature(signature),
      }),
    ];
  });
  const otherFrames = items(plan?.dataset, 'ReferencedFrameOfReferenceSequence').filter(
    (each) => text(each, 'FrameOfReferenceUID') !== frameOfReferenceUid,
  );
  const signatures = [
    ...structures.map(({ signature }) => signature),
    ...(options.alignment ? [options.alignment] : []),
  ];
  const dataset = {
    ...instance,
    ...approvalModule(signatures, !plan && status === 'trusted'),
    ...attributes({
      OperatorsName: '',
      StructureSetLabel:
        options.label ?? (plan && status === 'trusted' ? 'PLAN AND US' : LABELS[status]),
      StructureSetName: text(instance, 'SeriesDescription'),
      StructureSetDescription: derivation.method,
      StructureSetDate: text(instance, 'SeriesDate'),
      StructureSetTime: text(instance, 'SeriesTime'),
      ReferencedFrameOfReferenceSequence: [
        attributes({
          FrameOfReferenceUID: frameOfReferenceUid,
          RTReferencedStudySequence: studyItem(images),
        }),
        ...otherFrames,
      ],
      PredecessorStructureSetSequence:
        plan && instanceReferences(sourceSeriesOf([plan.dataset]).instances),
      ...Object.fromEntries(
        ROI_LISTS.map((list, at) => [
          list,
          [...items(plan?.dataset, list), ...regions.map((region) => region[at])],
        ]),
      ),
    }),
  };
  const syntax = TRANSFER_SYNTAX[needsImplicitVr(plan) ? 'implicit' : 'explicit'];
  return {
    files: [[joinBytes(encodeDicomParts(dataset, syntax))]],
    source: sourceSeriesOf([dataset]),
    warnings,
  };
}
