// The content items of a structured report, and the codes that ours uses.
import type { Vec3 } from '../../geometry/vector';
import { attributes, items, text, type Dataset } from './dataset';
import { code } from './derived';
import type { SliceImage } from './identity';
import { instanceReferences } from './references';

export const REPORT_SOP_CLASS = '1.2.840.10008.5.1.4.1.1.88.34';
export const PRIVATE_SCHEME = '99FREEHANDUS';
/** OHIF restores a measurement whose Tracking Identifier is this and the tool's name. */
export const TOOL_PREFIX = 'Cornerstone3DTools@^0.1.0:';

const CONCEPTS = {
  report: ['126000', 'DCM', 'Imaging Measurement Report'],
  language: ['121049', 'DCM', 'Language of Content Item and Descendants'],
  english: ['en', 'RFC5646', 'English'],
  observerType: ['121005', 'DCM', 'Observer Type'],
  device: ['121007', 'DCM', 'Device'],
  deviceUid: ['121012', 'DCM', 'Device Observer UID'],
  deviceName: ['121013', 'DCM', 'Device Observer Name'],
  procedure: ['121058', 'DCM', 'Procedure reported'],
  ultrasonography: ['16310003', 'SCT', 'Diagnostic ultrasonography'],
  imageLibrary: ['111028', 'DCM', 'Image Library'],
  imageGroup: ['126200', 'DCM', 'Image Library Group'],
  measurements: ['126010', 'DCM', 'Imaging Measurements'],
  evaluations: ['C0034375', 'UMLS', 'Qualitative Evaluations'],
  group: ['125007', 'DCM', 'Measurement Group'],
  trackingId: ['112039', 'DCM', 'Tracking Identifier'],
  trackingUid: ['112040', 'DCM', 'Tracking Unique Identifier'],
  comment: ['121106', 'DCM', 'Comment'],
  segment: ['121191', 'DCM', 'Referenced Segment'],
  sourceSeries: ['121232', 'DCM', 'Source series for segmentation'],
  volumeSurface: ['121231', 'DCM', 'Volume Surface'],
  imageRegion: ['111030', 'DCM', 'Image Region'],
  source: ['121112', 'DCM', 'Source of Measurement'],
  volume: ['118565006', 'SCT', 'Volume'],
  'longest diameter': ['L0JK', 'IBSI', 'Longest diameter'],
  'surface area': ['C0JK', 'IBSI', 'Surface area'],
  length: ['410668003', 'SCT', 'Length'],
  'long axis': ['103339001', 'SCT', 'Long Axis'],
  'short axis': ['103340004', 'SCT', 'Short Axis'],
  'perpendicular axis': ['131189007', 'SCT', 'Perpendicular Axis'],
  angle: ['110859', 'DCM', 'Angle'],
  area: ['42798000', 'SCT', 'Area'],
  depth: ['DEPTH', PRIVATE_SCHEME, 'Depth'],
  'across the probe': ['ACROSS-PROBE', PRIVATE_SCHEME, 'Across the probe'],
  'along the sweep': ['ALONG-SWEEP', PRIVATE_SCHEME, 'Along the sweep'],
  anteroposterior: ['ANTEROPOSTERIOR', PRIVATE_SCHEME, 'Anteroposterior'],
  transverse: ['TRANSVERSE', PRIVATE_SCHEME, 'Transverse'],
  craniocaudal: ['CRANIOCAUDAL', PRIVATE_SCHEME, 'Craniocaudal'],
  'volume, lower end of range': ['VOLUME-LOW', PRIVATE_SCHEME, 'Volume, lower end of range'],
  'volume, upper end of range': ['VOLUME-HIGH', PRIVATE_SCHEME, 'Volume, upper end of range'],
  'border guessed': ['GUESSED', PRIVATE_SCHEME, 'Border guessed'],
  'volume change since last visit': [
    'VOLUME-CHANGE',
    PRIVATE_SCHEME,
    'Volume change since last visit',
  ],
  'longest diameter change since last visit': [
    'DIAMETER-CHANGE',
    PRIVATE_SCHEME,
    'Longest diameter change since last visit',
  ],
  'doubling time since last visit': ['DOUBLING', PRIVATE_SCHEME, 'Doubling time since last visit'],
  'volume change since first visit': [
    'VOLUME-CHANGE1',
    PRIVATE_SCHEME,
    'Volume change since first visit',
  ],
  'longest diameter change since first visit': [
    'DIAMETER-CHANGE1',
    PRIVATE_SCHEME,
    'Longest diameter change since first visit',
  ],
  'doubling time since first visit': [
    'DOUBLING1',
    PRIVATE_SCHEME,
    'Doubling time since first visit',
  ],
  caution: ['CAUTION', PRIVATE_SCHEME, 'Caution'],
  mm: ['mm', 'UCUM', 'millimeter'],
  mm2: ['mm2', 'UCUM', 'square millimeter'],
  ml: ['ml', 'UCUM', 'milliliter'],
  deg: ['deg', 'UCUM', 'degree'],
  '%': ['%', 'UCUM', 'percent'],
  days: ['d', 'UCUM', 'day'],
} as const;

