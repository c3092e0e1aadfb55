// Sorts images into stacks: parallel slices of one size that show each place once.
import { groupBy } from '../../../common/groupBy';
import { median } from '../../../common/statistics';
import { column, type Affine } from '../../../geometry/affine';
import { distance, dot, length } from '../../../geometry/vector';
import { timePointOf } from '../dataTypes';
import { frameGroup, number, text, texts, type Dataset } from '../dataset';
import { imageSizeOf } from '../pixels';
import type { Candidate } from './chooseStack';

export interface Slice {
  /** Of its file. */
  readonly name: string;
  readonly dataset: Dataset;
  readonly frame: number;
  readonly pose: Affine;
  readonly frameOfReferenceUid?: string;
}

export interface Stack extends Candidate {
  /** Along their normal. */
  readonly slices: readonly Slice[];
  /** How many images lay where another of the stack does, and were dropped. */
  readonly repeatCount: number;
}

const MAX_DIRECTIONS = 8;
const SAME_POSITION_MM = 0.01;

const frameText = (
  { dataset, frame }: Slice,
  group: string,
  name: string,
  topName = name,
): string =>
  texts(frameGroup(dataset, frame, group), name).join(' ') || texts(dataset, topName).join(' ');

export const imageTypeOf = (slice: Slice): string =>
  [
    frameText(slice, 'MRImageFrameTypeSequence', 'ComplexImageComponent'),
    texts(frameGroup(slice.dataset, slice.frame, 'CTImageFrameTypeSequence'), 'FrameType').join(
      ' ',
    ) || frameText(slice, 'MRImageFrameTypeSequence', 'FrameType', 'ImageType'),
  ]
    .join(' ')
    .trim();

/** What may tell apart two images of one place. */
const DIFFERENCES: readonly (readonly [string, (slice: Slice) => string])[] = [
  ['echo', ({ dataset }) => text(dataset, 'EchoNumbers') ?? ''],
  ['echo time', (slice) => frameText(slice, 'MREchoSequence', 'EffectiveEchoTime', 'EchoTime')],
  ['type', imageTypeOf],
  [
    'time point',
    ({ dataset, frame }) =>
      text(dataset, 'TemporalPositionIdentifier') ?? timePointOf(dataset, frame),
  ],
  [
    'phase',
    (slice) =>
      frameText(slice, 'CardiacSynchronizationSequence', 'NominalPercentageOfCardiacPhase'),
  ],
  [
    'phase',
    (slice) =>
      frameText(slice, 'RespiratorySynchronizationSequence', 'NominalPercentageOfRespiratoryPhase'),
  ],
  ['b-value', (slice) => frameText(slice, 'MRDiffusionSequence', 'DiffusionBValue')],
  ['stack', (slice) => frameText(slice, 'FrameContentSequence', 'StackID')],
  [
    'acquisition',
    (slice) =>
      frameText(slice, 'FrameContentSequence', 'FrameAcquisitionNumber', 'AcquisitionNumber'),
  ],
  ['kernel', (slice) => frameText(slice, 'CTReconstructionSequence', 'ConvolutionKernel')],
  ['phase at', ({ dataset }) => text(dataset, 'TriggerTime') ?? ''],
  ['acquisition at', ({ dataset }) => text(dataset, 'AcquisitionTime') ?? ''],
];

const areAlike = (a: Slice, b: Slice): boolean =>
  [0, 1].every(
    (axis) =>
      distance(column(a.pose, axis), column(b.pose, axis)) <= 0.01 * length(column(a.pose, axis)),
  );

/** Of one series, size, zoom and direction. */
function alikeGroups(slices: readonly Slice[]): Slice[][] {
  const keyOf = ({ dataset, frameOfReferenceUid }: Slice): string =>
    `${text(dataset, 'SeriesInstanceUID')} ${text(dataset, 'Modality')} ${frameOfReferenceUid} ${imageSizeOf(dataset)}`;
  return groupBy(slices, keyOf).flatMap((same) => {
    const groups: Slice[][] = [];
    for (const slice of same)
      if (!groups.find(([first]) => areAlike(first, slice))?.push(slice)) groups.push([slice]);
    // A freehand sweep or a rotating projection has no stack, though a few of its planes may be parallel.
    return groups.filter(
      ({ length: count }) => groups.length <= MAX_DIRECTIONS || count > same.length / 4,
    );
  });
}

type HeightOf = (slice: Slice) => number;

const gapsOf = (slices: readonly Slice[], heightOf: HeightOf): number[] =>
  slices
    .map(heightOf)
    .sort((a, b) => a - b)
    .map((mm, at, all) => mm - all[at - 1])
    .slice(1);

function isEven(slices: readonly Slice[], heightOf: HeightOf): boolean {
  const gapsMm = gapsOf(slices, heightOf);
  const usualMm = median(gapsMm);
  return gapsMm.every(
    (mm) => mm > SAME_POSITION_MM && Math.abs(mm - usualMm) <= 0.1 * usualMm + 0.11,
  );
}

function rangeOf(slices: readonly Slice[], heightOf: HeightOf): [number, number] {
  const heightsMm = slices.map(heightOf).sort((a, b) => a - b);
  return [heightsMm[0] - SAME_POSITION_MM, heightsMm[heightsMm.length - 1] + SAME_POSITION_MM];
}

