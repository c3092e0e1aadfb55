import { readRegistrationBlob } from '../../../src/blobs/alignmentFiles';
import { writeRegistration } from '../../../src/formats/dicom/writeRegistration';
import { translation } from '../../../src/geometry/affine';

const side = (frameOfReferenceUid) => ({ frameOfReferenceUid, series: [{ identity: {} }] });
const sources = { moving: side('2.25.1'), fixed: side('2.25.2') };
const registration = {
  usToFixed: translation([10, 20, 30]),
  method: 'automatic',
  status: 'trusted',
};
const read = (blob) => readRegistrationBlob({ file: { name: 'registration.dcm', blob }, sources });

test("another program's automatic registration does not pass for one with our verdict", async () => {
  const ours = new Blob([writeRegistration({ registration, sources, modality: 'CT' })]);
  expect(await read(ours)).toEqual(registration);
  const text = Buffer.from(await ours.arrayBuffer()).toString('latin1');
  const theirs = Buffer.from(text.replaceAll('TRACKED US POSE', 'ANOTHER PROGRAM'), 'latin1');
  expect(await read(new Blob([theirs]))).toEqual({
    ...registration,
    method: 'imported',
    status: 'unchecked',
  });
});
