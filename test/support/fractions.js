// A phantom with a target in it: its CT, plan and simulation sweep, and fractions in a treatment room.
import { parallelPlanes, slice } from '../../bench/sweeps/slices';
import { balls } from '../../bench/sweeps/wiener';
import { writePlan } from '../../src/formats/dicom/plan';
import { writeCtSeries } from '../../src/formats/dicom/writeCt';
import { writeRegistration } from '../../src/formats/dicom/writeRegistration';
import { writeSweepDicom } from '../../src/formats/dicom/writeSweep';
import { readVolume } from '../../src/formats/volume/readVolume';
import {
  compose,
  fromColumns,
  IDENTITY,
  invert,
  rotation,
  transformPoint,
  translation,
} from '../../src/geometry/affine';
import { axisAlignedGrid } from '../../src/geometry/grid';
import { add, distance, subtract } from '../../src/geometry/vector';
import { indexAt } from '../../src/image/connected';
import { structureSetOn } from '../../src/measure/results';
import { readRecordings } from '../../src/recording/readRecordings';
import { digestsOf } from '../../src/register/digest';
import { moveSweep } from '../../src/sweep/sweep';
import { ball, draw } from './shapes';

const PATIENT = { PatientName: 'Fraction^Phantom', PatientID: 'FX-1' };
const PLANNING = { ...PATIENT, StudyInstanceUID: '2.25.70', StudyDate: '20260301' };
/** The phantom's middle in the CT. */
const MIDDLE_MM = [14, -60, 210];
export const TARGET_MM = add(MIDDLE_MM, [2, -1, 1]);
export const ISOCENTRE_MM = add(TARGET_MM, [3, 4, -2]);
const TARGET_RADIUS_MM = 9;
export const SIMULATION_TO_CT = compose(translation([40, -100, 150]), rotation([1, 2, 3], 50));
export const REFERENCE_TO_ROOM = compose(translation([-300, 500, 80]), rotation([3, -1, 1], 70));

/** The patient's left, back and head along IEC 61217's X, Y and Z, as one sees them in the room. */
const BODY_IN_ROOM = {
  HFS: [
    [1, 0, 0],
    [0, 0, -1],
    [0, 1, 0],
  ],
  FFS: [
    [-1, 0, 0],
    [0, 0, -1],
    [0, -1, 0],
  ],
  HFP: [
    [-1, 0, 0],
    [0, 0, 1],
    [0, 1, 0],
  ],
  FFP: [
    [1, 0, 0],
    [0, 0, 1],
    [0, -1, 0],
  ],
  HFDL: [
    [0, 0, -1],
    [-1, 0, 0],
    [0, 1, 0],
  ],
  HFDR: [
    [0, 0, 1],
    [1, 0, 0],
    [0, 1, 0],
  ],
  FFDL: [
    [0, 0, -1],
    [1, 0, 0],
    [0, -1, 0],
  ],
  FFDR: [
    [0, 0, 1],
    [-1, 0, 0],
    [0, -1, 0],
  ],
};
export const plannedCtToRoom = (position) =>
  compose(
    fromColumns(...BODY_IN_ROOM[position], [0, 0, 0]),
    translation(subtract([0, 0, 0], ISOCENTRE_MM)),
  );

/** At a point of the CT, with the target moved against the rest. */
function echoAt(pointMm, targetMoveMm = [0, 0, 0]) {
  const [x, y, z] = subtract(pointMm, add(TARGET_MM, targetMoveMm));
  if (Math.hypot(x, y, z) > TARGET_RADIUS_MM) return balls(...subtract(pointMm, MIDDLE_MM));
  return (
    130 +
    35 * (Math.sin(0.8 * x + 0.3 * y) + Math.sin(0.7 * y - 0.4 * z) + Math.sin(0.6 * z + 0.2 * x))
  );
}

function sweepOf(ctToReference, targetMoveMm, frameOfReferenceUid, identity) {
  const scene = (x, y, z) => echoAt(add([x, y, z], MIDDLE_MM), targetMoveMm);
  const sweep = slice(scene, {
    planes: parallelPlanes(54, 1, IDENTITY),
    sideMm: 54,
    pixelMm: 0.6,
    thicknessMm: 0,
  });
  const placed = moveSweep(sweep, compose(ctToReference, translation(MIDDLE_MM)));
  return writeSweepDicom({ ...placed, frameOfReferenceUid }, identity);
}

/** `offInRoom` moves the whole phantom from its planned place. */
export const fractionSweep = (position, offInRoom, targetMoveMm, day = 10) =>
  sweepOf(
    compose(invert(REFERENCE_TO_ROOM), offInRoom, plannedCtToRoom(position)),
    targetMoveMm,
    `2.25.8${day}`,
    {
      ...PATIENT,
      StudyInstanceUID: `2.25.9${day}`,
      StudyDate: `202603${day}`,
      description: 'Fraction',
    },
  );

/** As DICOM files. `planOf` and `registrationOf` write theirs to order. */
export async function planningFiles() {
  const grid = axisAlignedGrid([48, 48, 40], subtract(MIDDLE_MM, [35, 35, 39]), [1.5, 1.5, 2]);
  const voxels = Int16Array.from(
    { length: 48 * 48 * 40 },
    (_, at) => echoAt(transformPoint(grid.indexToWorld, indexAt(at, grid.size))) - 100,
  );
  const slices = writeCtSeries({ grid, voxels }, { ...PLANNING, description: 'Planning CT' });
  const named = (files) => files.map((bytes) => ({ name: '', bytes }));
  const ct = await readVolume(named(slices));
  const simulation = sweepOf(invert(SIMULATION_TO_CT), undefined, '2.25.71', {
    ...PLANNING,
    description: 'Simulation',
  });
  const series = await readRecordings(named([simulation]));
  const structures = Object.entries({
    Target: [TARGET_MM, TARGET_RADIUS_MM],
    Far: [add(MIDDLE_MM, [0, 0, 34]), 4],
  }).map(([name, shape]) => ({
    ...{ name, colour: [255, 0, 77], method: '', isByHand: true, warnings: [] },
    mask: draw(ct.grid, ball(...shape)),
  }));
  const set = structureSetOn(structures, ct, {
    ...ct,
    description: 'Structures',
    method: '',
    record: {},
    seriesNumber: 5,
  });
  const planOf = (patientPosition, points = [ISOCENTRE_MM], more = {}) =>
    writePlan(
      {
        label: 'Plan 1',
        frameOfReferenceUid: ct.frameOfReferenceUid,
        structureSetUid: set.source.instances[0].sopInstanceUid,
        patientPosition,
        isocentres: points.map((pointMm, n) => ({ name: `Beam ${n + 1}`, pointMm })),
        ...more,
      },
      { ...PLANNING, description: 'The plan', seriesNumber: 6, ...more },
    );
  const registrationOf = (status = 'trusted') =>
    writeRegistration({
      registration: {
        ...{ usToFixed: SIMULATION_TO_CT, method: 'automatic', status, uncertaintyMm: 1.5 },
        judged: digestsOf({ moving: { sweeps: [series[0].sweep] }, fixed: ct }),
      },
      sources: {
        fixed: { frameOfReferenceUid: ct.frameOfReferenceUid, series: [ct] },
        moving: { frameOfReferenceUid: '2.25.71', series },
      },
      modality: 'CT',
    });
  return { slices, simulation, structures: Buffer.concat(set.files[0]), planOf, registrationOf };
}

export const expectNear = (found, wanted, withinMm) =>
  expect(distance(found, wanted)).toBeLessThan(withinMm);
