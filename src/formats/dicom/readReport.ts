// Reads a TID 1500 report whose places are 3D coordinates: ours, or calipers that OHIF saved.
import * as z from 'zod';
import { InputError } from '../../common/errors';
import type { Vec3 } from '../../geometry/vector';
import { CALIPER_POINTS, type Caliper, type CaliperTool } from '../values/report';
import { colourOf, readDescription, type Structure } from '../values/structure';
import { maskOfAxialContours, pointsOf } from './contourMask';
import { items, numbers, text, type Dataset } from './dataset';
import { privateValues } from './privateBlock';
import { readRecord } from './record';
import { childrenNamed, TOOL_PREFIX, type Concept } from './srContent';
import { SOP_CLASS } from './uids';

export interface Report {
  readonly frameOfReferenceUid?: string;
  readonly calipers: readonly Caliper[];
  /** Those whose contours the report holds itself. The others are in its segmentation. */
  readonly structures: readonly Structure[];
  readonly segmentationSeriesUid?: string;
  readonly keyImageSeriesUid?: string;
  /** Measurements of other kinds, or on single images. */
  readonly skipped: number;
}

export const isReport = (dataset: Dataset): boolean => text(dataset, 'Modality') === 'SR';

const vector = z.tuple([z.number(), z.number(), z.number()]).optional();
const ownRecordSchema = z.object({
  frameOfReferenceUid: z.string().optional(),
  caliperViews: z.array(z.object({ viewPlaneNormal: vector, viewUp: vector })).optional(),
});

function ownRecordOf(dataset: Dataset): z.infer<typeof ownRecordSchema> {
  if (!readRecord(dataset)) return {};
  const json: unknown = JSON.parse(String(privateValues(dataset, 'record')[0]));
  return ownRecordSchema.safeParse(json).data ?? {};
}

const textNamed = (group: Dataset, concept: Concept): string | undefined =>
  text(childrenNamed(group, concept)[0], 'TextValue');

const trackingUidOf = (group: Dataset): string | undefined =>
  text(childrenNamed(group, 'trackingUid')[0], 'UID');

const shapesIn = (parent: Dataset): Dataset[] =>
  items(parent, 'ContentSequence').flatMap<Dataset>((child) =>
    text(child, 'ValueType') === 'SCOORD3D' ? child : shapesIn(child),
  );

const graphicOf = (shape: Dataset): Vec3[] => pointsOf(numbers(shape, 'GraphicData'));

function caliperOf(group: Dataset): Caliper | undefined {
  const identifier = textNamed(group, 'trackingId');
  const tools = Object.keys(CALIPER_POINTS) as CaliperTool[];
  const tool = tools.find((name) => identifier === TOOL_PREFIX + name);
  if (!tool) return undefined;
  const all = shapesIn(group).flatMap(graphicOf);
  // An angle is stored as two lines, which share the vertex.
  const pointsMm = all.filter((_, n) => tool !== 'Angle' || n !== 2).slice(0, CALIPER_POINTS[tool]);
  if (pointsMm.length < CALIPER_POINTS[tool] || !pointsMm.flat().every(Number.isFinite))
    return undefined;
  const name = textNamed(group, 'comment') ?? '';
  return { tool, name, pointsMm, trackingUid: trackingUidOf(group) };
}

function structureOf(group: Dataset, index: number): Structure | undefined {
  const polygons = childrenNamed(group, 'volumeSurface').filter(
    (shape) => text(shape, 'GraphicType') === 'POLYGON',
  );
  const mask = maskOfAxialContours(polygons.map(graphicOf));
  if (!mask) return undefined;
  return {
    name: textNamed(group, 'trackingId') ?? `Structure ${index + 1}`,
    mask,
    colour: colourOf(index),
    isByHand: false,
    ...readDescription(textNamed(group, 'comment')),
    trackingUid: trackingUidOf(group),
  };
}

function evidenceSeriesUid(dataset: Dataset, sopClassUid: string): string | undefined {
  const series = items(dataset, 'CurrentRequestedProcedureEvidenceSequence')
    .flatMap((study) => items(study, 'ReferencedSeriesSequence'))
    .filter(
      (own) =>
        text(items(own, 'ReferencedSOPSequence')[0], 'ReferencedSOPClassUID') === sopClassUid,
    );
  return text(series.at(-1), 'SeriesInstanceUID');
}

export function readReport(dataset: Dataset): Report {
  const [measurements] = childrenNamed(dataset, 'measurements');
  if (!measurements) {
    throw new InputError('This structured report holds no measurements. Choose another.', {
      code: 'NO_MEASUREMENTS',
    });
  }
  const own = ownRecordOf(dataset);
  const frameUidOf = (shape?: Dataset): string | undefined =>
    text(shape, 'ReferencedFrameOfReferenceUID');
  const frameOfReferenceUid = frameUidOf(shapesIn(measurements)[0]) ?? own.frameOfReferenceUid;
  const all = childrenNamed(measurements, 'group');
  // Points of another frame of reference would land in the wrong place.
  const groups = all.filter((group) =>
    shapesIn(group).every((shape) => frameUidOf(shape) === frameOfReferenceUid),
  );
  const calipers = groups
    .flatMap((group) => caliperOf(group) ?? [])
    .map((caliper, n) => ({ ...caliper, ...own.caliperViews?.[n] }));
  const structures = groups.flatMap((group, n) => structureOf(group, n) ?? []);
  const segments = groups.filter((group) => childrenNamed(group, 'segment').length > 0);
  return {
    frameOfReferenceUid,
    calipers,
    structures,
    segmentationSeriesUid: evidenceSeriesUid(dataset, SOP_CLASS.segmentation),
    keyImageSeriesUid: evidenceSeriesUid(dataset, SOP_CLASS.secondaryCapture),
    skipped: all.length - calipers.length - structures.length - segments.length,
  };
}
