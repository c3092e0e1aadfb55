// A measurement report by TID 1500, as a Comprehensive 3D SR.
import manifest from '../../../package.json';
import { distance, type Vec3 } from '../../geometry/vector';
import type { Caliper, CaliperValue } from '../values/report';
import { describeStructure, type Structure } from '../values/structure';
import { attributes, type Dataset } from './dataset';
import {
  encodeSeries,
  startNamedSeries,
  type Derivation,
  type VolumeImages,
  type WrittenSeries,
} from './derived';
import type { SliceImage, SourceSeries } from './identity';
import { recordModule } from './record';
import { instanceReferences, unlessEmpty } from './references';
import * as sr from './srContent';
import { uidFrom } from './uids';

interface ReportedStructure extends Structure {
  readonly figures: readonly { name: sr.Concept; value: number; unit: sr.Concept }[];
  readonly longestEndsMm: readonly [Vec3, Vec3];
  /** Its border in the middle one of the stored slices that cut it, as closed columns and rows. */
  readonly section?: {
    readonly slice: SliceImage;
    readonly pixels: readonly (readonly number[])[];
  };
  /** How it has changed, in words. */
  readonly changes: string;
  /** Closed and axial. They stand for the structure where no segmentation does. */
  readonly contoursMm: readonly (readonly Vec3[])[];
}

export interface ReportContent {
  readonly structures: readonly ReportedStructure[];
  readonly calipers: readonly (Caliper & { readonly values: readonly CaliperValue[] })[];
  /** What was measured. */
  readonly images: Pick<VolumeImages, 'identity'> & Partial<VolumeImages>;
  /** Of the same structures, in the same order, and in the report's study. */
  readonly segmentation?: SourceSeries;
  readonly keyImages?: SourceSeries;
}

const APPROXIMATE = 'Approximate: it crosses the frames of an untracked cine.';

const [VOLUME_GROUP, PLAIN_GROUP] = ['1411', '1501'];

const template = (TemplateIdentifier: string): Dataset =>
  attributes({
    ContentTemplateSequence: attributes({ MappingResource: 'DCMR', TemplateIdentifier }),
  });

const tracking = (identifier: string, uid: string): Dataset[] => [
  sr.textItem('HAS OBS CONTEXT', 'trackingId', identifier),
  sr.uidItem('HAS OBS CONTEXT', 'trackingUid', uid),
];

const comment = (content: string): Dataset[] =>
  content.trim() ? [sr.textItem('CONTAINS', 'comment', content)] : [];

/** At 12 bytes each, well within what Graphic Data can hold. */
const MAX_POINTS = 1000;

function regionItems(
  { contoursMm }: ReportedStructure,
  index: number,
  { images, segmentation }: ReportContent,
  frameUid: string,
): Dataset[] {
  const region = segmentation
    ? sr.contentItem('CONTAINS', 'IMAGE', 'segment', {
        ReferencedSOPSequence: {
          ...instanceReferences(segmentation.instances)[0],
          ...attributes({ ReferencedSegmentNumber: index + 1 }),
        },
      })
    : contoursMm.map((contour) => {
        const every = Math.ceil(contour.length / MAX_POINTS);
        const closed = [...contour.filter((_, n) => n % every === 0), contour[0]];
        return sr.pointsItem('CONTAINS', 'volumeSurface', 'POLYGON', closed, frameUid);
      });
  const source = images.source?.seriesInstanceUid;
  const sources = source ? [sr.uidItem('CONTAINS', 'sourceSeries', source)] : [];
  return [...(Array.isArray(region) ? region : [region]), ...sources];
}

/** OHIF's own viewer fails on a group with no coordinates, and finds its image only by a section. */
function structureNumbers(structure: ReportedStructure, frameUid: string): Dataset[] {
  const { figures, section, longestEndsMm } = structure;
  const [placed, place] = section
    ? ['volume', sr.pixelsItem('source', section.pixels, section.slice)]
    : [
        'longest diameter',
        sr.pointsItem('INFERRED FROM', 'source', 'POLYLINE', longestEndsMm, frameUid),
      ];
  return figures.map(({ name, value, unit }) =>
    sr.numberItem(name, value, unit, name === placed ? place : undefined),
  );
}

/** In the layouts that Cornerstone's adapters read. */
function caliperItems(caliper: ReportContent['calipers'][number], frameUid: string): Dataset[] {
  const { tool, pointsMm: points, values } = caliper;
  if (tool === 'ArrowAnnotate')
    return [sr.pointsItem('CONTAINS', 'source', 'POLYLINE', points, frameUid)];
  const [a, b, c, d] = points;
  // DICOM wants an ellipse's major axis first.
  const axes = d && distance(c, d) > distance(a, b) ? [c, d, a, b] : points;
  const shapes = {
    Length: [points],
    Bidirectional: [axes.slice(0, 2), axes.slice(2)],
    Angle: [[a, b, b, c]],
    EllipticalROI: [axes],
  }[tool];
  const type = tool === 'EllipticalROI' ? 'ELLIPSE' : 'POLYLINE';
  return values.map(({ quantity, value, unit }, n) => {
    const shape = shapes[n] && sr.pointsItem('INFERRED FROM', 'source', type, shapes[n], frameUid);
    return sr.numberItem(quantity, value, unit, shape);
  });
}

