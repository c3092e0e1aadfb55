// A room calibration: the matrix from the tracker's reference to IEC 61217's fixed system.
import { InputError } from '../../common/errors';
import type { Affine } from '../../geometry/affine';
import { decodeText } from '../common/bytes';
import { checkRigid, readMatrix, writeMatrixText } from '../tables/matrixText';

const ROOM_VERSION = 1;
const TITLE = 'ohif-freehand-us room calibration, format';

export const writeRoomCalibration = (referenceToRoom: Affine, date: Date): Uint8Array =>
  writeMatrixText(
    referenceToRoom,
    `${TITLE} ${ROOM_VERSION}\n# Tracker's reference to IEC 61217 fixed, mm, row by row. Made ${date.toISOString().slice(0, 10)}.`,
  );

/** Ours, or a bare matrix from the room's own software. */
export function readRoomCalibration(bytes: Uint8Array): Affine {
  const version = Number(
    new RegExp(`${TITLE} (\\d+)`).exec(decodeText(bytes.subarray(0, 200)))?.[1],
  );
  if (version > ROOM_VERSION) {
    throw new InputError(
      `It was written in format ${version} by a newer release. Update ohif-freehand-us to open it.`,
      { code: 'NEWER_FORMAT' },
    );
  }
  return checkRigid(readMatrix(bytes));
}
