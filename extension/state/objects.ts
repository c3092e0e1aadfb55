// The DICOM objects that Save writes: when each is needed, what it depends on, and how it is
// written.
import { writeRegistrationTask } from '../../src/blobs/alignmentTasks';
import { convertBlobsTask } from '../../src/blobs/blobTasks';
import type { VolumeImages } from '../../src/formats/dicom/derived';
import { VOLUME_DESCRIPTIONS } from '../../src/formats/dicom/derivedNames';
import type { SourceSeries } from '../../src/formats/dicom/identity';
import { describeWrittenTask, writeManifestTask } from '../../src/formats/visit/tasks';
import { moveVolume, type Volume } from '../../src/geometry/grid';
import { moveCaliper } from '../../src/measure/calipers';
import type { SeriesRequest } from '../../src/measure/resultFiles';
import { writeSeriesTask } from '../../src/measure/resultTasks';
import { toCorrections } from '../../src/register/corrections';
import { sourcesOfVolume } from '../../src/register/images';
import { toStored } from '../../src/register/registration';
import { runInWorker, type Job } from '../../src/workers/job';
import { crop } from '../../src/image/crop';
import {
  derivationOf,
  nextSeriesNumber,
  placedStructures,
  volumeImagesOf,
  withWholeByteRows,
} from './derivations';
import type { SaveState } from './derivations';
import {
  isStale,
  movingOf,
  movingSourcesOf,
  ultrasoundOutlines,
  statusOfAlignment,
} from './derived';
import { placementOf } from './placement';
import { shallowEqual } from './memoizeLast';
import type { NamedCaliper, OpenFixed, SavedKind, State, WrittenObject } from './state';
import { usedRanges } from './sweepList';
import { visitOf } from './visitRecord';

type Content = Pick<WrittenObject, 'studyUid' | 'sources' | 'blobs' | 'warnings'>;

interface ObjectKind {
  readonly label: string;
  /** All that its content depends on. Undefined where there is nothing to save. */
  keyOf(work: SaveState): unknown[] | undefined;
  /** What it refers to, which must be stored before it. */
  readonly needs: readonly SavedKind[];
  write(work: SaveState, job: Job): Promise<Content>;
}

async function writeSeries(request: SeriesRequest, job: Job): Promise<Content> {
  const { blobs, source, warnings } = await runInWorker(writeSeriesTask, request, job);
  const studyUid = request.derivation.identity.StudyInstanceUID ?? '';
  return { studyUid, sources: [source], blobs, warnings };
}

async function contentOf(blobs: Blob[], studyUid = '', job: Job): Promise<Content> {
  const sources = await Promise.all(
    blobs.map((blob) => runInWorker(describeWrittenTask, blob, job)),
  );
  return { studyUid, sources, blobs, warnings: [] };
}

const padded = (volume: Volume): Volume =>
  crop(volume, { first: [0, 0, 0], size: withWholeByteRows(volume.grid).size });

function writeVolume(
  kind: 'volume' | 'slices' | 'flow',
  work: SaveState,
  job: Job,
): Promise<Content> {
  const { ultrasound, placement, fixed } = work;
  const derivation = {
    ...derivationOf(
      work,
      kind === 'flow' ? 'Derived ultrasound, Doppler strength' : VOLUME_DESCRIPTIONS[kind],
      kind === 'slices',
    ),
    isFlow: kind === 'flow',
    sources: movingSourcesOf(work).series,
    patientPosition: placement.status && fixed?.patientPosition,
  };
  const own = kind === 'flow' ? (ultrasound.flow as Volume) : ultrasound.volume;
  return writeSeries(
    {
      kind: kind === 'slices' ? kind : 'volume',
      volume: moveVolume(kind === 'slices' ? own : padded(own), placement.usToFrame),
      derivation,
    },
    job,
  );
}

async function writeRecording(work: SaveState, job: Job): Promise<Content> {
  const { identity, frameOfReferenceUid, imported } = work.opened;
  if (!imported) {
    const inOwnFrame = { ...work, saveOptions: { ...work.saveOptions, inFixedCoordinates: false } };
    const placement = placementOf(inOwnFrame, 'dicom');
    return writeVolume('volume', { ...inOwnFrame, placement, written: {} }, job);
  }
  const masks = work.recordings.map(({ sweep }) => sweep.mask);
  const conversion = { ...imported, masks, identity, frameOfReferenceUid };
  const converted = await runInWorker(convertBlobsTask, conversion, job);
  return contentOf(
    converted.map(({ blob }) => blob),
    identity.StudyInstanceUID,
    job,
  );
}

