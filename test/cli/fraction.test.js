import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { mean } from '../../src/common/statistics';
import { text } from '../../src/formats/dicom/dataset';
import { parseDicom } from '../../src/formats/dicom/parse';
import { readRoomCalibration } from '../../src/formats/transforms/roomFile';
import { readVolume } from '../../src/formats/volume/readVolume';
import {
  compose,
  IDENTITY,
  invert,
  toRows,
  transformPoint,
  transformVector,
  translation,
} from '../../src/geometry/affine';
import { rigidMotion, separationMm } from '../../src/geometry/rigid';
import { add, distance, scale } from '../../src/geometry/vector';
import { indexAt } from '../../src/image/connected';
import { createEngineOn } from '../../src/visit/engine';
import { describeIf, hasProgram } from '../support/available';
import { cliJson, runCli } from '../support/cli';
import { inputFiles, useScratch, validatorErrors } from '../support/files';
import {
  expectNear,
  fractionSweep,
  ISOCENTRE_MM,
  plannedCtToRoom,
  planningFiles,
  REFERENCE_TO_ROOM,
  SIMULATION_TO_CT,
  TARGET_MM,
} from '../support/fractions';
import { useJob } from '../support/pool';

const [at, { pool }] = [useScratch(), useJob()];
const OFF_IN_ROOM = rigidMotion([2, -3, 1.5], [0, 1, 2], [0, 0, 0]);
const TARGET_MOVE_MM = [-3, 1, 2];
const save = (name, bytes) => (writeFileSync(at(name), bytes), at(name));
let planning;

beforeAll(async () => {
  planning = await planningFiles();
  mkdirSync(at('ct'));
  planning.slices.forEach((bytes, n) => save(`ct/${n}.dcm`, bytes));
  save('simulation.dcm', planning.simulation);
  save('structures.dcm', planning.structures);
  save('link.dcm', planning.registrationOf());
  save('plan.dcm', planning.planOf('HFS'));
  save('room.txt', toRows(REFERENCE_TO_ROOM).join(' '));
  save('today.dcm', fractionSweep('HFS', OFF_IN_ROOM, TARGET_MOVE_MM));
});

/** Null leaves a flag out. */
function fraction(changes = {}, today = at('today.dcm')) {
  const flags = {
    ...{ prior: at('simulation.dcm'), 'prior-registration': at('link.dcm'), plan: at('plan.dcm') },
    ...{ room: at('room.txt'), target: at('structures.dcm'), 'target-name': 'Target' },
    ...changes,
  };
  return [
    'register',
    today,
    ...Object.entries(flags).flatMap(([name, value]) =>
      value === null ? [] : `--${name}=${value}`,
    ),
  ];
}

/** Where the tissue that was planned for a point of the CT lies in the room. */
const inRoom = (position, pointMm) =>
  transformPoint(
    OFF_IN_ROOM,
    transformPoint(plannedCtToRoom(position), add(pointMm, TARGET_MOVE_MM)),
  );

test.each(['HFS', 'HFP', 'FFS', 'FFP'])(
  '%s: the couch move brings the moved target back to the isocentre',
  (position) => {
    const day = 11 + ['HFS', 'HFP', 'FFS', 'FFP'].indexOf(position);
    const today = save(
      `${position}.dcm`,
      fractionSweep(position, OFF_IN_ROOM, TARGET_MOVE_MM, day),
    );
    const plan = save('own-plan.dcm', planning.planOf(position));
    const result = cliJson(
      ...fraction(
        { plan, tolerance: 2, output: at(`reg-${position}.dcm`), 'approved-by': '=Doe' },
        today,
      ),
    );
    const trueMm = inRoom(position, ISOCENTRE_MM);
    const withinTolerance = Math.hypot(...trueMm) <= 2;
    expectNear(result.couchShiftMm, scale(trueMm, -1), 0.4);
    expectNear(transformVector(plannedCtToRoom(position), result.targetShiftMm), trueMm, 0.4);
    expect(result).toMatchObject({
      trusted: true,
      withinTolerance,
      isocentreMm: ISOCENTRE_MM,
    });
    expect(result.uncertaintyMm).toBeGreaterThan(1.5);
    expect(result.target.againstSurroundingsMm).toBeCloseTo(Math.hypot(...TARGET_MOVE_MM), 0);
    // It is filed with the planning CT.
    expect(text(parseDicom(readFileSync(at(`reg-${position}.dcm`))), 'StudyInstanceUID')).toBe(
      '2.25.70',
    );
    cliJson('fractions', at(`reg-${position}.dcm`), '-o', at('course.csv'));
    const [names, cells] = readFileSync(at('course.csv'), 'utf8')
      .trim()
      .split('\r\n')
      .map((line) => line.split(','));
    const row = Object.fromEntries(names.map((name, n) => [name, cells[n]]));
    expect(row).toMatchObject({
      date: `2026-03-${day}`,
      target: 'Target',
      within_tolerance: `${withinTolerance}`,
      approved_by: `"'=Doe"`,
    });
    expect(Number(row.couch_z_mm)).toBeCloseTo(result.couchShiftMm[2], 1);
  },
);