function evidenceOf(
  { images, segmentation, keyImages }: ReportContent,
  ownUid?: string,
): Dataset[] {
  const all = [
    { studyUid: images.identity.StudyInstanceUID, source: images.source },
    ...[segmentation, keyImages].map((source) => ({ studyUid: ownUid, source })),
  ];
  const studyUids = new Set(all.flatMap(({ studyUid, source }) => (source && studyUid) ?? []));
  return [...studyUids].map((StudyInstanceUID) =>
    attributes({
      StudyInstanceUID,
      ReferencedSeriesSequence: all.flatMap<Dataset>(({ studyUid, source }) =>
        source && studyUid === StudyInstanceUID
          ? attributes({
              SeriesInstanceUID: source.seriesInstanceUid,
              ReferencedSOPSequence: instanceReferences(source.instances),
            })
          : [],
      ),
    }),
  );
}

function imageLibrary({ images, keyImages }: ReportContent): Dataset {
  const groups = [images.source, keyImages].flatMap<Dataset>((source) => {
    const entries = instanceReferences(source?.instances ?? []).map((ReferencedSOPSequence) =>
      sr.contentItem('CONTAINS', 'IMAGE', undefined, { ReferencedSOPSequence }),
    );
    return source ? sr.container('imageGroup', entries) : [];
  });
  return sr.container('imageLibrary', groups);
}

/** All points must be in the derivation's frame of reference. */
export function writeReport(content: ReportContent, derivation: Derivation): WrittenSeries {
  const { structures, calipers } = content;
  const { identity, record } = derivation;
  const series = startNamedSeries(sr.REPORT_SOP_CLASS, 'SR', derivation);
  const frameUid = derivation.frameOfReferenceUid ?? series.uid('frame of reference');
  const groups = [
    ...structures.map((structure, n) => [
      ...tracking(
        structure.name.trim() || `Structure ${n + 1}`,
        structure.trackingUid ?? series.uid(`structure ${n}`),
      ),
      ...regionItems(structure, n, content, frameUid),
      ...structureNumbers(structure, frameUid),
      ...comment(describeStructure(structure)),
      ...comment(structure.changes),
    ]),
    ...calipers.map((caliper, n) => [
      ...tracking(sr.TOOL_PREFIX + caliper.tool, caliper.trackingUid ?? series.uid(`caliper ${n}`)),
      ...caliperItems(caliper, frameUid),
      ...comment(caliper.name),
      ...(caliper.isApproximate ? [sr.textItem('CONTAINS', 'caution', APPROXIMATE)] : []),
    ]),
  ];
  const notes = comment(derivation.method);
  const ownRecord = {
    ...record,
    frameOfReferenceUid: frameUid,
    caliperViews: calipers.map(({ viewPlaneNormal, viewUp }) => ({ viewPlaneNormal, viewUp })),
  };
  const dataset = {
    ...series.instance(1),
    ...recordModule(ownRecord),
    ...template('1500'),
    ...sr.contentItem(undefined, 'CONTAINER', 'report', {
      ContinuityOfContent: 'SEPARATE',
      ContentSequence: [
        sr.codeItem('HAS CONCEPT MOD', 'language', 'english'),
        sr.codeItem('HAS OBS CONTEXT', 'observerType', 'device'),
        sr.uidItem('HAS OBS CONTEXT', 'deviceUid', uidFrom(manifest.name)),
        sr.textItem('HAS OBS CONTEXT', 'deviceName', manifest.name),
        sr.codeItem('HAS CONCEPT MOD', 'procedure', 'ultrasonography'),
        imageLibrary(content),
        sr.container(
          'measurements',
          groups.map((children, n) => ({
            ...sr.container('group', children),
            ...template(n < structures.length ? VOLUME_GROUP : PLAIN_GROUP),
          })),
        ),
        ...(notes.length > 0 ? [sr.container('evaluations', notes)] : []),
      ],
    }),
    ...attributes({
      CompletionFlag: 'COMPLETE',
      VerificationFlag: 'UNVERIFIED',
      ReferencedPerformedProcedureStepSequence: [],
      PerformedProcedureCodeSequence: [],
      CodingSchemeIdentificationSequence: attributes({
        CodingSchemeDesignator: sr.PRIVATE_SCHEME,
        CodingSchemeName: manifest.name,
      }),
      CurrentRequestedProcedureEvidenceSequence: unlessEmpty(
        evidenceOf(content, identity.StudyInstanceUID),
      ),
    }),
  };
  return encodeSeries([dataset]);
}
