// The DICOM objects that Save would write for a visit, each as the request that its writer gets.
// An object is up to date when the digest of its request is that of the one written.
import { memoize } from '../common/memo';
import type { VolumeImages } from '../formats/dicom/derived';
import { VOLUME_DESCRIPTIONS } from '../formats/dicom/derivedNames';
import type { SourceSeries } from '../formats/dicom/identity';
import type { StoredRegistration } from '../formats/dicom/registration';
import { moveVolume, signedVoxelMm3, type Grid, type Volume } from '../geometry/grid';
import { moveCaliper } from '../measure/calipers';
import { ownRegistrationOf, sourcesOf } from './align';
import { alignmentReportOf } from './alignmentReport';
import { digestOf } from './digest';
import { involvesApproximate } from './doubts';
import { findingsPageOf, markedCalipers } from './findings';
import { storedAlignmentOf, treatmentOf } from './fraction';
import { derivationOf, placementIn, placementOf, structuresIn, type Placement } from './placement';
import { chosenPlanSetOf } from './planStructures';
import { recordOf } from './record';
import { signatureOf } from './signatures';
import { usedCorrectionsOf } from './sweepList';
import {
  movingOf,
  movingSourcesOf,
  needsStoring,
  onImage,
  ULTRASOUND,
  ultrasoundOutlines,
} from './visit';
import type { ReconstructedVisit, VisitImage, WrittenObject } from './visit';
import type { ObjectRequest } from './writers';

export interface PlannedObject {
  /** Its kind, followed by an image's ID where a visit has one for each image. */
  readonly name: string;
  readonly label: string;
  readonly studyUid: string;
  /** The objects that it refers to, which must be stored before it. */
  readonly needs: readonly string[];
  readonly request: ObjectRequest;
  readonly digest: string;
  /** The object as it was written, if that is what its request gives. */
  readonly written?: WrittenObject;
}

/** An object, given the visit and the objects before it. Undefined where there is nothing to save. */
type Planner = (
  visit: ReconstructedVisit,
  before: readonly PlannedObject[],
) => (Pick<PlannedObject, 'label' | 'request'> & Partial<PlannedObject>) | undefined;

export const isStored = ({ written }: PlannedObject): boolean => written?.pending.length === 0;

const sourceOf = (name: string, plan: readonly PlannedObject[]): SourceSeries | undefined =>
  plan.find((each) => each.name === name)?.written?.sources[0];

/** A segmentation shares its volume's grid, and Orthanc serves its frames only if a row fills whole bytes. */
function withWholeByteRows({ size: [columns, rows, slices], indexToWorld }: Grid): Grid {
  return { size: [8 * Math.ceil(columns / 8), rows, slices], indexToWorld };
}

function volumeRequest(
  visit: ReconstructedVisit,
  kind: keyof typeof VOLUME_DESCRIPTIONS,
  { grid, voxels }: Volume,
  placement: Placement,
): ObjectRequest {
  const { image, usToFrame } = placement;
  const volume = moveVolume({ grid, voxels }, usToFrame);
  const derivation = {
    ...derivationOf(visit, VOLUME_DESCRIPTIONS[kind], placement),
    // A planning system looks for what lies on its image in that image's study.
    identity: kind === 'slices' && image ? image.identity : visit.identity,
    isFlow: kind === 'flow' || visit.finished?.isFlow,
    sources: movingSourcesOf(visit).series,
    patientPosition: image?.patientPosition,
  };
  return kind === 'slices'
    ? { kind, volume, derivation }
    : { kind: 'volume', volume, size: withWholeByteRows(grid).size, derivation };
}

/** A finished volume is not stored a second time, unless it has been moved or cannot carry outlines. */
function isOwnVolumeEnough(visit: ReconstructedVisit): boolean {
  const { finished } = visit;
  if (!finished || placementOf(visit, 'dicom').image) return false;
  return !finished.source || finished.grid.size[0] % 8 === 0;
}

/** The frames of the stored volume, for the objects that refer to them. */
function volumeImagesOf(visit: ReconstructedVisit, before: readonly PlannedObject[]): VolumeImages {
  const { finished, identity, ultrasound } = visit;
  if (finished?.source && isOwnVolumeEnough(visit))
    return { grid: finished.grid, identity, source: finished.source, slices: finished.slices };
  const source = sourceOf(isOwnVolumeEnough(visit) ? 'recording' : 'volume', before);
  const placed = moveVolume(ultrasound.volume, placementOf(visit, 'dicom').usToFrame);
  const grid = withWholeByteRows(placed.grid);
  const count = grid.size[2];
  // DICOM counts slices along their normal.
  const frameNumberOf = (z: number): number => (signedVoxelMm3(grid) > 0 ? z + 1 : count - z);
  const slices =
    source &&
    Array.from({ length: count }, (_, z) => ({
      ...source.instances[0],
      frameNumber: frameNumberOf(z),
    }));
  return { grid, identity, source, slices };
}