test('the library gives the same shift, and an approval lasts until the next change', async () => {
  const engine = createEngineOn(pool);
  const files = (...names) => names.flatMap((name) => inputFiles(at(name)));
  const today = await engine.reconstruct(await engine.open(files('today.dcm')));
  const { visit: paired } = await engine.align(today, files('simulation.dcm'));
  const all = files('plan.dcm', 'structures.dcm', 'link.dcm');
  const { visit, trusted } = await engine.treat(paired, all, {
    target: 'Target',
    room: toRows(REFERENCE_TO_ROOM),
  });
  const { fraction: found } = engine.describe(visit);
  expect(trusted).toBe(true);
  expectNear(found.couchShiftMm, scale(inRoom('HFS', ISOCENTRE_MM), -1), 0.4);

  const written = await engine.write(engine.approve(visit, { by: 'Doe' }));
  const restored = await engine.restore([...written, ...files('today.dcm', 'simulation.dcm')]);
  expect(engine.describe(restored).fraction).toEqual(found);
  const approvers = async (each) =>
    (await engine.fractions(await engine.write(each))).map(({ approvedBy }) => approvedBy);
  expect(await approvers(restored)).toEqual(['Doe']);
  expect(await approvers(await engine.reconstruct(restored, { steady: true }))).toEqual([
    undefined,
  ]);
});

test("with no plan the shift is at the target's centre, and with no set-up there is none", () => {
  const start = toRows(
    compose(invert(SIMULATION_TO_CT), invert(plannedCtToRoom('HFS')), REFERENCE_TO_ROOM),
  );
  const result = cliJson(
    ...fraction({ plan: null, room: null, initial: save('start.txt', start.join(' ')) }),
  );
  expectNear(result.isocentreMm, TARGET_MM, 0.3);
  const [plannedMm, shiftMm] = [
    transformPoint(plannedCtToRoom('HFS'), TARGET_MM),
    transformVector(plannedCtToRoom('HFS'), result.targetShiftMm),
  ];
  expectNear(add(plannedMm, shiftMm), inRoom('HFS', TARGET_MM), 0.4);
  const unknown = cliJson(...fraction({ room: null }));
  expect([unknown.targetShiftMm, unknown.noShift]).toEqual([
    undefined,
    expect.stringMatching(/how the patient was set up/),
  ]);
});

