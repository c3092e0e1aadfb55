// The state of a session. Only the functions in actions/ change it, and derived.ts computes the
// rest from it. Geometry is in the ultrasound's coordinates (the tracker's reference) unless its
// name says otherwise.
import type { BlobFile, ReadRequest } from '../../src/blobs/blobTasks';
import type { Identity, SourceSeries } from '../../src/formats/dicom/identity';
import type { OptionRequest, ReadOptions } from '../../src/formats/values/readOptions';
import type { Recording } from '../../src/recording/readRecordings';
import type { Caliper, KeyImage } from '../../src/formats/values/report';
import type { Structure } from '../../src/formats/values/structure';
import type { LandmarkPair } from '../../src/formats/tables/landmarkTable';
import type { ListedFile } from '../../src/formats/visit/manifest';
import type { Affine } from '../../src/geometry/affine';
import type { Volume } from '../../src/geometry/grid';
import type { Vec3 } from '../../src/geometry/vector';
import type { Outline } from '../../src/measure/outline';
import type { PriorMeasurement } from '../../src/measure/reportText';
import type { ReconstructOptions } from '../../src/reconstruct/options';
import type { Reconstruction } from '../../src/reconstruct/reconstruct';
import type { FixedImage, UltrasoundVolume } from '../../src/register/images';
import type { RegistrationResult } from '../../src/register/registerImages';
import type { Registration } from '../../src/register/registration';
import type { SteadyReport } from '../../src/steady/report';
import type { Sweep } from '../../src/sweep/sweep';
import type { FoundSeries } from '../host/search';
import type { Series } from '../host/studySeries';
import type { Display } from './display';
import type { SweepList } from './sweepList';

export type ImageName = 'ultrasound' | 'fixed';

/** Where the ultrasound comes from: a series of the study, files, or a cine with files for its poses. */
export interface Source {
  readonly series?: Series;
  readonly files: readonly BlobFile[];
  readonly options?: ReadOptions;
}

/** The ultrasound as it was opened. */
export interface Opened {
  readonly source: Source;
  /** The patient and study that results are filed under. */
  readonly identity: Identity;
  /** That of the files, or a new one where they have none. */
  readonly frameOfReferenceUid: string;
  /** All that was read, if it is an import of recordings that the PACS does not hold. */
  readonly imported?: ReadRequest;
  /** A finished volume, in place of recordings. */
  readonly volume?: UltrasoundVolume;
}

/** What the volume is reconstructed from. */
export interface VolumeInputs {
  readonly recordings: readonly Recording[];
  readonly sweepList: SweepList;
  readonly steady: boolean;
  readonly options: ReconstructOptions;
}

/** The displayed ultrasound. It lags behind the facts while a new volume is computed. */
export interface Ultrasound {
  readonly inputs: VolumeInputs;
  /** Corrected. None for a finished volume. */
  readonly sweeps: readonly Sweep[];
  readonly volume: Volume;
  /** The strength of colour Doppler, on the same grid. */
  readonly flow?: Volume;
  readonly reconstruction?: Reconstruction;
  /** How far steadying moved each recording's frames. */
  readonly steadying?: readonly SteadyReport[];
  /** Absent if it was built during the download. */
  readonly seconds?: number;
  /** Rigid. Stands the ultrasound upright in its own viewports, whatever its alignment. */
  readonly referenceToWorld: Affine;
}

export interface OpenFixed extends FixedImage {
  readonly label: string;
}

export interface NamedOutline extends Outline, Structure {
  /** Stays through edits. */
  readonly id: string;
  /** It lies in this image's coordinates, and moves only with it. */
  readonly image: ImageName;
  /** The sweeps that it was drawn on. */
  readonly sweeps?: readonly Sweep[];
  /** Set on an outline made by a click, for as long as its threshold can be changed. */
  readonly click?: { readonly seedMm: Vec3; readonly range: readonly [number, number] };
  /** The same lesion at an earlier visit, with its date as in DICOM. */
  readonly earlier?: PriorMeasurement;
}

