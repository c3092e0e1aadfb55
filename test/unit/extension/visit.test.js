import fc from 'fast-check';
import { ownerOf } from '../../../extension/state/placement';
import { listDicomFiles, writeManifest } from '../../../src/formats/visit/manifest';
import { maskOf, runsOf } from '../../../src/formats/visit/visit';
import { toRows, transformPoint, translation } from '../../../src/geometry/affine';

const VISIT = {
  version: 1,
  series: {},
  masks: [{ runs: [2, 3] }],
  sweeps: [],
  steady: true,
  options: {},
  size: [1, 2, 3],
  landmarks: [],
  outlines: [],
  inFixedCoordinates: false,
};

async function written(visit) {
  const { blob } = writeManifest({
    visit,
    identity: { StudyInstanceUID: '2.25.1' },
    seriesNumber: 1,
  });
  return (await listDicomFiles([{ name: 'visit.dcm', blob }]))[0].visit;
}

test('a visit comes back whole; a newer or damaged one is refused', async () => {
  expect(await written(VISIT)).toEqual(VISIT);
  await expect(written({ ...VISIT, version: 2 })).rejects.toThrow(/newer release/);
  await expect(written({ ...VISIT, sweeps: 'none' })).rejects.toThrow(/damaged/);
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
  const open = { opened: { frameOfReferenceUid: 'us' }, fixed: { frameOfReferenceUid: 'ct' } };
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
