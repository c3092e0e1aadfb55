import { readFileSync } from 'node:fs';
import { text } from '../../src/formats/dicom/dataset';
import { identityOf } from '../../src/formats/dicom/identity';
import { parseDicom } from '../../src/formats/dicom/parse';
import { writeCtSeries } from '../../src/formats/dicom/writeCt';
import { axisAlignedGrid } from '../../src/geometry/grid';

export const released = (name) => `test/released/97a70d2/${name}`;

/** The release's CT was not kept, so this one has only its frame of reference. */
export function ctOfRegistration() {
  const registration = parseDicom(readFileSync(released('registration.dcm')));
  const grid = axisAlignedGrid([30, 30, 30], [-50, -15, -105], [2, 2, 2]);
  const voxels = Int16Array.from({ length: 30 ** 3 }, (_, at) => at % 30);
  const frameOfReferenceUid = text(registration, 'FrameOfReferenceUID');
  return writeCtSeries(
    { grid, voxels },
    { ...identityOf(registration), frameOfReferenceUid, description: 'CT' },
  );
}
