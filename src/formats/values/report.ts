// What a measurement report holds, besides outlined structures.
import type { Vec3 } from '../../geometry/vector';

/** Cornerstone's names for its tools, with the number of points that each has. */
export const CALIPER_POINTS = {
  Length: 2,
  Bidirectional: 4,
  Angle: 3,
  ArrowAnnotate: 2,
  EllipticalROI: 4,
} as const;

export type CaliperTool = keyof typeof CALIPER_POINTS;

export interface Caliper {
  readonly tool: CaliperTool;
  /** Its label, or an arrow's text. */
  readonly name: string;
  /**
   * In Cornerstone's order: the ends of each axis in turn; an angle's vertex in the middle; an
   * arrow's tip first.
   */
  readonly pointsMm: readonly Vec3[];
  readonly trackingUid?: string;
  /** Of the view that it was drawn in, which two points alone do not tell. */
  readonly viewPlaneNormal?: Vec3;
  readonly viewUp?: Vec3;
  /** It crosses the frames of an untracked cine. */
  readonly isApproximate?: boolean;
}

export interface CaliperValue {
  readonly quantity: 'length' | 'long axis' | 'short axis' | 'angle' | 'area';
  readonly value: number;
  readonly unit: 'mm' | 'mm2' | 'deg';
}

/** A picture of a view, as a canvas gives it. */
export interface KeyImage {
  readonly name: string;
  readonly width: number;
  readonly height: number;
  readonly rgba: Uint8Array | Uint8ClampedArray;
}
