import type { Affine } from '../geometry/affine';
import type { PixelBounds } from '../sweep/footprint';
import type { Identity, SourceSeries } from './dicom/identity';
import type { Link } from './plus/transformGraph';

/** What a tracker recorded, alone or with each image. */
export interface Tracking {
  readonly name: string;
  readonly links: readonly Link[];
  readonly count: number;
  readonly timesS?: readonly number[];
}

/** Images of one size that have yet to be given their poses. */
export interface ImageSeries {
  readonly name: string;
  readonly width: number;
  readonly height: number;
  readonly frames: readonly {
    readonly pixels: Uint8Array;
    readonly timeS?: number;
    readonly isBlank?: boolean;
  }[];
  readonly warnings: Set<string>;
  /** The transforms stored with the frames. */
  readonly tracking?: Tracking;
  /** From the whole image to these frames, if they were cut from it. */
  readonly crop?: Affine;
  /** Along a row, then down a column, as the file says. */
  readonly statedPixelMm?: readonly number[];
  /** Where the file says that tissue is shown. */
  readonly region?: PixelBounds;
  readonly identity?: Identity;
  /** Only DICOM has one. Its times count from its first frame, not by a tracker's clock. */
  readonly source?: SourceSeries;
}

export const UNTRACKED =
  'Tracking is missing: the frames have no positions, so no volume can be made. Give a pose table ' +
  'and a calibration with them, or record the probe with a tracker (in PLUS, for example) and ' +
  'import or convert that recording.';
