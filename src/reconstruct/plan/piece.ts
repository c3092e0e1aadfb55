import { KIND_SINGLE } from '../../kernels/assembly/warp/layout';
import type { PlacedFrame } from '../../sweep/footprint';

/**
 * A convex region of space, and how the frames give values to it: the plate around one pose, or the
 * wedge between two. Every method is planned as a list of pieces.
 */
export interface Piece {
  /** See `kernels/assembly/warp/layout.ts`, also for `reach` and `numbers`. */
  readonly kind: number;
  readonly from: PlacedFrame;
  /** A wedge's other side. */
  readonly to: PlacedFrame | undefined;
  readonly reach: readonly [number, number];
  /** How far it extends past the data of `from`. It may enclose too much: the kernel tests each voxel. */
  readonly slackPx: number;
  /** Those that it samples. */
  readonly frames: readonly PlacedFrame[];
  /** Differs from the number of frames only in frame interpolation of order 1. */
  readonly order: number;
  readonly numbers: readonly number[] | undefined;
}

/** How far a frame counts, above and below its plane. */
export type ReachMm = readonly [number, number];

/** The plate of space within reach of one frame. */
export const platePiece = (frame: PlacedFrame, reach: ReachMm, slackPx = 0): Piece => ({
  kind: KIND_SINGLE,
  from: frame,
  to: undefined,
  reach,
  slackPx,
  frames: [frame],
  order: 1,
  numbers: undefined,
});
