import type { Affine } from '../../geometry/affine';
import { KIND_SINGLE } from '../../kernels/assembly/warp/layout';
import type { PlacedFrame } from '../../sweep/footprint';
import type { FrameLayout } from '../frames/layout';

/** An affine function of a point: its x, y and z coefficients, and a constant. */
export type LinearFunction = readonly [number, number, number, number];

/**
 * A convex region of space, and how the frames give values to it. Every method is planned as a list
 * of pieces, in the reference frame; `kernels/assembly/warp/layout.ts` explains the fields.
 */
export interface Piece {
  readonly kind: number;
  /** Six functions, none negative inside. They may enclose too much: the kernel tests each voxel. */
  readonly bounds: readonly LinearFunction[];
  /** One or two maps to a prepared frame's column, row and height in millimetres. */
  readonly poses: readonly Affine[];
  readonly reach: readonly [number, number];
  readonly frames: readonly PlacedFrame[];
  /** Differs from the number of frames only in frame interpolation of order 1. */
  readonly order?: number;
  readonly numbers?: readonly number[];
}

/** How far a frame counts, above and below its plane. */
export type ReachMm = readonly [number, number];

export function referenceToPrepared(frame: PlacedFrame, { originPx }: FrameLayout): Affine {
  const pose = frame.referenceToImage.slice();
  pose[12] -= originPx[0];
  pose[13] -= originPx[1];
  return pose;
}

/** `sign` times one output coordinate of the matrix, plus `offset`. */
export function linearFunctionOf(
  m: Affine,
  output: number,
  sign: number,
  offset: number,
): LinearFunction {
  return [
    sign * m[output],
    sign * m[4 + output],
    sign * m[8 + output],
    sign * m[12 + output] + offset,
  ];
}

/** The four bounds that keep a point's foot within `slackPx` of the frame's data. */
export function footprintBounds(
  pose: Affine,
  layout: FrameLayout,
  slackPx: number,
): LinearFunction[] {
  const { bounds, originPx, marginPx } = layout;
  const slackX = marginPx[0] + slackPx;
  const slackY = marginPx[1] + slackPx;
  return [
    linearFunctionOf(pose, 0, 1, originPx[0] - bounds.left + slackX),
    linearFunctionOf(pose, 0, -1, bounds.right - originPx[0] + slackX),
    linearFunctionOf(pose, 1, 1, originPx[1] - bounds.top + slackY),
    linearFunctionOf(pose, 1, -1, bounds.bottom - originPx[1] + slackY),
  ];
}

/** The plate of space within reach of one frame. */
export function platePiece(
  frame: PlacedFrame,
  layout: FrameLayout,
  reach: ReachMm,
  slackPx = 0,
): Piece {
  const pose = referenceToPrepared(frame, layout);
  const faces = [linearFunctionOf(pose, 2, -1, reach[0]), linearFunctionOf(pose, 2, 1, reach[1])];
  const bounds = [...faces, ...footprintBounds(pose, layout, slackPx)];
  return { kind: KIND_SINGLE, bounds, poses: [pose], reach, frames: [frame] };
}
