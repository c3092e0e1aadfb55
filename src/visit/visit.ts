// The visit: one plain, immutable value that holds all work on one ultrasound. The functions in this
// folder take a visit and give a new one. Geometry is in the ultrasound's coordinates (the tracker's
// reference) unless it names another image.
import type { ReadRequest } from '../blobs/blobTasks';
import type { Identity, SourceSeries } from '../formats/dicom/identity';
import type { RegisteredImages } from '../formats/dicom/registration';
import type { LandmarkPair } from '../formats/tables/landmarkTable';
import type { ReadOptions } from '../formats/values/readOptions';
import type { Recording } from '../formats/values/recording';
import type { Caliper, KeyImage } from '../formats/values/report';
import type { Structure } from '../formats/values/structure';
import type { Signature, Treatment } from '../formats/values/treatment';
import type { SeriesReference } from '../formats/visit/record';
import type { Affine } from '../geometry/affine';
import type { Volume } from '../geometry/grid';
import type { Vec3 } from '../geometry/vector';
import type { Size } from '../measure/history';
import type { Outline } from '../measure/outline';
import type { ReconstructOptions } from '../reconstruct/options';
import type { Reconstruction } from '../reconstruct/reconstruct';
import type { FixedImage, MovingImage, UltrasoundVolume } from '../register/images';
import type { Registration } from '../register/registration';
import type { SteadyReport } from '../steady/report';
import type { Sweep } from '../sweep/sweep';
import type { SweepList } from './sweepList';

/** The ID of the visit's own ultrasound among its images. */
export const ULTRASOUND = 'ultrasound';

/** What the volume is reconstructed from. */
export interface VolumeInputs {
  readonly recordings: readonly Recording[];
  readonly sweepList: SweepList;
  readonly steady: boolean;
  readonly options: ReconstructOptions;
}

export interface CorrectedSweeps {
  /** None for a finished volume. */
  readonly sweeps: readonly Sweep[];
  /** How far steadying moved each recording's frames. */
  readonly steadying?: readonly SteadyReport[];
}

export interface Ultrasound extends CorrectedSweeps {
  /** What it was made from, which the visit's may since have left behind. */
  readonly inputs: VolumeInputs;
  readonly volume: Volume;
  /** The strength of colour Doppler, on the same grid. */
  readonly flow?: Volume;
  readonly reconstruction?: Reconstruction;
  /** How long it took. Absent if it was built during a download. */
  readonly seconds?: number;
  /** Rigid. Stands the ultrasound upright in its own views, whatever its alignment. */
  readonly referenceToWorld: Affine;
}

/** A CT, an MR or an earlier ultrasound. */
export interface VisitImage extends FixedImage {
  /** The same whenever the same voxels are opened. */
  readonly id: string;
  readonly label: string;
  /** What its reader was told. */
  readonly options?: ReadOptions;
  /** For an earlier visit: the save that it was rebuilt from. */
  readonly save?: SeriesReference;
}

/** From the millimetres of one image to those of another. */
export interface ImageRegistration {
  readonly movingId: string;
  readonly fixedId: string;
  readonly registration: Registration;
}

/** Outlines with one tracking UID are one lesion, in whichever images they lie. */
export interface NamedOutline extends Outline, Structure {
  /** Stays through edits. */
  readonly id: string;
  /** The ID of the image in whose coordinates it lies. It moves only with that image. */
  readonly image: string;
  /** The digest of the sweeps that it was drawn on. */
  readonly drawnOn?: string;
  /** It has been changed with the brush or the eraser. */
  readonly isEdited?: boolean;
  /** Set on an outline made by a click, for as long as its threshold can be changed. */
  readonly click?: { readonly seedMm: Vec3; readonly range: readonly [number, number] };
  /** The same lesion at its earlier visits, the oldest first. */
  readonly history?: readonly Size[];
}

export interface NamedCaliper extends Caliper {
  /** Stays through edits. */
  readonly uid: string;
  /** The ID of its image. Undefined on a series that is no part of the visit, where it is not saved. */
  readonly image?: string;
  /** On such a series: the value as the viewer states it, and whether that is in millimetres. */
  readonly stated?: { readonly text: string; readonly isCalibrated: boolean };
}

/** DICOM that has been written. A second try sends the same instances, and so makes no duplicates. */
export interface WrittenObject {
  /** Of all that its writer was given. */
  readonly digest: string;
  readonly seriesNumber: number;
  readonly sources: readonly SourceSeries[];
  /** The instances that the archive has not confirmed. */
  readonly pending: readonly Blob[];
  readonly warnings: readonly string[];
}

