import { seededRandom } from '../../src/common/random';
import { readBlobs } from '../../src/blobs/blobs';
import { writeSweepDicom } from '../../src/formats/dicom/writeSweep';
import { frameAt, range } from '../support/sweeps';

test('a recording of several pieces is read from a blob into shared memory, byte for byte', async () => {
  const random = seededRandom(1);
  const [width, height] = [333, 251];
  const frames = range(40, (n) => ({
    pixels: new Uint8Array(width * height).map(() => 256 * random()),
    imageToReference: frameAt(n),
  }));
  const mask = new Uint8Array(width * height).fill(1);
  const bytes = writeSweepDicom({ width, height, frames, mask }, { description: 'blob' });
  const blob = new Blob([bytes.subarray(0, 1001), bytes.subarray(1001)]);
  const [{ sweep }] = await readBlobs([{ name: 'sweep.dcm', blob }]);
  const joined = (all) => Buffer.concat(all.map(({ pixels }) => pixels));
  expect(joined(sweep.frames).equals(joined(frames))).toBe(true);
  expect(sweep.frames[0].pixels.buffer[Symbol.toStringTag]).toBe('SharedArrayBuffer');
});
