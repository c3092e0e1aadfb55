// A registration that a treatment machine wrote, and ours for the same images.
import { readFileSync } from 'node:fs';
import { items, numbers, text } from '../../../src/formats/dicom/dataset';
import { tagOf } from '../../../src/formats/dicom/dictionary';
import { identityOf } from '../../../src/formats/dicom/identity';
import { parseDicom } from '../../../src/formats/dicom/parse';
import { ownImagesOf } from '../../../src/formats/dicom/readPlanning';
import { readRegistration } from '../../../src/formats/dicom/readRegistration';
import { writeRegistration } from '../../../src/formats/dicom/writeRegistration';
import { transformPoint } from '../../../src/geometry/affine';
import { distance } from '../../../src/geometry/vector';
import { describeIf, hasSharedData, sharedPath } from '../../support/available';

const UID = '1.3.6.1.4.1.22361.17483843774714.43583665.1612199648586';
/** The second item's matrix, as dcmdump prints it. */
const ROWS = [
  [0.9999997900622, -2.443686466e-5, -0.0006475171072, -14.778106368022],
  [2.4434609525e-5, 0.99999999969538, -3.490658504e-6, 140.919498907666],
  [0.00064751719234, 3.4748359435e-6, 0.99999979035468, 44.4681123741419],
];
const POINT = [100, -50, 200];
const MOVED = ROWS.map((row) => [...POINT, 1].reduce((sum, mm, at) => sum + mm * row[at], 0));

const references = (list) =>
  list.map((item) => ({
    sopClassUid: text(item, 'ReferencedSOPClassUID'),
    sopInstanceUid: text(item, 'ReferencedSOPInstanceUID'),
  }));

/** All that a planning system reads of it. */
const contentOf = (dataset) => ({
  top: ['SOPClassUID', 'Modality', 'FrameOfReferenceUID', 'PatientPosition'].map((name) =>
    text(dataset, name),
  ),
  identity: identityOf(dataset),
  series: items(dataset, 'ReferencedSeriesSequence').map((series) => [
    text(series, 'SeriesInstanceUID'),
    references(items(series, 'ReferencedInstanceSequence')),
  ]),
  sides: items(dataset, 'RegistrationSequence').map((side) => {
    const [own] = items(side, 'MatrixRegistrationSequence');
    return {
      frame: text(side, 'FrameOfReferenceUID'),
      images: references(items(side, 'ReferencedImageSequence')),
      type: ['CodeValue', 'CodingSchemeDesignator', 'CodeMeaning'].map((name) =>
        text(items(own, 'RegistrationTypeCodeSequence')[0], name),
      ),
      matrices: items(own, 'MatrixSequence').map((matrix) => [
        text(matrix, 'FrameOfReferenceTransformationMatrixType'),
        numbers(matrix, 'FrameOfReferenceTransformationMatrix').map((value) => value.toFixed(9)),
      ]),
    };
  }),
});

describeIf(hasSharedData)("Varian's registration", () => {
  let theirs, fixed, moving;
  beforeAll(() => {
    theirs = parseDicom(readFileSync(sharedPath('data/varian/registration.dcm')));
    const instances = references(
      items(items(theirs, 'RegistrationSequence')[1], 'ReferencedImageSequence'),
    );
    const source = { seriesInstanceUid: `${UID}.290`, instances };
    fixed = ownImagesOf(theirs);
    moving = {
      frameOfReferenceUid: `${UID}.294`,
      series: [{ identity: identityOf(theirs), source }],
    };
  });

  test('is read in either direction, with no verdict, and only for its own images', () => {
    expect(fixed).toMatchObject({
      frameOfReferenceUid: `${UID}.293`,
      patientPosition: 'HFS',
      series: [{ source: { seriesInstanceUid: `${UID}.114`, instances: { length: 113 } } }],
    });
    const [forth, back] = [
      { moving, fixed },
      { moving: fixed, fixed: moving },
    ].map((pair) => readRegistration(theirs, pair));
    expect(forth).toMatchObject({ method: 'imported', status: 'unchecked' });
    expect(distance(transformPoint(forth.usToFixed, POINT), MOVED)).toBeLessThan(1e-9);
    expect(distance(transformPoint(back.usToFixed, MOVED), POINT)).toBeLessThan(1e-9);
    expect(
      readRegistration(theirs, { fixed, moving: { frameOfReferenceUid: '2.25.1', series: [] } }),
    ).toBeUndefined();
  });

  test('ours has the same items, order, codes, references and matrices', () => {
    const registration = { ...readRegistration(theirs, { moving, fixed }), method: 'manual' };
    const file = writeRegistration(
      { registration, sources: { moving, fixed }, modality: 'CT' },
      { StationName: 'Room 1' },
    );
    const ours = parseDicom(file);
    expect(contentOf(ours)).toEqual(contentOf(theirs));
    const lacking = Object.keys(theirs).filter((tag) => !tag.startsWith('0002') && !ours[tag]);
    const optional = [
      'InstanceCreationDate',
      'InstanceCreationTime',
      'QueryRetrieveLevel',
      'RetrieveAETitle',
    ];
    expect(lacking.sort()).toEqual(optional.map(tagOf));
  });
});
