import type { Sweep } from '../../sweep/sweep';
import type { FrameLayout } from '../frames/layout';
import type { ReconstructSettings } from '../options';
import type { Piece } from './piece';

export interface PlanRequest {
  readonly sweep: Sweep;
  readonly layout: FrameLayout;
  readonly settings: ReconstructSettings;
  /** The output's finest spacing. */
  readonly voxelMm: number;
}

/** Pixel nearest neighbour's hole filling. */
export interface Filling {
  readonly neighbours: number;
  readonly reachMm: number;
}

/** What a method asks of the kernels. */
export interface Plan {
  readonly pieces: readonly Piece[];
  /** The kernel's accumulator, or the filling that follows a forward pass. */
  readonly pass: { readonly accumulator: number } | Filling;
  /** The farthest that a voxel takes data from. */
  readonly reachMm: number;
  /** Gaps between frames that the method leaves empty. */
  readonly gapsLeft: number;
}

/** A plan, with the frames that it was made for. */
export type SweepPlan = Plan & Pick<PlanRequest, 'sweep' | 'layout'>;