export type Concept = keyof typeof CONCEPTS;
type Relationship =
  'CONTAINS' | 'HAS CONCEPT MOD' | 'HAS OBS CONTEXT' | 'INFERRED FROM' | 'SELECTED FROM';

const codeOf = (concept: Concept): Dataset => {
  const [value, scheme, meaning] = CONCEPTS[concept];
  return code(value, scheme, meaning);
};

export const contentItem = (
  RelationshipType: Relationship | undefined,
  ValueType: string,
  concept: Concept | undefined,
  content: Parameters<typeof attributes>[0],
): Dataset =>
  attributes({
    RelationshipType,
    ValueType,
    ConceptNameCodeSequence: concept && codeOf(concept),
    ...content,
  });

export const container = (concept: Concept, children: readonly Dataset[]): Dataset =>
  contentItem('CONTAINS', 'CONTAINER', concept, {
    ContinuityOfContent: 'SEPARATE',
    ContentSequence: children.length > 0 ? children : undefined,
  });

export const textItem = (how: Relationship, concept: Concept, value: string): Dataset =>
  contentItem(how, 'TEXT', concept, { TextValue: value.replace(/\p{Cc}/gu, ' ') });

export const codeItem = (how: Relationship, concept: Concept, value: Concept): Dataset =>
  contentItem(how, 'CODE', concept, { ConceptCodeSequence: codeOf(value) });

export const uidItem = (how: Relationship, concept: Concept, UID: string): Dataset =>
  contentItem(how, 'UIDREF', concept, { UID });

export const numberItem = (
  concept: Concept,
  value: number,
  unit: Concept,
  from?: Dataset,
): Dataset =>
  contentItem('CONTAINS', 'NUM', concept, {
    MeasuredValueSequence: attributes({
      NumericValue: Number(value.toPrecision(6)),
      MeasurementUnitsCodeSequence: codeOf(unit),
    }),
    ContentSequence: from,
  });

export const pointsItem = (
  how: Relationship,
  concept: Concept,
  GraphicType: string,
  pointsMm: readonly Vec3[],
  ReferencedFrameOfReferenceUID: string,
): Dataset =>
  contentItem(how, 'SCOORD3D', concept, {
    GraphicType,
    GraphicData: pointsMm.flat(),
    ReferencedFrameOfReferenceUID,
  });

/** A line on one image, through the centres of these columns and rows. */
export const pixelsItem = (
  concept: Concept,
  pixels: readonly (readonly number[])[],
  image: SliceImage,
): Dataset =>
  contentItem('INFERRED FROM', 'SCOORD', concept, {
    GraphicType: 'POLYLINE',
    GraphicData: pixels.flat().map((index) => index + 0.5),
    ContentSequence: contentItem('SELECTED FROM', 'IMAGE', 'source', {
      ReferencedSOPSequence: instanceReferences([image]),
    }),
  });

export function childrenNamed(parent: Dataset | undefined, concept: Concept): Dataset[] {
  const [value, scheme] = CONCEPTS[concept];
  return items(parent, 'ContentSequence').filter((child) => {
    const [name] = items(child, 'ConceptNameCodeSequence');
    return text(name, 'CodeValue') === value && text(name, 'CodingSchemeDesignator') === scheme;
  });
}
