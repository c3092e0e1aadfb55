import type { Vec3 } from '../../geometry/vector';
import { readNumberTable } from './numberTable';

/** One place, in the tracker's reference and in the CT's LPS. */
export interface LandmarkPair {
  readonly usMm: Vec3;
  readonly ctMm: Vec3;
  /** Keeps the pair, and its residual, out of the fit. */
  readonly leftOut?: boolean;
}

const COLUMNS = ['us_x', 'us_y', 'us_z', 'ct_x', 'ct_y', 'ct_z'];

export function readLandmarkTable(bytes: Uint8Array): LandmarkPair[] {
  return readNumberTable(bytes, COLUMNS).map(([x, y, z, ...ct]) => ({
    usMm: [x, y, z],
    ctMm: [ct[0], ct[1], ct[2]],
  }));
}
