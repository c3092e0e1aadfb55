import { InputError } from '../../common/errors';
import type { Vec3 } from '../../geometry/vector';
import { findLengths } from './numberTable';
import { decodeText } from '../common/bytes';
import { isMniTags, readMniPairs } from './mniTags';
import { tidyText } from './cells';

/** One place, in the tracker's reference and in the fixed image's LPS. */
export interface LandmarkPair {
  readonly usMm: Vec3;
  readonly fixedMm: Vec3;
  /** Excludes the pair from the fit. */
  readonly leftOut?: boolean;
}

const COLUMNS = ['us|ultrasound|moving', 'ct|mri?|fixed|prior'].flatMap((side) =>
  [...'xyz'].map((axis) => new RegExp(`^((${side})${axis}|${axis}(${side}))$`)),
);

/** The file's name may tell which side of an MNI tag point file is the ultrasound. */
export function readLandmarkTable(bytes: Uint8Array, fileName = ''): LandmarkPair[] {
  const text = tidyText(decodeText(bytes));
  const rows = isMniTags(text)
    ? readMniPairs(text, fileName)?.map((pair) => pair.flat())
    : findLengths(bytes, COLUMNS);
  if (!rows) {
    throw new InputError(
      'The table needs a header line with the columns us_x,us_y,us_z,ct_x,ct_y,ct_z. ' +
        "For a list of the ultrasound's points alone, give the other list too.",
      { code: 'NO_LANDMARK_PAIRS' },
    );
  }
  return rows.map(([x, y, z, ...ct]) => ({ usMm: [x, y, z], fixedMm: [ct[0], ct[1], ct[2]] }));
}

/** Two lists of points, paired in order. */
export function pairLandmarks(usMm: readonly Vec3[], fixedMm: readonly Vec3[]): LandmarkPair[] {
  if (usMm.length === fixedMm.length)
    return usMm.map((us, at) => ({ usMm: us, fixedMm: fixedMm[at] }));
  throw new InputError(
    `The ultrasound has ${usMm.length} landmarks and the other image ${fixedMm.length}. ` +
      'Give the same points in the same order.',
  );
}