export interface NamedCaliper extends Caliper {
  /** The id in the host's measurement service. */
  readonly uid: string;
  /** Undefined on another series of the study, which we know nothing of. */
  readonly image?: ImageName;
  /** On another series, the value as the host states it. */
  readonly hostText?: string;
}

/** What Undo takes back. Calipers have steps of their own in the same history. */
export interface UndoableFacts extends VolumeInputs {
  readonly registration?: Registration;
  readonly landmarks: readonly LandmarkPair[];
  readonly outlines: readonly NamedOutline[];
  readonly keyImages: readonly KeyImage[];
}

export type SavedKind =
  | 'recording'
  | 'volume'
  | 'flow'
  | 'slices'
  | 'registration'
  | 'segmentation'
  | 'structureSet'
  | 'keyImages'
  | 'report'
  | 'fixedReport'
  | 'manifest';

/** DICOM that has been written. A second try sends the same instances, and so makes no duplicates. */
export interface WrittenObject {
  /** All that its content depends on. */
  readonly key: readonly unknown[];
  readonly studyUid: string;
  readonly seriesNumber: number;
  readonly sources: readonly SourceSeries[];
  /** None for an object that was found in the PACS. */
  readonly blobs: readonly Blob[];
  /** How many of the blobs the PACS has taken. */
  readonly storedCount: number;
  readonly warnings: readonly string[];
}

/** Work that was saved before, and can be restored. */
export interface SavedVisit extends Required<Pick<ListedFile, 'visit' | 'savedAt'>> {
  /** For one that was downloaded: its files. */
  readonly files?: readonly ListedFile[];
}

/** A long-running task. Starting one replaces any other of the same name. */
export type ActivityName =
  | 'open'
  | 'reconstruct'
  | 'sweeps'
  | 'search'
  | 'searchSaved'
  | 'align'
  | 'outline'
  | 'save'
  | 'restore'
  | 'dialog';

export type Activity =
  | { readonly is: 'running'; readonly label: string; readonly share?: number }
  | {
      readonly is: 'cancelled' | 'failed';
      readonly message: string;
      readonly error?: unknown;
      retry(): void;
    };

export interface Question {
  readonly title: string;
  readonly text: string;
  /** Cancel is added. */
  readonly answers: readonly string[];
  /** With the answer's index, or nothing for Cancel. */
  answer(index?: number): void;
}

export interface State extends UndoableFacts {
  /** Undefined at the start page, and until the host has read the study. */
  readonly study?: Identity;
  /** False until the host has set the route up. */
  readonly isReady: boolean;
  readonly series: readonly Series[];
  /** Of all the patient's studies. Undefined until the first answer. */
  readonly found?: readonly FoundSeries[];
  /** Newest first. */
  readonly savedVisits: readonly SavedVisit[];
  /** Stored registrations that name the open ultrasound, newest first. */
  readonly savedRegistrations: readonly (BlobFile & { readonly uids: readonly string[] })[];

  /** The source last asked for, until it is open. It stays after a failure, for files to be added. */
  readonly requested?: Source;
  /** What the reader of the requested files needs to be told. */
  readonly optionRequest?: OptionRequest;
  readonly opened?: Opened;
  /** One finished plane of the first volume, while the rest is computed. */
  readonly firstPlane?: Volume;
  readonly ultrasound?: Ultrasound;
  readonly fixed?: OpenFixed;
  /** The last search or landmark fit, for as long as the images stay the same. */
  readonly lastResult?: Partial<RegistrationResult> & Pick<RegistrationResult, 'registration'>;
  readonly calipers: readonly NamedCaliper[];

  readonly written: Partial<Record<SavedKind, WrittenObject>>;
  /** The values of facts that the PACS or a download holds. */
  readonly savedFacts: ReadonlySet<unknown>;
  readonly saveOptions: { readonly inFixedCoordinates: boolean; readonly withSlices: boolean };
  /** Warnings from the last restore. */
  readonly notes: readonly string[];

  readonly display: Display;
  readonly activities: Partial<Record<ActivityName, Activity>>;
  readonly question?: Question;
}
