import { readAlignment, writeAlignment } from '../../../src/formats/alignmentFiles';
import { translation } from '../../../src/geometry/affine';

const side = (frameOfReferenceUid) => ({ frameOfReferenceUid, series: [{ identity: {} }] });
const images = { ultrasound: side('2.25.1'), ct: side('2.25.2') };
const alignment = { usToCt: translation([10, 20, 30]), method: 'automatic', untrusted: false };
const read = (blob) => readAlignment({ file: { name: 'registration.dcm', blob }, images });

test("another program's automatic registration does not pass for one with our verdict", async () => {
  const ours = writeAlignment({ alignment, images });
  expect(await read(ours)).toEqual(alignment);
  const text = Buffer.from(await ours.arrayBuffer()).toString('latin1');
  const theirs = Buffer.from(text.replaceAll('TRACKED US POSE', 'ANOTHER PROGRAM'), 'latin1');
  expect(await read(new Blob([theirs]))).toEqual({ ...alignment, method: undefined });
});
