import type { Travel } from '../../sweep/cine/motion';
import type { MASK_SOURCES, MaskShape } from '../../sweep/mask';
import type { Sweep } from '../../sweep/sweep';
import type { Identity, SourceSeries } from '../dicom/identity';

/** A sweep with what its files say about it. Plain data, which survives structured cloning. */
export interface Recording {
  /** The name of its (first) file. */
  readonly name: string;
  readonly sweep: Sweep;
  readonly warnings: string[];
  /** What makes its geometry doubtful, in whole sentences. They are among the warnings too. */
  readonly doubts?: readonly string[];
  /** Set for an untracked cine, whose poses follow from this and are only approximate. */
  readonly travel?: Travel;
  /** We converted it, so its doubts have been put to a user already. */
  readonly isConverted?: boolean;
  /** Patient and study. Empty for files other than DICOM. */
  readonly identity: Identity;
  /** The DICOM instances that hold it. */
  readonly source?: SourceSeries;
  /** The voxel size that the PLUS config asks for; conversion to DICOM keeps it. */
  readonly spacingMm?: number;
  /** Where the poses come from: the transforms in the order applied, or the DICOM attributes. */
  readonly transformChain: readonly string[];
  /** The lag that was given or estimated. */
  readonly lagMs?: number;
  /** What the sweep's mask was drawn from. A `stored` mask is only a bitmap. */
  readonly maskShape?: MaskShape;
  /** With `none`, nothing was given or found: the whole frame or DICOM's tissue region counts. */
  readonly maskSource: keyof typeof MASK_SOURCES;
  /** DICOM whose frames are the slices of a finished volume, which `readVolume` reads as it is. */
  readonly isVolume?: boolean;
}
