// The DICOM series that the session's work becomes. Each is written once for as long as that work
// stays the same, so a second try sends the same instances and makes no duplicates.
import { InputError } from '../../src/common/errors';
import type { Derivation, VolumeImages } from '../../src/formats/dicom/derived';
import { FIRST_SERIES_NUMBER, VOLUME_DESCRIPTIONS } from '../../src/formats/dicom/derivedNames';
import type { Identity } from '../../src/formats/dicom/identity';
import { instancesOf } from '../../src/formats/dicom/registration';
import { moveStructure } from '../../src/formats/structure';
import { moveVolume } from '../../src/geometry/grid';
import type { SeriesBlobs, SeriesRequest } from '../../src/measure/resultFiles';
import { writeSeriesTask } from '../../src/measure/resultTasks';
import { describeReconstruction, type Made } from '../../src/reconstruct/describe';
import { runInWorker, type Job } from '../../src/workers/job';
import { identityOfInstance } from '../host/identity';
import type { Instance } from '../host/ohif';
import type { SessionState, ShownVolume } from '../session/session';
import { bare } from '../session/structures';
import { sourcesOf, type Placement } from './placement';

export type Kind = SeriesRequest['kind'];

/** In the order of storing: what is referred to comes first. */
export const KINDS: Record<
  Kind,
  { readonly label: string; readonly hint: string; readonly fileName: string }
> = {
  volume: { label: 'Volume', hint: 'Enhanced US Volume, for the archive', fileName: 'volume' },
  slices: { label: 'Axial slices', hint: 'For a planning system', fileName: 'slices' },
  segmentation: { label: 'Segmentation', hint: 'SEG, on the volume', fileName: 'segmentation' },
  structureSet: {
    label: 'Structure set',
    hint: "RT Structure Set, on the CT's slices",
    fileName: 'structure-set',
  },
};

export interface Written extends SeriesBlobs {
  readonly studyUid: string;
  /** How many of its instances the PACS has taken. */
  storedCount: number;
}

export const isStored = (written: Written | undefined): boolean =>
  written !== undefined && written.storedCount === written.blobs.length;

/** The session at one moment. */
export interface Work {
  readonly state: SessionState;
  readonly shown: ShownVolume;
  readonly made: Made;
  readonly placement: Placement;
}

export interface Objects {
  find(kind: Kind, work: Work): Written | undefined;
  write(kind: Kind, work: Work, job: Job): Promise<Written>;
  /** Notes that the PACS has this work already. */
  adopt(kind: Kind, work: Work, written: Written): void;
}

/** All that an object's content depends on. */
function keyOf(kind: Kind, { state, shown, placement }: Work): unknown[] {
  const { toFrame, frameOfReferenceUid, record } = placement;
  const sources = instancesOf(sourcesOf(state)).map(({ sopInstanceUid }) => sopInstanceUid);
  const place = [
    toFrame.map((value) => Math.round(1e6 * value)).join(),
    frameOfReferenceUid,
    Boolean(record.untrusted),
  ];
  if (kind === 'structureSet') return [...place, state.ct, ...state.structures];
  return [...place, shown, sources.join(), ...(kind === 'segmentation' ? state.structures : [])];
}

function volumeImagesOf(
  { shown, placement }: Work,
  identity: Identity,
  { source }: Written,
): VolumeImages {
  const { grid } = moveVolume(shown.volume, placement.toFrame);
  const slices = Array.from({ length: grid.size[2] }, (_, z) => ({
    ...source.instances[0],
    frameNumber: z + 1,
  }));
  return { grid, identity, source, slices };
}

function requestFor(kind: Kind, work: Work, volume: Written | undefined): SeriesRequest {
  const { state, shown, made, placement } = work;
  const { ct } = state;
  const own = identityOfInstance(state.study as Instance);
  // A planning system looks for these in the CT's study.
  const isForPlanning = placement.isCt && (kind === 'slices' || kind === 'structureSet');
  const numbers = state.series.map(({ instances }) => Number(instances[0]?.SeriesNumber) || 0);
  const derivation: Derivation = {
    identity: isForPlanning && ct ? ct.identity : own,
    frameOfReferenceUid: placement.frameOfReferenceUid,
    seriesNumber:
      Math.max(FIRST_SERIES_NUMBER - 1, ...numbers) + 1 + Object.keys(KINDS).indexOf(kind),
    description: `Ultrasound: ${state.structures.map(({ name }) => name).join(', ')}`,
    method: `${describeReconstruction(made)} ${placement.words}`,
    record: { ...placement.record, reconstruction: made },
  };
  if (kind === 'volume' || kind === 'slices') {
    const patientPosition = placement.isCt ? ct?.patientPosition : undefined;
    const more = {
      description: VOLUME_DESCRIPTIONS[kind],
      sources: sourcesOf(state).series,
      patientPosition,
    };
    return {
      kind,
      volume: moveVolume(shown.volume, placement.toFrame),
      derivation: { ...derivation, ...more },
    };
  }
  const structures = state.structures.map((structure) =>
    moveStructure(bare(structure), placement.toFrame),
  );
  if (kind === 'segmentation' && volume)
    return { kind, structures, derivation, images: volumeImagesOf(work, own, volume) };
  if (!ct || !placement.isCt)
    throw new InputError("A structure set lies on a CT's slices. Align to one first.");
  const { grid, identity, source, slices } = ct;
  return { kind, structures, derivation, images: { grid, identity, source, slices } };
}

export function createObjects(): Objects {
  // Only the latest of each kind, as each holds its pixels.
  const known = new Map<Kind, { readonly key: unknown[]; readonly written: Written }>();
  const find: Objects['find'] = (kind, work) => {
    const [entry, key] = [known.get(kind), keyOf(kind, work)];
    const isSame =
      entry?.key.length === key.length && key.every((part, at) => part === entry.key[at]);
    return isSame ? entry.written : undefined;
  };
  const adopt: Objects['adopt'] = (kind, work, written) => {
    // A segmentation names its volume, and is void once that has been replaced.
    if (kind === 'volume') known.delete('segmentation');
    known.set(kind, { key: keyOf(kind, work), written });
  };
  const write: Objects['write'] = async (kind, work, job) => {
    const old = find(kind, work);
    if (old) return old;
    const request = requestFor(
      kind,
      work,
      kind === 'segmentation' ? await write('volume', work, job) : undefined,
    );
    const series = await runInWorker(writeSeriesTask, request, job);
    const written = {
      ...series,
      studyUid: request.derivation.identity.StudyInstanceUID ?? '',
      storedCount: 0,
    };
    adopt(kind, work, written);
    return written;
  };
  return { find, write, adopt };
}