/** True if two parts cover much the same place. Those that follow one another are one scan. */
function overlap(parts: readonly Slice[][], heightOf: HeightOf): boolean {
  const [largest, ...others] = parts.toSorted((a, b) => b.length - a.length);
  const [lowMm, highMm] = rangeOf(largest, heightOf);
  const isWithin = (slice: Slice): boolean => heightOf(slice) > lowMm && heightOf(slice) < highMm;
  return (
    largest.length > 2 &&
    others.some((part) => part.length > 1 && part.filter(isWithin).length > part.length / 2)
  );
}

/** In the order of the instances, cut wherever the table went back. */
function passesOf(slices: readonly Slice[], heightOf: HeightOf): Slice[][] {
  const way = Math.sign(
    median(slices.slice(1).map((slice, at) => heightOf(slice) - heightOf(slices[at]))),
  );
  let pass = 0;
  const passes = new Map(
    slices.map((slice, at) => [
      slice,
      (pass += Number(at > 0 && way * (heightOf(slice) - heightOf(slices[at - 1])) <= 0)),
    ]),
  );
  return groupBy(slices, (slice) => passes.get(slice));
}

/** The first image at each place, then the second, and so on. */
function visitsOf(slices: readonly Slice[], heightOf: HeightOf): Slice[][] {
  const places = groupBy(slices, (slice) => Math.round(heightOf(slice) / SAME_POSITION_MM));
  const visits = new Map(places.flatMap((place) => place.map((slice, visit) => [slice, visit])));
  return groupBy(slices, (slice) => visits.get(slice));
}

/** Where two parts of a scan meet, the later one's slices within the earlier are dropped. */
function withoutRepeats(slices: readonly Slice[], heightOf: HeightOf): Slice[] {
  const parts = groupBy(slices, ({ dataset }) => text(dataset, 'AcquisitionNumber')).sort(
    (a, b) => b.length - a.length,
  );
  const ranges = parts.map((part) => rangeOf(part, heightOf));
  const isScan = !isEven(slices, heightOf) && !isEven(visitsOf(slices, heightOf)[0], heightOf);
  const kept = parts.flatMap((part, at) =>
    part.filter(
      (slice) =>
        !isScan ||
        !ranges
          .slice(0, at)
          .some(([lowMm, highMm]) => heightOf(slice) > lowMm && heightOf(slice) < highMm),
    ),
  );
  return kept
    .sort((a, b) => heightOf(a) - heightOf(b))
    .filter(
      (slice, at) => at === 0 || heightOf(slice) - heightOf(kept[at - 1]) >= SAME_POSITION_MM,
    );
}

function split(
  slices: readonly Slice[],
  heightOf: HeightOf,
  differences: readonly string[],
): Stack[] {
  const [{ dataset }] = slices;
  // An MR may take its odd slices and then its even ones. A CT that seems to has two phases.
  if (text(dataset, 'Modality') === 'CT' || !isEven(slices, heightOf)) {
    const { compare } = new Intl.Collator('en', { numeric: true });
    for (const [name, valueOf] of DIFFERENCES) {
      const parts = groupBy(slices, valueOf).sort((a, b) => compare(valueOf(a[0]), valueOf(b[0])));
      const isWorthIt =
        !isEven(slices, heightOf) ||
        parts.every((part) => part.length > 2 && isEven(part, heightOf));
      if (isWorthIt && overlap(parts, heightOf))
        return parts.flatMap((part) =>
          split(part, heightOf, [...differences, `${name} ${valueOf(part[0])}`]),
        );
    }
  }
  if (!isEven(slices, heightOf)) {
    const [visits, passes] = [visitsOf(slices, heightOf), passesOf(slices, heightOf)];
    const parts =
      visits[1]?.length > visits[0].length / 2
        ? visits
        : passes.every((pass) => pass.length > 2 && isEven(pass, heightOf))
          ? passes
          : [];
    if (parts.length > 1 && overlap(parts, heightOf))
      return parts.flatMap((part, at) =>
        split(part, heightOf, [...differences, `phase ${at + 1}`]),
      );
  }
  const kept = withoutRepeats(slices, heightOf);
  return [
    {
      dataset,
      slices: kept,
      sliceCount: kept.length,
      repeatCount: slices.length - kept.length,
      difference: differences.join(', '),
    },
  ];
}

const PLANES = ['sagittal', 'coronal', 'axial'];

/** In an order that does not depend on that of the files. */
export function findStacks(slices: readonly Slice[]): Stack[] {
  const instanceOf = ({ dataset }: Slice): number => number(dataset, 'InstanceNumber') ?? 0;
  const uidOf = ({ dataset }: Slice): string => text(dataset, 'SOPInstanceUID') ?? '';
  const groups = alikeGroups(
    slices.toSorted(
      (a, b) =>
        instanceOf(a) - instanceOf(b) ||
        Number(uidOf(a) > uidOf(b)) - Number(uidOf(a) < uidOf(b)) ||
        a.frame - b.frame,
    ),
  );
  return groups.flatMap((group) => {
    const [{ dataset, pose }] = group;
    const normal = column(pose, 2);
    const seriesUid = text(dataset, 'SeriesInstanceUID');
    const isAlone = !groups.some(
      (other) => other !== group && text(other[0].dataset, 'SeriesInstanceUID') === seriesUid,
    );
    const sizes = normal.map(Math.abs);
    const shape = `${PLANES[sizes.indexOf(Math.max(...sizes))]} ${imageSizeOf(dataset).join(' x ')}`;
    return split(group, (slice) => dot(column(slice.pose, 3), normal), isAlone ? [] : [shape]);
  });
}
