// Between a visit and the record in its manifest, which holds what no standard object does.
import { InputError } from '../common/errors';
import { checkOptions } from '../common/options';
import type { Identity, SourceSeries } from '../formats/dicom/identity';
import { maskOf, runsOf, RECORD_VERSION } from '../formats/visit/record';
import type { SeriesReference, VisitRecord } from '../formats/visit/record';
import {
  column,
  compose,
  fromRows,
  IDENTITY,
  invert,
  toRows,
  translation,
} from '../geometry/affine';
import { voxelCount, type Grid, type Volume } from '../geometry/grid';
import { isRigid } from '../geometry/rigid';
import { perAxis } from '../geometry/vector';
import { reachesBeyond } from '../image/resample';
import { storedOptionsSchema } from '../reconstruct/options';
import { fromStored, toStored } from '../register/registration';
import type { MaskShape } from '../sweep/mask';
import { digestOf } from './digest';
import { structureOf } from './placement';
import { correctionsOf, sweepListOf } from './sweepList';
import { movingOf, movingSourcesOf, onImage, ultrasoundOutlines } from './visit';
import type { ReconstructedVisit, Visit, VisitImage } from './visit';

export const mismatchError = (): InputError =>
  new InputError(
    'The saved work does not fit its recordings. Open its parts one by one, under Save.',
  );

const referenceTo = (
  { StudyInstanceUID: studyUid = '' }: Identity,
  { seriesInstanceUid, instances }: SourceSeries,
): SeriesReference => ({ studyUid, seriesInstanceUid, instances });

/** Whether the voxels of one grid are voxels of the other. */
function sharesLattice(part: Grid, whole: Grid): boolean {
  const toWhole = compose(invert(whole.indexToWorld), part.indexToWorld);
  const back = translation(perAxis((axis) => -Math.round(column(toWhole, 3)[axis])));
  return compose(back, toWhole).every((value, at) => Math.abs(value - IDENTITY[at]) < 1e-3);
}

export function recordOf(visit: ReconstructedVisit, objects: VisitRecord['objects']): VisitRecord {
  const { identity, recordings, images, ultrasound } = visit;
  const { series } = movingSourcesOf(visit);
  const recorded = series.flatMap(({ source }) => (source ? referenceTo(identity, source) : []));
  return {
    version: RECORD_VERSION,
    objects: { ...objects, recording: { series: recorded } },
    masks: recordings.map(({ sweep, maskShape }) => ({
      runs: runsOf(sweep.mask),
      shape: maskShape && { ...maskShape },
    })),
    corrections: visit.finished ? undefined : correctionsOf(visit, series),
    options: checkOptions(storedOptionsSchema, visit.options),
    volume: { size: ultrasound.volume.grid.size, digest: digestOf(ultrasound.volume.voxels) },
    images: images.map(({ id, label, modality, identity: its, source, options, save }) => ({
      ...{ id, label, modality, save, options: options && { ...options } },
      series: source && referenceTo(its, source),
      treatment: visit.treatments[id],
      // A report can refer only to DICOM.
      calipers: source ? [] : onImage(visit.calipers, id).map((each) => ({ ...each })),
    })),
    fixedId: visit.fixed?.id,
    signatures: visit.signatures,
    registrations: visit.registrations.map(({ movingId, fixedId, registration }) => {
      const fixed = images.find(({ id }) => id === fixedId) as VisitImage;
      const stored = toStored(registration, { moving: movingOf(ultrasound), fixed });
      return { ...stored, movingId, fixedId, usToFixed: toRows(stored.usToFixed) };
    }),
    landmarks: visit.landmarks.map(({ image, usMm, fixedMm, leftOut = false }) => ({
      image,
      pointsMm: [...usMm, ...fixedMm],
      leftOut,
    })),
    outlines: ultrasoundOutlines(visit).map((outline) => {
      const { mask, ...facts } = structureOf(outline);
      const { size, indexToWorld } = mask.grid;
      // The segmentation resamples a mask that was drawn at another spacing, and cuts one that reaches beyond it.
      const { grid } = ultrasound.volume;
      if (sharesLattice(mask.grid, grid) && !reachesBeyond(mask.grid, grid)) return facts;
      return {
        ...facts,
        mask: { size, indexToWorld: toRows(indexToWorld), runs: runsOf(mask.voxels) },
      };
    }),
    saveOptions: visit.saveOptions,
  };
}

export function storedMaskOf({ mask }: VisitRecord['outlines'][number]): Volume | undefined {
  if (!mask) return undefined;
  const grid = { size: mask.size, indexToWorld: fromRows(mask.indexToWorld) };
  const voxels = maskOf(mask.runs, voxelCount(grid));
  if (voxels) return { grid, voxels };
  throw mismatchError();
}

/** With the masks, corrections and settings that the volume was reconstructed with. */
export function withRecordedInputs(visit: Visit, record: VisitRecord): Visit {
  const { masks, corrections, saveOptions } = record;
  const recordings = visit.recordings.map((recording, at) => {
    const [{ sweep }, saved] = [recording, masks[at]];
    const mask = saved && maskOf(saved.runs, sweep.mask.length);
    if (saved && !mask) throw mismatchError();
    if (!mask || mask.every((kept, n) => kept === sweep.mask[n])) return recording;
    const maskShape = saved.shape as MaskShape | undefined;
    return { ...recording, sweep: { ...sweep, mask }, maskShape, maskSource: 'user' as const };
  });
  return {
    ...visit,
    recordings,
    sweepList: corrections ? sweepListOf(corrections, recordings) : visit.sweepList,
    steady: corrections?.steady ?? false,
    options: checkOptions(storedOptionsSchema, record.options),
    saveOptions,
  };
}

/** `ids` has the present ID of each image of the record that could be opened. */
export function recordedAlignments(
  { registrations, landmarks, images, signatures }: VisitRecord,
  ids: ReadonlyMap<string, string>,
): Pick<Visit, 'registrations' | 'landmarks' | 'treatments' | 'signatures'> {
  const planned = images.flatMap(({ id, treatment }) =>
    treatment && ids.has(id) ? [[ids.get(id), treatment]] : [],
  );
  return {
    treatments: Object.fromEntries(planned),
    signatures,
    registrations: registrations.flatMap((stored) => {
      const [movingId, fixedId] = [ids.get(stored.movingId), ids.get(stored.fixedId)];
      const usToFixed = fromRows(stored.usToFixed);
      if (!isRigid(usToFixed)) throw mismatchError();
      if (!movingId || !fixedId) return [];
      return { movingId, fixedId, registration: fromStored({ ...stored, usToFixed }) };
    }),
    landmarks: landmarks.flatMap(({ pointsMm, leftOut, ...pair }) => {
      const image = ids.get(pair.image);
      const [usMm, fixedMm] = [0, 3].map((first) => perAxis((axis) => pointsMm[first + axis]));
      return image ? { image, usMm, fixedMm, leftOut } : [];
    }),
  };
}