const imagesIn = ({ grid, identity, source, slices }: VisitImage): VolumeImages => ({
  grid,
  identity,
  source,
  slices,
});

const outlinesDescription = (structures: readonly { name: string }[]): string =>
  `Ultrasound: ${structures.map(({ name }) => name).join(', ')}`;

const recording: Planner = (visit) => {
  const { imported, identity, frameOfReferenceUid, recordings, ultrasound } = visit;
  if (!needsStoring(visit)) return undefined;
  const masks = recordings.map(({ sweep }) => sweep.mask);
  const unsaved = { ...visit, saved: { ...visit.saved, objects: {} } };
  const request: ObjectRequest = imported
    ? { kind: 'recording', ...imported, masks, identity, frameOfReferenceUid }
    : volumeRequest(unsaved, 'volume', ultrasound.volume, placementIn(visit, undefined));
  // It is stored once. A later change of its mask goes into the manifest.
  return { label: 'Recording', request, digest: frameOfReferenceUid };
};

const volumeOf =
  (kind: keyof typeof VOLUME_DESCRIPTIONS, label: string): Planner =>
  (visit) => {
    const { volume: echo, flow } = visit.ultrasound;
    const volume = {
      volume: !isOwnVolumeEnough(visit) && echo,
      flow,
      slices: visit.saveOptions.withSlices && echo,
    }[kind];
    if (!volume) return undefined;
    const request = volumeRequest(visit, kind, volume, placementOf(visit, 'dicom'));
    return { label, needs: ['recording'], request };
  };

const segmentation: Planner = (visit, before) => {
  const placement = placementOf(visit, 'dicom');
  const structures = structuresIn(visit, placement);
  if (structures.length === 0) return undefined;
  const derivation = derivationOf(visit, outlinesDescription(structures), placement);
  const images = volumeImagesOf(visit, before);
  const request = { kind: 'segmentation', structures, derivation, images } as const;
  return { label: 'Outlines', needs: ['recording', 'volume'], request };
};

const keyImages: Planner = (visit) => {
  if (visit.keyImages.length === 0) return undefined;
  const derivation = derivationOf(visit, 'Ultrasound key images', placementOf(visit, 'dicom'));
  const request = { kind: 'keyImages', images: visit.keyImages, derivation } as const;
  return { label: 'Key images', request };
};

const report: Planner = (visit, before) => {
  const placement = placementOf(visit, 'dicom');
  const [structures, own] = [
    structuresIn(visit, placement),
    onImage(markedCalipers(visit), ULTRASOUND),
  ];
  if (structures.length + own.length === 0) return undefined;
  const request = {
    kind: 'report',
    structures,
    calipers: own.map((caliper) => moveCaliper(caliper, placement.usToFrame)),
    images: volumeImagesOf(visit, before),
    segmentation: sourceOf('segmentation', before),
    keyImages: sourceOf('keyImages', before),
    derivation: derivationOf(visit, 'Ultrasound measurements', placement),
  } as const;
  const needs = ['recording', 'volume', 'segmentation', 'keyImages'];
  return { label: 'Measurement report', needs, request };
};

/** Drawing the page takes a browser's fonts. */
const findings: Planner = (visit) => {
  if (ultrasoundOutlines(visit).length === 0 || typeof OffscreenCanvas === 'undefined')
    return undefined;
  const derivation = derivationOf(visit, 'Ultrasound findings', placementOf(visit, 'dicom'));
  return {
    label: 'Findings',
    request: { kind: 'findings', page: findingsPageOf(visit), derivation },
  };
};

/** To the image or, with `toCt`, on to the planning CT that an earlier ultrasound is linked to. */
const registrationTo =
  (image: VisitImage, toCt: boolean): Planner =>
  (visit) => {
    const { link } = treatmentOf(visit, image);
    if (!ownRegistrationOf(visit, image) || !image.source || (toCt && !link)) return undefined;
    const { moving, fixed } = sourcesOf(visit, image);
    const corrections = usedCorrectionsOf(visit, moving.series);
    const images = { moving: movingOf(visit.ultrasound), fixed: image };
    const stored = storedAlignmentOf({ ...visit, fixed: image }, images, corrections, toCt);
    const [sources, modality] =
      toCt && link
        ? [{ moving, fixed: link.ct }, 'CT' as const]
        : [{ moving, fixed }, image.modality];
    const registration = {
      ...(stored as StoredRegistration),
      signature: signatureOf(visit, image),
    };
    const request = { kind: 'registration', registration, sources, modality } as const;
    const studyUid = sources.fixed.series[0]?.identity.StudyInstanceUID;
    return {
      label: toCt ? 'Alignment to the CT' : 'Alignment',
      needs: ['recording'],
      studyUid,
      request,
    };
  };