async function writeRegistration(work: SaveState, job: Job): Promise<Content> {
  const { registration, recordings, sweepList, steady, ultrasound } = work;
  const [fixed, moving] = [work.fixed as OpenFixed, movingSourcesOf(work)];
  const corrections =
    recordings.length > 0 ? toCorrections(usedRanges(sweepList), moving.series, steady) : undefined;
  const images = { moving: movingOf(ultrasound), fixed };
  const input = {
    registration: toStored(registration as NonNullable<typeof registration>, images, corrections),
    sources: { moving, fixed: sourcesOfVolume(fixed) },
    modality: fixed.modality,
  };
  const blob = await runInWorker(writeRegistrationTask, input, job);
  return contentOf([blob], fixed.identity.StudyInstanceUID, job);
}

const sourceOf = (kind: SavedKind, work: SaveState): SourceSeries | undefined =>
  currentObject(kind, work)?.sources[0];

const savedVolumeImages = (work: SaveState): VolumeImages =>
  volumeImagesOf(work, sourceOf('volume', work) as SourceSeries);

function fixedImages({ fixed }: SaveState): VolumeImages {
  const { grid, identity, source, slices } = fixed as OpenFixed;
  return { grid, identity, source, slices };
}

const calipersOn = (image: NamedCaliper['image'], { calipers }: SaveState): NamedCaliper[] =>
  calipers.filter((caliper) => caliper.image === image);

const outlineNames = (work: SaveState): string =>
  `Ultrasound: ${ultrasoundOutlines(work)
    .map(({ name }) => name)
    .join(', ')}`;

function writeReport(work: SaveState, job: Job): Promise<Content> {
  const request = {
    kind: 'report',
    structures: placedStructures(work),
    calipers: calipersOn('ultrasound', work).map((c) => moveCaliper(c, work.placement.usToFrame)),
    images: savedVolumeImages(work),
    segmentation: sourceOf('segmentation', work),
    keyImages: sourceOf('keyImages', work),
    derivation: derivationOf(work, 'Ultrasound measurements'),
  } as const;
  return writeSeries(request, job);
}

function writeFixedReport(work: SaveState, job: Job): Promise<Content> {
  const { identity, frameOfReferenceUid } = work.fixed as OpenFixed;
  const names = { description: 'Measurements', seriesNumber: nextSeriesNumber(work) };
  const derivation = { ...names, identity, frameOfReferenceUid, method: '', record: {} };
  const calipers = calipersOn('fixed', work);
  return writeSeries(
    { kind: 'report', structures: [], calipers, images: fixedImages(work), derivation },
    job,
  );
}

async function writeManifest(work: SaveState, job: Job): Promise<Content> {
  const objects = RESULT_KINDS.flatMap((kind) => {
    const { sources = [], studyUid = '' } = currentObject(kind, work) ?? {};
    return sources.length > 0 ? [[kind, sources.map((each) => ({ studyUid, ...each }))]] : [];
  });
  const { identity } = work.opened;
  const request = {
    visit: visitOf(work, Object.fromEntries(objects)),
    identity,
    seriesNumber: nextSeriesNumber(work),
  };
  const { blob, source } = await runInWorker(writeManifestTask, request, job);
  const studyUid = identity.StudyInstanceUID ?? '';
  return { studyUid, sources: [source], blobs: [blob], warnings: [] };
}

const placementKey = ({ placement }: SaveState): unknown[] => [
  placement.usToFrame.map((value) => Math.round(1e6 * value)).join(),
  placement.frameOfReferenceUid,
  placement.status,
];

const reconstructionKey = ({
  opened,
  recordings,
  sweepList,
  steady,
  options,
}: SaveState): unknown[] => [opened, recordings, sweepList, steady, options];

const volumeKey = (work: SaveState): unknown[] => [
  ...reconstructionKey(work),
  ...placementKey(work),
];

const keyIfAny = (items: readonly unknown[], rest: unknown[]): unknown[] | undefined =>
  items.length > 0 ? [...rest, ...items] : undefined;