/** A part of the user's work, by its name on screen, with a digest of its content. */
export type WorkPart = readonly [name: string, digest: string];

/** What the archive has confirmed. Whether a visit is saved is found by comparing it with this. */
export interface SavedState {
  readonly objects: Readonly<Partial<Record<string, WrittenObject>>>;
  /** The work as it was last opened or saved. */
  readonly work: readonly WorkPart[];
}

export interface Visit extends VolumeInputs {
  /** The patient and study that results are filed under. */
  readonly identity: Identity;
  /** The files name nobody, and the user has not yet confirmed that they are this patient's. */
  readonly isIdentityAssumed: boolean;
  /** That of the files, or a new one where they have none. */
  readonly frameOfReferenceUid: string;
  /** The files of recordings that the archive does not hold. */
  readonly imported?: ReadRequest;
  /** A finished volume, in place of recordings. */
  readonly finished?: UltrasoundVolume;
  /** The last reconstruction. */
  readonly ultrasound?: Ultrasound;

  readonly images: readonly VisitImage[];
  /** The one of them that the ultrasound is shown with, aligned to and saved in the coordinates of. */
  readonly fixed?: VisitImage;
  readonly registrations: readonly ImageRegistration[];
  /** Each pair has the ID of its fixed image. */
  readonly landmarks: readonly (LandmarkPair & { readonly image: string })[];
  readonly outlines: readonly NamedOutline[];
  readonly calipers: readonly NamedCaliper[];
  readonly keyImages: readonly KeyImage[];
  /** The plan, room and target of a fraction, by the ID of its fixed image. */
  readonly treatments: Readonly<Record<string, Treatment>>;
  /** Who made and approved each alignment and outline. */
  readonly signatures: Readonly<Record<string, Signature>>;

  readonly saveOptions: {
    readonly inFixedCoordinates: boolean;
    readonly withSlices: boolean;
    /** The plan's structure set that ours is to include, and the series that it lies on. */
    readonly planSet?: { readonly uid: string; readonly seriesUid: string };
  };
  readonly saved: SavedState;
}

/** A visit whose volume is the one that its facts describe. */
export type ReconstructedVisit = Visit & { readonly ultrasound: Ultrasound };

/** Every key is named, so that this replaces all of another visit when it is spread over it. */
export const EMPTY_VISIT: Visit = {
  identity: {},
  isIdentityAssumed: false,
  frameOfReferenceUid: '',
  imported: undefined,
  finished: undefined,
  recordings: [],
  sweepList: [],
  steady: false,
  options: {},
  ultrasound: undefined,
  images: [],
  fixed: undefined,
  registrations: [],
  landmarks: [],
  outlines: [],
  calipers: [],
  keyImages: [],
  treatments: {},
  signatures: {},
  saveOptions: { inFixedCoordinates: true, withSlices: false },
  saved: { objects: {}, work: [] },
};

export const SWEEP_INPUTS = ['recordings', 'sweepList', 'steady'] as const;

export const isMadeFrom = (ultrasound: Ultrasound | undefined, inputs: VolumeInputs): boolean =>
  [...SWEEP_INPUTS, 'options' as const].every((key) => ultrasound?.inputs[key] === inputs[key]);

export const isReconstructed = (visit: Visit): visit is ReconstructedVisit =>
  Boolean(visit.finished) || isMadeFrom(visit.ultrasound, visit);

export const movingOf = ({ sweeps, volume }: Ultrasound): MovingImage =>
  sweeps.length > 0 ? { sweeps } : { volume };

/** Whether the ultrasound itself is not in the archive until it has been saved. */
export const needsStoring = ({ imported, finished }: Visit): boolean =>
  Boolean(imported || (finished && !finished.source));

/** The ultrasound as DICOM holds it. An import has no series until it has been written. */
export function movingSourcesOf(visit: Visit): RegisteredImages & { frameOfReferenceUid: string } {
  const { identity, frameOfReferenceUid, finished, recordings, saved } = visit;
  const sources = needsStoring(visit)
    ? (saved.objects.recording?.sources ?? [])
    : [finished ?? [], recordings].flat().map(({ source }) => source);
  return { frameOfReferenceUid, series: sources.map((source) => ({ identity, source })) };
}

/** Those that lie in the image with this ID. */
export const onImage = <Item extends { readonly image?: string }>(
  items: readonly Item[],
  id: string | undefined,
): Item[] => items.filter(({ image }) => image !== undefined && image === id);

export const ultrasoundOutlines = ({ outlines }: Visit): NamedOutline[] =>
  onImage(outlines, ULTRASOUND);
