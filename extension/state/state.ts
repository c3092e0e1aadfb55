// The state of a session: a visit, how it is shown, and what the host and the PACS hold. Only the
// functions in actions/ change it.
import type { ListedRegistration } from '../../src/blobs/alignmentFiles';
import type { BlobFile } from '../../src/blobs/blobTasks';
import type { Identity } from '../../src/formats/dicom/identity';
import type { OptionRequest, ReadOptions } from '../../src/formats/values/readOptions';
import type { Volume } from '../../src/geometry/grid';
import type { Cine } from '../../src/recording/cine';
import type { FractionAlignment } from '../../src/visit/fraction';
import type { Save } from '../../src/visit/saves';
import type { Visit } from '../../src/visit/visit';
import type { FoundSeries } from '../host/search';
import type { Series } from '../host/studySeries';
import type { Display } from './display';

/** Where the ultrasound comes from: a series of the study, files, or a cine with files for its poses. */
export interface Source {
  readonly series?: Series;
  readonly files: readonly BlobFile[];
  readonly options?: ReadOptions;
  /** Set once it has turned out to be an untracked cine, with all the files that hold it. */
  readonly cine?: { readonly read: Cine; readonly files: readonly BlobFile[] };
}

/** A long-running task. Starting one replaces any other of the same name. */
export type ActivityName =
  | 'open'
  | 'reconstruct'
  | 'sweeps'
  | 'search'
  | 'searchSaved'
  | 'align'
  | 'plan'
  | 'outline'
  | 'save'
  | 'download'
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

export interface State extends Visit {
  /** Undefined at the start page, and until the host has read the study. */
  readonly study?: Identity;
  /** False until the host has set the route up. */
  readonly isReady: boolean;
  readonly series: readonly Series[];
  /** Of all the patient's studies. Undefined until the first answer. */
  readonly found?: readonly FoundSeries[];
  /** Of the open study, newest first. Undefined until they have been looked for. */
  readonly saves?: readonly Save[];
  /** Stored registrations that name the open ultrasound, newest first. */
  readonly savedRegistrations: readonly ListedRegistration[];

  /** The source last asked for, until it is open. It stays after a failure, for files to be added. */
  readonly requested?: Source;
  /** What the reader of the requested files needs to be told. */
  readonly optionRequest?: OptionRequest;
  /** The source of the visit. */
  readonly opened?: Source;
  /** One finished plane of the first volume, while the rest is computed. */
  readonly firstPlane?: Volume;
  /** The last search or landmark fit, for as long as the images stay the same. */
  readonly lastResult?: Partial<FractionAlignment> & Pick<FractionAlignment, 'registration'>;
  /** The digest of the work that the user has agreed to lose for the source or save asked for. */
  readonly givenUp?: string;
  /** Who the user says that they are, where nobody is signed in. */
  readonly typedName?: string;
  /** With no PACS, Save is a download. */
  readonly hasDownloaded: boolean;
  /** Warnings from the last restore. */
  readonly notes: readonly string[];

  readonly display: Display;
  readonly activities: Partial<Record<ActivityName, Activity>>;
  readonly question?: Question;
}
