import type { Recording } from '../../src/formats/recording';
import type { Measurement } from '../../src/formats/tables/measurementTable';
import { IDENTITY, type Affine } from '../../src/geometry/affine';
import type { Volume } from '../../src/geometry/grid';
import type { Vec3 } from '../../src/geometry/vector';
import type { ReconstructOptions } from '../../src/reconstruct/options';
import type { Reconstruction } from '../../src/reconstruct/reconstruct';
import type { Plane } from '../../src/sweep/planes';
import type { Sweep } from '../../src/sweep/sweep';
import type { Job } from '../../src/workers/job';
import type { Pool } from '../../src/workers/pool';
import type { Host } from '../host/host';
import type { Instance } from '../host/ohif';
import type { FoundSeries } from '../host/search';
import type { Series } from '../host/studySeries';
import { createActivity, type Activity } from './activity';
import type { Alignment, OpenCt } from './alignment';
import type { Measured } from './structures';
import { createStore, type Store } from './store';

export interface ShownVolume extends Reconstruction {
  /** 0 for a saved volume that was reopened. */
  readonly seconds: number;
  readonly sweepCount: number;
}

export type FourthView = 'frames' | 'reslice' | Series;

/**
 * The ultrasound alone; its planes above the CT's, each free of the other; and once aligned, the
 * two fused, or beside each other in the same planes.
 */
export type Layout = 'ultrasound' | 'apart' | 'fused' | 'beside';

export const hasFourthView = (layout: Layout): boolean =>
  layout === 'ultrasound' || layout === 'fused';

/** What features share. Geometry is in the tracker's reference; only the views are in the world. */
export interface SessionState {
  /** An instance of the open study, once the host has read it. */
  readonly study?: Instance;
  readonly series: readonly Series[];
  /** What was read from the files. Empty until then. */
  readonly recordings: readonly Recording[];
  /** Rises when another recording is opened, but not for a new mask or an added series. */
  readonly openings: number;
  /** From asking for another recording until it is open or given up. The last one stays meanwhile. */
  readonly isOpening?: boolean;
  /** The frames and poses in use, each with a tracked frame. A new list is reconstructed with no click. */
  readonly sweeps: readonly Sweep[];
  readonly sweepColours: readonly string[];
  readonly compounding: Pick<ReconstructOptions, 'sliceThicknessMm'> &
    Required<Pick<ReconstructOptions, 'compound'>>;
  /** Rigid. Where its own views place the ultrasound: upright, whatever its alignment. */
  readonly referenceToWorld: Affine;
  readonly shown?: ShownVolume;
  readonly layout: Layout;
  readonly fourthView: FourthView;
  /** False from a change of layout or volume until the views hold their images and cameras. */
  readonly viewsReady?: boolean;
  /** The graphics card has dropped the views' images; they wait to be made anew. */
  readonly graphicsLost?: boolean;
  /** How often the user has reset the views. */
  readonly viewResets: number;
  readonly crosshairsMm?: Vec3;
  /** The plane of the direct reslice or of the recorded frame on screen. */
  readonly currentPlane?: Plane;
  /** The direct reslice on screen. It fills the view's height. */
  readonly reslicePicture?: Volume;
  /** The Series Instance UIDs that an imported recording has been stored under. */
  readonly storedImportUids?: readonly string[];
  /** Stores the open import, unless the PACS has it as it is. */
  readonly storeImport?: (job: Job) => Promise<void>;
  readonly ct?: OpenCt;
  /** Of the sweeps, and of any volume made from them, to `ct`. Undefined while they are not aligned. */
  readonly alignment?: Alignment;
  readonly structures: readonly Measured[];
  /** Those of the host's length tool. */
  readonly lengths: readonly Measurement[];
  /** A structure on screen is newer than its figures. */
  readonly isMeasuring?: boolean;
  /** The saved result whose thumbnail was last picked. */
  readonly pickedResult?: FoundSeries;
  /** What closing the recording would lose, in words. */
  readonly unsaved: readonly string[];
}

/** One visit to the mode, with one study. */
export interface Session {
  readonly host: Host;
  readonly pool: Pool;
  readonly state: Store<SessionState>;
  /** Reading a recording, then reconstructing it. Other work has activities of its own. */
  readonly loading: Activity;
  /** Aborts on leaving the mode. Tie each listener and resource to it where it is made. */
  readonly closed: AbortSignal;
  close(): void;
}

export function createSession(host: Host, pool: Pool): Session {
  const { closed, close } = pool;
  const state = createStore<SessionState>(
    {
      series: [],
      recordings: [],
      openings: 0,
      sweeps: [],
      sweepColours: [],
      compounding: { compound: 'mean' },
      referenceToWorld: IDENTITY,
      layout: 'ultrasound',
      fourthView: 'frames',
      viewResets: 0,
      structures: [],
      lengths: [],
      unsaved: [],
    },
    closed,
  );
  return { host, pool, state, loading: createActivity(pool), closed, close };
}