/** It takes a browser's fonts too. An earlier ultrasound that only served a comparison gets none. */
const alignmentReportOn =
  (image: VisitImage): Planner =>
  (visit) => {
    const isRecord =
      image.modality !== 'US' || visit.treatments[image.id] || signatureOf(visit, image).approved;
    if (!ownRegistrationOf(visit, image) || !isRecord || typeof OffscreenCanvas === 'undefined')
      return undefined;
    const sections = alignmentReportOf({ ...visit, fixed: image }) ?? [];
    const derivation = derivationOf(visit, 'Alignment report', placementOf(visit, 'dicom', image));
    return {
      label: 'Alignment report',
      request: { kind: 'alignmentReport', sections, derivation },
    };
  };

const structureSetOn =
  (image: VisitImage): Planner =>
  (visit) => {
    const [placement, outlines] = [placementOf(visit, 'dicom', image), ultrasoundOutlines(visit)];
    if (
      !placement.image ||
      !image.slices ||
      outlines.length === 0 ||
      involvesApproximate(visit, image)
    )
      return undefined;
    const structures = structuresIn(visit, placement).map((each, at) => ({
      ...each,
      signature: signatureOf(visit, outlines[at]),
    }));
    const own = derivationOf(visit, outlinesDescription(structures), placement);
    const [derivation, plan] = [
      { ...own, identity: image.identity },
      chosenPlanSetOf(visit, image),
    ];
    const options = { plan, alignment: signatureOf(visit, image) };
    const request = {
      kind: 'structureSet',
      structures,
      derivation,
      images: imagesIn(image),
      options,
    } as const;
    // What was stored stays up to date whether or not the plan's contours are open.
    const digest = digestOf({ ...request, options: { ...options, plan: plan?.uid } });
    return { label: plan ? "Structure set, with the plan's" : 'Structure set', request, digest };
  };

const reportOn =
  (image: VisitImage): Planner =>
  (visit) => {
    const [calipers, { identity, frameOfReferenceUid }] = [
      onImage(visit.calipers, image.id),
      image,
    ];
    if (!image.source || calipers.length === 0) return undefined;
    const names = { description: 'Measurements', method: '', record: {} };
    const derivation = { ...names, identity, frameOfReferenceUid };
    const images = imagesIn(image);
    const request = { kind: 'report', structures: [], calipers, images, derivation } as const;
    return { label: 'Measurements on the other image', request };
  };

/** What Restore reads. Without any of the others a visit can still be restored, and those sent again. */
const RESTORED = /^(recording|segmentation|keyImages|report|fixedReport)\b/;

/** It lists only what the archive has confirmed. */
const manifest: Planner = (visit, before) => {
  const objects = before.filter(isStored).map(({ name, studyUid, digest, written }) => {
    const series = (written?.sources ?? []).map(({ seriesInstanceUid, instances }) => ({
      studyUid,
      seriesInstanceUid,
      instances,
    }));
    return [name, { digest, series }];
  });
  const record = recordOf(visit, Object.fromEntries(objects));
  return {
    label: 'Mask, sweeps and settings',
    needs: before.map(({ name }) => name).filter((name) => RESTORED.test(name)),
    request: { kind: 'manifest', record, identity: visit.identity },
  };
};

const plannersOf = ({ images }: ReconstructedVisit): [name: string, Planner][] => [
  ['recording', recording],
  ['volume', volumeOf('volume', 'Volume')],
  ['flow', volumeOf('flow', 'Doppler volume')],
  ['slices', volumeOf('slices', 'Axial slices')],
  ['segmentation', segmentation],
  ['keyImages', keyImages],
  ['report', report],
  ['findings', findings],
  ...images.flatMap((image): [string, Planner][] => [
    [`registration ${image.id}`, registrationTo(image, false)],
    [`registrationToCt ${image.id}`, registrationTo(image, true)],
    [`alignmentReport ${image.id}`, alignmentReportOn(image)],
    [`structureSet ${image.id}`, structureSetOn(image)],
    [`fixedReport ${image.id}`, reportOn(image)],
  ]),
  ['manifest', manifest],
];

/** In the order of storing. */
export const planOf = memoize((visit: ReconstructedVisit): readonly PlannedObject[] => {
  const plan: PlannedObject[] = [];
  for (const [name, planner] of plannersOf(visit)) {
    const object = planner(visit, plan);
    if (!object) continue;
    const { label, request, digest = digestOf(request) } = object;
    const { identity } = 'derivation' in request ? request.derivation : visit;
    const studyUid = object.studyUid ?? identity.StudyInstanceUID ?? '';
    const needs = (object.needs ?? []).filter((need) => plan.some((each) => each.name === need));
    const last = visit.saved.objects[name];
    const written = last?.digest === digest ? last : undefined;
    plan.push({ name, label, studyUid, needs, request, digest, written });
  }
  return plan;
});
