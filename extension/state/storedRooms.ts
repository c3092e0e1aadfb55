// Room calibrations stay in this browser, as the text of their files. They hold no patient data.
import { InputError } from '../../src/common/errors';
import { decodeText, utf8 } from '../../src/formats/common/bytes';
import { readRoomCalibration, writeRoomCalibration } from '../../src/formats/transforms/roomFile';
import type { Treatment } from '../../src/formats/values/treatment';
import { fromRows, toRows } from '../../src/geometry/affine';

export type Room = NonNullable<Treatment['room']>;

const PREFIX = 'freehand-us.room.';

/** One that is damaged or of a newer release is passed over, and left as it is. */
export function storedRooms(): Room[] {
  try {
    return Object.keys(localStorage)
      .sort()
      .filter((key) => key.startsWith(PREFIX))
      .flatMap((key) => {
        try {
          return {
            name: key.slice(PREFIX.length),
            referenceToRoom: toRows(readRoomCalibration(utf8(localStorage[key]))),
          };
        } catch {
          return [];
        }
      });
  } catch {
    // The site forbids storage, so none can have been kept.
    return [];
  }
}

export const fileOfRoom = ({ referenceToRoom }: Room): string =>
  decodeText(writeRoomCalibration(fromRows(referenceToRoom), new Date()));

/** Replaces one of the same name. */
export function storeRoom(room: Room): void {
  try {
    localStorage.setItem(PREFIX + room.name, fileOfRoom(room));
  } catch (cause) {
    throw new InputError('Browser storage is full or blocked. Download the calibration instead.', {
      code: 'NO_STORAGE',
      cause,
    });
  }
}

export const deleteRoom = ({ name }: Room): void => localStorage.removeItem(PREFIX + name);
