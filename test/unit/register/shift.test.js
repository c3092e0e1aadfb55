import { readFileSync } from 'node:fs';
import { parseDicom } from '../../../src/formats/dicom/parse';
import { readPlan } from '../../../src/formats/dicom/plan';
import {
  readRoomCalibration,
  writeRoomCalibration,
} from '../../../src/formats/transforms/roomFile';
import { PATIENT_POSITIONS } from '../../../src/formats/values/treatment';
import {
  compose,
  invert,
  rotation,
  transformVector,
  translation,
} from '../../../src/geometry/affine';
import { axisAlignedGrid } from '../../../src/geometry/grid';
import { withMargin } from '../../../src/image/margin';
import { maskVolumeMl } from '../../../src/image/mask';
import { describeCouchShift, roomToPatient, targetShiftOf } from '../../../src/register/shift';
import { describeIf, hasSharedData, sharedPath } from '../../support/available';
import {
  expectNear,
  ISOCENTRE_MM,
  plannedCtToRoom,
  REFERENCE_TO_ROOM,
} from '../../support/fractions';
import { ball, ballMl, draw } from '../../support/shapes';

function shiftOf(position, offInRoom) {
  const setUp = compose(roomToPatient(position, ISOCENTRE_MM), REFERENCE_TO_ROOM);
  const usToCt = compose(invert(plannedCtToRoom(position)), invert(offInRoom), REFERENCE_TO_ROOM);
  return targetShiftOf(setUp, usToCt, ISOCENTRE_MM, position);
}

test.each(PATIENT_POSITIONS)(
  '%s: the couch takes back a move of the phantom in the room',
  (position) => {
    const { targetShiftMm, couchShiftMm } = shiftOf(position, translation([1, -2, 4]));
    expectNear(couchShiftMm, [-1, 2, -4], 1e-9);
    expectNear(transformVector(plannedCtToRoom(position), targetShiftMm), [1, -2, 4], 1e-9);
  },
);

test('a supine patient who lies too high is anterior, and the couch goes down', () => {
  const { targetShiftMm, couchShiftMm } = shiftOf('HFS', translation([0, 0, 5]));
  expectNear(targetShiftMm, [0, -5, 0], 1e-9);
  expect(describeCouchShift(couchShiftMm)).toMatch(/5.0 mm down/);
});

test('a turn about the isocentre is no shift', () => {
  const { targetShiftMm, targetTurnDeg } = shiftOf('HFS', rotation([0, 1, 0], 4));
  expectNear(targetShiftMm, [0, 0, 0], 1e-9);
  expectNear(targetTurnDeg, [0, 0, 4], 1e-9);
});

test('a room calibration is read as written, and one of a newer format is refused', () => {
  const bytes = writeRoomCalibration(REFERENCE_TO_ROOM, new Date());
  expect(readRoomCalibration(bytes)).toEqual(REFERENCE_TO_ROOM);
  const newer = Buffer.from(`${Buffer.from(bytes)}`.replace('format 1', 'format 2'));
  expect(() => readRoomCalibration(newer)).toThrow(/newer release/);
});

test.each([5, -3])('a margin of %s mm gives the ball of that radius', (marginMm) => {
  const mask = draw(
    axisAlignedGrid([50, 50, 50], [-12, -12, -12], [0.5, 0.5, 0.5]),
    ball([0.1, 0.2, 0], 10),
  );
  const radiusMm = 10 * Math.cbrt(maskVolumeMl(withMargin(mask, marginMm)) / ballMl(10));
  expect(Math.abs(radiusMm - 10 - marginMm)).toBeLessThan(0.15);
});

describeIf(hasSharedData)('a real structure set', () => {
  test('that has no point gives no isocentre', () => {
    const set = parseDicom(readFileSync(sharedPath('data/dicompyler/rtss.dcm')));
    expect(readPlan(set)).toMatchObject({
      isocentres: [],
      frameOfReferenceUid: expect.stringMatching(/^\d/),
    });
  });
});
