// A planning system's structure set on the CT of ballOnCt.js, made without our writer.
import { attributes, text } from '../../src/formats/dicom/dataset';
import { encodeDicomParts } from '../../src/formats/dicom/encode';
import { identityOf } from '../../src/formats/dicom/identity';
import { startSeries } from '../../src/formats/dicom/modules';
import { parseDicom } from '../../src/formats/dicom/parse';
import { SOP_CLASS, TRANSFER_SYNTAX } from '../../src/formats/dicom/uids';
import { CT_CENTRE } from './ballOnCt';

const [X, Y, Z] = CT_CENTRE;
/** As large as the ball, and 3 mm from it. */
export const TARGET = { centreMm: [X + 3, Y, Z], radiusMm: 8 };
/** Of two equal balls, by the volume of their lens. */
export const TRUE_DICE = ((4 * 8 + 3) * (2 * 8 - 3) ** 2) / (16 * 8 ** 3);

const circle = ([x, y, z], radiusMm, count) =>
  Array.from({ length: count }, (_, n) => (2 * Math.PI * n) / count).flatMap((angle) =>
    [x + radiusMm * Math.cos(angle), y + radiusMm * Math.sin(angle), z].map((mm) => mm.toFixed(5)),
  );

function ballContours({ centreMm: [x, y, z], radiusMm }, heights) {
  const cut = heights.filter((height) => Math.abs(height - z) < radiusMm);
  return cut.map((height) =>
    circle([x, y, height], Math.sqrt(radiusMm ** 2 - (height - z) ** 2), 60),
  );
}

/** With `bodyPoints` above 2,500 a contour no longer fits Explicit VR. */
export function planSetOn(slices, { bodyPoints = 80, ...changes } = {}) {
  const ct = slices.map(parseDicom);
  const heights = ct.map((slice) => Number(slice['00200032'].values[2]));
  const FrameOfReferenceUID = text(ct[0], 'FrameOfReferenceUID');
  const imageAt = (z) => {
    const slice = ct[heights.findIndex((height) => Math.abs(height - z) < 0.8)];
    return attributes({
      ReferencedSOPClassUID: SOP_CLASS.ct,
      ReferencedSOPInstanceUID: text(slice, 'SOPInstanceUID'),
    });
  };
  const regions = [
    [3, 'Target', 'GTV', ballContours(TARGET, heights)],
    [
      4,
      'Body',
      'EXTERNAL',
      heights.map((z, n) => circle([X, Y, z], 21, n === 5 ? bodyPoints : 80)),
    ],
    [7, 'Far', 'ORGAN', ballContours({ centreMm: [X + 80, Y, Z], radiusMm: 4 }, heights)],
    [12, 'Iso', 'ISOCENTER', [CT_CENTRE.map(String)]],
  ];
  const dataset = {
    ...startSeries(SOP_CLASS.structureSet, 'RTSTRUCT', {
      ...identityOf(ct[0]),
      description: 'Plan',
      seriesNumber: 5,
    }).instance(1),
    ...attributes({
      Manufacturer: 'A planning system',
      StructureSetLabel: 'Plan',
      ApprovalStatus: 'APPROVED',
      ReferencedFrameOfReferenceSequence: attributes({
        FrameOfReferenceUID,
        RTReferencedStudySequence: attributes({
          RTReferencedSeriesSequence: attributes({
            SeriesInstanceUID: changes.seriesUid ?? text(ct[0], 'SeriesInstanceUID'),
          }),
        }),
      }),
      StructureSetROISequence: regions.map(([ROINumber, ROIName]) =>
        attributes({
          ROINumber,
          ROIName,
          ReferencedFrameOfReferenceUID: FrameOfReferenceUID,
          ROIGenerationAlgorithm: 'MANUAL',
        }),
      ),
      ROIContourSequence: regions.map(([ReferencedROINumber, , , contours]) =>
        attributes({
          ReferencedROINumber,
          ROIDisplayColor: [255, 20 * ReferencedROINumber, 77],
          ContourSequence: contours.map((ContourData) =>
            attributes({
              ContourImageSequence: imageAt(Number(ContourData[2])),
              ContourGeometricType: ContourData.length > 3 ? 'CLOSED_PLANAR' : 'POINT',
              NumberOfContourPoints: ContourData.length / 3,
              ContourData,
            }),
          ),
        }),
      ),
      RTROIObservationsSequence: regions.map(([number, , RTROIInterpretedType]) =>
        attributes({
          ObservationNumber: number + 10,
          ReferencedROINumber: number,
          RTROIInterpretedType,
          ROIInterpreter: '',
        }),
      ),
      PatientID: changes.patientId,
    }),
  };
  return Buffer.concat(encodeDicomParts(dataset, TRANSFER_SYNTAX.implicit));
}
