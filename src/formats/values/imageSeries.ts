import type { Affine } from '../../geometry/affine';
import type { PixelBounds } from '../../sweep/footprint';
import type { Identity, SourceSeries } from '../dicom/identity';
import type { Link } from '../plus/transformGraph';

/** What a tracker recorded, alone or with each image. */
export interface Tracking {
  readonly name: string;
  readonly links: readonly Link[];
  readonly count: number;
  readonly timesS?: readonly number[];
  /** The image that each sample belongs to, where a table says so. */
  readonly fileNames?: readonly string[];
  readonly frameNumbers?: readonly number[];
  /** Set once its tools have been chosen, as a table's are when it is read. */
  readonly hasChosenTools?: boolean;
  /** Its file says in which unit its positions are, and they are now in millimetres. */
  readonly hasUnit?: boolean;
  /** 3D Slicer's transforms lead to RAS. */
  readonly isFromSlicer?: boolean;
  readonly warnings?: Iterable<string>;
}

export interface SeriesFrame {
  readonly pixels: Uint8Array;
  readonly flow?: Uint8Array;
  readonly timeS?: number;
  readonly isBlank?: boolean;
  /** Of the file that holds this frame alone. */
  readonly fileName?: string;
}

/** What one frame says of the scanner's depth or zoom setting. */
export interface Zoom {
  readonly pixelMm?: readonly number[];
  /** In the file's own unit. */
  readonly depth?: number;
}

/** Images of one size that have yet to be given their poses. */
export interface ImageSeries {
  readonly name: string;
  readonly width: number;
  readonly height: number;
  readonly frames: readonly SeriesFrame[];
  readonly warnings: Set<string>;
  /** The transforms stored with the frames. */
  readonly tracking?: Tracking;
  /** From the whole image to these frames, if they were cut from it. */
  readonly crop?: Affine;
  /** Along a row, then down a column, as the file says. */
  readonly statedPixelMm?: readonly number[];
  /** The scanner's depth setting, where the file states it. */
  readonly depthMm?: number;
  /** From pixels to the image's own millimetres, where the file turns or shifts its axes. */
  readonly ownAxes?: Affine;
  readonly isFromSlicer?: boolean;
  /** For each frame, if any states one. */
  readonly zooms?: readonly Zoom[];
  /** Where the file says that tissue is shown. */
  readonly region?: PixelBounds;
  readonly mask?: Uint8Array;
  readonly identity?: Identity;
  readonly source?: SourceSeries;
  /** The times count from the first frame, as a cine's or a video's do, and not by a tracker's clock. */
  readonly hasOwnClock?: boolean;
  /** Its file says that it shows the heart. */
  readonly isCardiac?: boolean;
}

/** A file, or a set of them, that is not used. */
export interface LeftOut {
  readonly name: string;
  readonly reason: string;
  readonly code?: string;
}

export const untracked = (name: string): LeftOut => ({
  name,
  code: 'MISSING_POSES',
  reason:
    'Tracking is missing: the frames have no positions. Give a pose table from a tracker and a ' +
    'calibration with them or, for an approximate volume, how far the probe slid or fanned.',
});

export const asStill = (name: string): LeftOut => ({
  name,
  code: 'NOT_A_SWEEP',
  reason: 'It is a still picture. A volume needs a cine in which the probe slides or fans.',
});