test('the chain is only as trusted as its weakest link', () => {
  const resultWith = (status) => {
    const { stdout, status: exit } = runCli(
      ...fraction({
        'prior-registration': save('weak.dcm', planning.registrationOf(status)),
        report: at('report.html'),
        operator: '<script>',
      }),
      '--json',
    );
    return { ...JSON.parse(stdout), exit };
  };
  expect(resultWith('unchecked')).toMatchObject({ exit: 0, trusted: false, status: 'unchecked' });
  const html = readFileSync(at('report.html'), 'utf8');
  expect(html).toMatch(/Aligned on Target, NOT CHECKED[^]*Couch: [^]*Made by: &#60;script/);
  expect(html.match(/href="data:image\/png;base64,iVBOR/g)).toHaveLength(3);
  const failed = resultWith('untrusted');
  expect([failed.exit, failed.status, failed.couchShiftMm]).toEqual([3, 'untrusted', undefined]);
});

test.each([
  [
    'a plan with no isocentre',
    () => ({ plan: save('bad.dcm', planning.planOf('HFS', [])) }),
    /no isocentre/,
  ],
  [
    'a plan with two',
    () => ({ plan: save('bad.dcm', planning.planOf('HFS', [ISOCENTRE_MM, TARGET_MM])) }),
    /several isocentres.*--isocentre/,
  ],
  [
    "another patient's plan",
    () => ({ plan: save('bad.dcm', planning.planOf('HFS', undefined, { PatientID: 'OTHER' })) }),
    /another patient/,
  ],
  [
    'a plan on another CT',
    () => ({
      plan: save('bad.dcm', planning.planOf('HFS', undefined, { frameOfReferenceUid: '2.25.5' })),
    }),
    /other images/,
  ],
  ['a plan with no link', () => ({ 'prior-registration': null }), /--prior-registration/],
  ['a target outside the ultrasound', () => ({ 'target-name': 'Far' }), /"Far" lies outside/],
  ['a target with no name', () => ({ 'target-name': null }), /"Target", "Far".*--target-name/],
])('%s gets a message and no number', (_, changes, message) => {
  expect(runCli(...fraction(changes()))).toMatchObject({
    status: 2,
    stdout: '',
    stderr: expect.stringMatching(message),
  });
});

test('a scan of the phantom as planned gives the room calibration', () => {
  const today = save('phantom.dcm', fractionSweep('FFP', IDENTITY));
  const plan = save('own-plan.dcm', planning.planOf('FFP'));
  const toReference = compose(invert(REFERENCE_TO_ROOM), plannedCtToRoom('FFP'));
  const points = [
    [15, 0, 0],
    [-15, 5, 0],
    [0, -15, 10],
    [0, 10, -15],
  ].map((by) => add(TARGET_MM, by));
  const pairs = [
    'us_x,us_y,us_z,ct_x,ct_y,ct_z',
    ...points.map((ct) => [transformPoint(toReference, ct), ct]),
  ].join('\n');
  cliJson(
    'register',
    today,
    '--ct',
    at('ct'),
    '--plan',
    plan,
    '--landmarks',
    save('pairs.csv', pairs),
    '--landmarks-only',
    '--write-room',
    at('made.txt'),
  );
  const usMm = points.map((ct) => transformPoint(toReference, ct));
  expect(
    separationMm(readRoomCalibration(readFileSync(at('made.txt'))), REFERENCE_TO_ROOM, usMm),
  ).toBeLessThan(1e-6);
});

describeIf(hasProgram('plastimatch'), hasProgram('dciodvfy'))('other programs', () => {
  test("plastimatch puts today's target on the plan's, and dciodvfy passes the DICOM", async () => {
    const today = save(
      'shifted.dcm',
      fractionSweep('HFS', translation([2, -3, 1.5]), TARGET_MOVE_MM),
    );
    cliJson('reconstruct', today, '-o', at('today.mha'), '--spacing', 1);
    const ct = await readVolume(inputFiles(at('ct')));
    const isInTarget = (n) =>
      distance(transformPoint(ct.grid.indexToWorld, indexAt(n, ct.grid.size)), TARGET_MM) < 7;
    const inside = [...ct.voxels.keys()].filter(isInTarget);
    cliJson(...fraction({ output: at('chain.tfm') }, today));
    const run = (line) =>
      execFileSync('plastimatch', line.split(' '), { cwd: at(), stdio: 'pipe' });
    run('convert --input ct --output-img ct.mha');
    run('convert --input today.mha --xf chain.tfm --fixed ct.mha --output-img warped.mha');
    const { voxels } = await readVolume(inputFiles(at('warped.mha')));
    // The target's pattern changes by about 25 grey levels in a millimetre.
    expect(mean(inside.map((n) => Math.abs(voxels[n] - 100 - ct.voxels[n])))).toBeLessThan(8);
    cliJson(...fraction({ output: at('chain.dcm') }, today));
    expect(validatorErrors(at('chain.dcm'))).toEqual([]);
  });
});