/** In the order of storing. */
export const OBJECT_KINDS: Record<SavedKind, ObjectKind> = {
  // An import is stored once. A later change of its mask goes into the manifest.
  recording: {
    label: 'Recording',
    needs: [],
    keyOf: ({ opened }) =>
      opened.imported || (opened.volume && !opened.volume.source) ? [opened] : undefined,
    write: writeRecording,
  },
  volume: {
    label: 'Volume',
    needs: ['recording'],
    keyOf: volumeKey,
    write: (work, job) => writeVolume('volume', work, job),
  },
  flow: {
    label: 'Doppler volume',
    needs: ['recording'],
    keyOf: (work) => work.ultrasound.flow && volumeKey(work),
    write: (work, job) => writeVolume('flow', work, job),
  },
  slices: {
    label: 'Axial slices',
    needs: ['recording'],
    keyOf: (work) => (work.saveOptions.withSlices ? volumeKey(work) : undefined),
    write: (work, job) => writeVolume('slices', work, job),
  },
  registration: {
    label: 'Alignment',
    needs: ['recording'],
    keyOf(work) {
      const { registration, fixed, recordings, sweepList, steady } = work;
      const key = [registration, statusOfAlignment(work), fixed, recordings, sweepList, steady];
      return registration && fixed?.source ? key : undefined;
    },
    write: writeRegistration,
  },
  segmentation: {
    label: 'Outlines',
    needs: ['volume'],
    keyOf: (work) => keyIfAny(ultrasoundOutlines(work), volumeKey(work)),
    write(work, job) {
      const derivation = derivationOf(work, outlineNames(work));
      const [structures, images] = [placedStructures(work), savedVolumeImages(work)];
      return writeSeries({ kind: 'segmentation', structures, derivation, images }, job);
    },
  },
  structureSet: {
    label: 'Structure set',
    needs: [],
    keyOf: (work) =>
      work.placement.status && work.fixed?.slices
        ? keyIfAny(ultrasoundOutlines(work), [work.fixed, ...placementKey(work)])
        : undefined,
    write(work, job) {
      const derivation = derivationOf(work, outlineNames(work), true);
      const [structures, images] = [placedStructures(work), fixedImages(work)];
      return writeSeries({ kind: 'structureSet', structures, derivation, images }, job);
    },
  },
  keyImages: {
    label: 'Key images',
    needs: [],
    keyOf: ({ keyImages }) => keyIfAny(keyImages, []),
    write(work, job) {
      const derivation = derivationOf(work, 'Ultrasound key images');
      return writeSeries({ kind: 'keyImages', images: work.keyImages, derivation }, job);
    },
  },
  report: {
    label: 'Measurement report',
    needs: ['volume', 'segmentation', 'keyImages'],
    keyOf: (work) =>
      keyIfAny(
        [...ultrasoundOutlines(work), ...calipersOn('ultrasound', work)],
        [...volumeKey(work), ...work.keyImages],
      ),
    write: writeReport,
  },
  fixedReport: {
    label: 'Measurements on the other image',
    needs: [],
    keyOf: (work) => work.fixed?.source && keyIfAny(calipersOn('fixed', work), [work.fixed]),
    write: writeFixedReport,
  },
  manifest: {
    label: 'Mask, sweeps and settings',
    needs: ['recording', 'volume', 'segmentation', 'report', 'fixedReport'],
    keyOf: (work) => [
      work.registration,
      work.landmarks,
      ...RESULT_KINDS.flatMap((kind) => [kind, ...(OBJECT_KINDS[kind].keyOf(work) ?? [])]),
    ],
    write: writeManifest,
  },
};

const KINDS = Object.keys(OBJECT_KINDS) as SavedKind[];
const RESULT_KINDS = KINDS.filter((kind) => kind !== 'recording' && kind !== 'manifest');

/** Undefined while there is no volume, or it is out of date. */
export function saveStateOf(state: State): SaveState | undefined {
  const { opened, ultrasound } = state;
  if (!opened || !ultrasound || isStale(state)) return undefined;
  return { ...state, opened, ultrasound, placement: placementOf(state, 'dicom') };
}

export const kindsToSave = (work: SaveState): SavedKind[] =>
  KINDS.filter((kind) => OBJECT_KINDS[kind].keyOf(work));

/** The written object of this kind, if it is still up to date. */
export function currentObject(kind: SavedKind, work: SaveState): WrittenObject | undefined {
  const [written, key] = [work.written[kind], OBJECT_KINDS[kind].keyOf(work)];
  return written && key && shallowEqual(written.key, key) ? written : undefined;
}

export function isStored(kind: SavedKind, work: SaveState): boolean {
  const written = currentObject(kind, work);
  return written !== undefined && written.storedCount === written.blobs.length;
}
