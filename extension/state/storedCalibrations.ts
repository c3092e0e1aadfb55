// Named calibrations stay in this browser until they are deleted. They hold no patient data.
import { InputError } from '../../src/common/errors';
import {
  checkCalibration,
  type NamedCalibration,
} from '../../src/formats/transforms/calibrationFile';

const PREFIX = 'freehand-us.calibration.';

/** The newest first. One that is damaged or of a newer release is passed over, and left as it is. */
export function storedCalibrations(): NamedCalibration[] {
  let entries: [string, string][];
  try {
    entries = Object.entries(localStorage).filter(([key]) => key.startsWith(PREFIX));
  } catch {
    // The site forbids storage, so none can have been kept.
    return [];
  }
  return entries
    .flatMap(([, json]) => {
      try {
        return checkCalibration(JSON.parse(json));
      } catch {
        return [];
      }
    })
    .sort((a, b) => b.date.localeCompare(a.date));
}

/** Replaces one of the same name. */
export function storeCalibration(calibration: NamedCalibration): void {
  try {
    localStorage.setItem(PREFIX + calibration.name, JSON.stringify(calibration));
  } catch (cause) {
    throw new InputError('Browser storage is full or blocked. Download the calibration instead.', {
      code: 'NO_STORAGE',
      cause,
    });
  }
}

export function deleteCalibration({ name }: NamedCalibration): void {
  localStorage.removeItem(PREFIX + name);
}
