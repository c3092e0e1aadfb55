import fc from 'fast-check';
import { ownerOf } from '../../../src/visit/results';
import { listDicomFiles, writeManifest } from '../../../src/formats/visit/manifest';
import { maskOf, runsOf } from '../../../src/formats/visit/record';
import { toRows, transformPoint, translation } from '../../../src/geometry/affine';

const RECORD = {
  version: 2,
  objects: {},
  masks: [{ runs: [2, 3] }],
  options: {},
  volume: { size: [1, 2, 3] },
  images: [],
  registrations: [],
  landmarks: [],
  outlines: [],
  signatures: {},
  saveOptions: { inFixedCoordinates: false, withSlices: false },
};

async function written(record) {
  const { files } = writeManifest({ record, identity: { StudyInstanceUID: '2.25.1' } }, 1);
  return (await listDicomFiles([{ name: 'visit.dcm', blob: new Blob(files[0]) }]))[0].record;
}

test('a record comes back whole; a newer or damaged one is refused', async () => {
  expect(await written(RECORD)).toEqual(RECORD);
  await expect(written({ ...RECORD, version: 3 })).rejects.toThrow(/newer release/);
  await expect(written({ ...RECORD, images: 'none' })).rejects.toThrow(/damaged/);
});

test('a mask survives as runs, and only for its own frame size', () => {
  fc.assert(
    fc.property(fc.uint8Array({ max: 1 }), (mask) => {
      expect([...maskOf(runsOf(mask), mask.length)]).toEqual([...mask]);
      expect(maskOf(runsOf(mask), mask.length + 1)).toBeUndefined();
    }),
    { seed: 1 },
  );
});

test('contours go to the image that they were drawn on', () => {
  const open = { frameOfReferenceUid: 'us', fixed: { id: 'fixed', frameOfReferenceUid: 'ct' } };
  const savedFrom = (trackerFrameUid) => ({
    frameOfReferenceUid: 'ct',
    record: { trackerFrameUid, trackerToFrame: toRows(translation([5, 0, 0])) },
  });
  const placed = (saved) => {
    const { image, frameToImage } = ownerOf(saved, open);
    return [image, transformPoint(frameToImage, [6, 1, 1])];
  };
  expect(placed(savedFrom('us'))).toEqual(['ultrasound', [1, 1, 1]]);
  expect(placed(savedFrom('last visit'))).toEqual(['fixed', [6, 1, 1]]);
  expect(placed({ frameOfReferenceUid: 'ct' })).toEqual(['fixed', [6, 1, 1]]);
  expect(() => placed({ frameOfReferenceUid: 'other' })).toThrow(/drawn on another image/);
});
