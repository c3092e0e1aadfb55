// What the fused views draw, held to a ball whose place is known. The tests follow on from each other.
import { writeFileSync } from 'node:fs';
import { writeCtSeries } from '../../src/formats/dicom/writeCt';
import { readRecordings } from '../../src/formats/recording';
import { fromColumns, IDENTITY, transformPoint } from '../../src/geometry/affine';
import { add, distance, subtract } from '../../src/geometry/vector';
import { AlignPage } from '../support/alignPage';
import { BALL, ballDicom, BEAD, phantomToReference, squareCt } from '../support/ballStudy';
import { findBlobs } from '../support/blobs';
import { startView } from '../support/cli';
import { useScratch } from '../support/files';

const PATIENT = { PatientID: 'BALL', PatientName: 'Ball^Phantom' };
const STRANGER = { PatientID: 'OTHER', PatientName: 'Other^Phantom', StudyInstanceUID: '2.25.3' };
const CT_VIEWS = ['ct-axial', 'ct-sagittal', 'ct-coronal'];
const [BALL_MM, BEAD_MM] = [BALL, BEAD].map(({ centreMm }) =>
  transformPoint(phantomToReference, centreMm),
);
const TOLERANCE_MM = 0.3;

/** The ball in the tracker's own frame, scanned with a gantry tilt. Mid-grey is at its surface. */
function ballCt(frameOfReferenceUid) {
  const size = [48, 48, 32];
  const origin = subtract(BALL_MM, [22, 27, 21]);
  const indexToWorld = fromColumns([1, 0, 0], [0, 1, 0], [0, 0.3, 1.25], origin);
  const voxels = Int16Array.from({ length: 48 * 48 * 32 }, (_, at) => {
    const index = [at % 48, Math.floor(at / 48) % 48, Math.floor(at / 48 / 48)];
    const depthMm = BALL.diameterMm / 2 - distance(transformPoint(indexToWorld, index), BALL_MM);
    return 40 + 200 * Math.max(-1, Math.min(1, depthMm / 2));
  });
  const study = { ...PATIENT, StudyInstanceUID: '2.25.2', StudyDate: '20250304' };
  const options = { ...study, description: 'Ball CT', frameOfReferenceUid };
  return writeCtSeries({ grid: { size, indexToWorld }, voxels }, options);
}

const scratch = useScratch();
let server, viewer;

beforeAll(async () => {
  const bytes = ballDicom({ ...PATIENT, StudyInstanceUID: '2.25.1' });
  const [{ sweep }] = await readRecordings([{ name: 'ball.dcm', bytes }]);
  const files = [bytes, ...ballCt(sweep.frameOfReferenceUid), ...squareCt(STRANGER)];
  const paths = files.map((_, n) => scratch(`${n}.dcm`));
  files.forEach((file, n) => writeFileSync(paths[n], file));
  server = await startView([...paths, '--store', scratch('store')]);
  viewer = await AlignPage.launch(server.url);
  await viewer.openStudy('2.25.1');
  await viewer.volumeShown();
});

afterEach(() => expect(viewer.errors.splice(0)).toEqual([]));

afterAll(async () => {
  await viewer?.close();
  await server?.stop();
});

const setOpacity = (percent) => viewer.panel.getByLabel('Opacity').fill(`${percent}`);
const ballIn = (picture, level) => findBlobs(picture, level)[0];
const usBall = async (id) => ballIn(await viewer.fusion(id), 200);
const ctBall = async (id) => ballIn(await viewer.picture(id), 128);
const moved = async (pointMm) => transformPoint((await viewer.alignment()).usToCt, pointMm);

/** Of one disc from another that is a section through the ball's middle. */
function expectOffset(disc, from, [rightMm, downMm] = [0, 0]) {
  const mm = BALL.diameterMm / from.diameter;
  const missMm = Math.hypot((disc.x - from.x) * mm - rightMm, (disc.y - from.y) * mm - downMm);
  expect(missMm).toBeLessThan(TOLERANCE_MM);
  expect(Math.abs(disc.diameter - from.diameter) * mm).toBeLessThan(2 * TOLERANCE_MM);
}

/** By about 30 degrees, with a round handle. */
async function turnCrosshairs(id, { x, y }) {
  await viewer.activate(id);
  await viewer.moveTo(id, [x + 100, y], 2);
  const handle = await viewer
    .view(id)
    .locator('svg circle')
    .first()
    .evaluate(({ cx, cy }) => [cx.baseVal.value, cy.baseVal.value]);
  await viewer.drag(id, handle, [handle[0] + 50, handle[1] + 50]);
}
const resetViews = () => viewer.page.locator('[data-cy="Reset"]').first().click();

test('a plane that turns about its own middle shows the new section', async () => {
  const [before] = await viewer.blobs('us-along');
  await turnCrosshairs('us-skin', (await viewer.blobs('us-skin'))[0]);
  expectOffset((await viewer.blobs('us-along'))[0], before);
  await resetViews();
});

test("a CT of the patient's other study is offered, and a shared frame fuses it", async () => {
  await viewer.button('Open the CT').waitFor();
  expect(await viewer.panel.getByLabel('CT', { exact: true }).innerText()).toBe(
    'Ball CT (other study, 2025-03-04)',
  );
  await viewer.button('Open the CT').click();
  await viewer.stands('Aligned by shared frame of reference');
});

test.each(CT_VIEWS)('%s draws both balls in one place, despite the gantry tilt', async (id) => {
  expectOffset(await usBall(id), await ctBall(id));
});

test('lost graphics come back fused', async () => {
  await viewer.loseAndRestoreGraphics('ct-axial');
  await viewer.stands('Aligned by shared frame of reference');
  expectOffset(await usBall('ct-axial'), await ctBall('ct-axial'));
});

test('opacity is true, and empty voxels are transparent', async () => {
  await setOpacity(20);
  const { grey: alpha } = await viewer.fusion('ct-axial', 3);
  expect(new Set(alpha)).toEqual(new Set([0, 0.2 * 255]));
  expect(alpha[0]).toBe(0);
});

test.each([
  ['Recorded frames', 'us-frames'],
  ['Direct reslice', 'us-reslice'],
])('%s have the CT of the same plane under them', async (name, id) => {
  await viewer.choose('Show', name);
  await viewer.volumeShown();
  await setOpacity(0);
  const [own] = await viewer.blobs(id);
  expectOffset(ballIn(await viewer.fusion(id), 128), own);
  await setOpacity(50);
});

test('oblique planes stay fused, and so do the planes after a reset', async () => {
  await turnCrosshairs('ct-axial', await ctBall('ct-axial'));
  await viewer
    .pane('ct-sagittal')
    .locator('.orientation-marker', { hasText: /^\w\w$/ })
    .waitFor();
  expectOffset(await usBall('ct-sagittal'), await ctBall('ct-sagittal'));
  await resetViews();
  expectOffset(await usBall('ct-sagittal'), await ctBall('ct-sagittal'));
});

describe('by hand', () => {
  const undo = async () => {
    await viewer.button('Undo').click();
    expect((await viewer.alignment()).usToCt).toEqual(IDENTITY);
  };

  test('typed values move the ultrasound, and the CT stays still', async () => {
    const before = await ctBall('ct-axial');
    await viewer.unfold('By hand');
    await viewer.panel.getByLabel('Shift left').fill('5');
    await viewer.panel.getByLabel('Shift posterior').fill('-2,5');
    await viewer.panel.getByLabel('Turn about superior').fill('10');
    await viewer.button('Move by these').click();
    await viewer.stands('Aligned by hand');
    expect(await ctBall('ct-axial')).toEqual(before);
    expectOffset(await usBall('ct-axial'), before, [5, -2.5]);
    const typed = await viewer.alignment();
    await undo();
    await viewer.button('Redo').click();
    expect(await viewer.alignment()).toEqual(typed);
    await undo();
  });

  test('a drag inside the ring takes it along, as one step', async () => {
    await viewer.button('Drag the ultrasound').click();
    const { x, y } = await usBall('ct-coronal');
    await viewer.drag('ct-coronal', [x, y], [x + 40, y - 20]);
    const after = await usBall('ct-coronal');
    expect(Math.hypot(after.x - x - 40, after.y - y + 20)).toBeLessThan(1.5);
    await undo();
  });

  test('a drag outside the ring turns it', async () => {
    const [x, y] = await viewer.onScreen('ct-axial', BALL_MM);
    await viewer.drag('ct-axial', [x + 165, y], [x, y + 165]);
    // A quarter turn clockwise takes the patient's left to the back.
    const [left, back, up] = subtract(BEAD_MM, BALL_MM);
    const turned = subtract(await moved(BEAD_MM), await moved(BALL_MM));
    expect(distance(turned, [-back, left, up])).toBeLessThan(0.5);
    await undo();
  });

  test('an arrow key is a fine step in the active view', async () => {
    await viewer.activate('ct-sagittal');
    await viewer.page.keyboard.press('ArrowUp');
    expect(distance(await moved(BALL_MM), add(BALL_MM, [0, 0, 0.5]))).toBeLessThan(1e-4);
    await undo();
  });

  test('in the fourth view, the CT follows the pointer', async () => {
    await setOpacity(0);
    const { x, y } = ballIn(await viewer.fusion('us-reslice'), 128);
    await viewer.drag('us-reslice', [x, y], [x - 30, y + 20]);
    const after = ballIn(await viewer.fusion('us-reslice'), 128);
    expect(Math.hypot(after.x - x + 30, after.y - y - 20)).toBeLessThan(1.5);
    await undo();
  });
});

test('side by side, the cameras are linked', async () => {
  await viewer.showLayout('Side by side, linked');
  const before = await ctBall('ct-axial');
  await viewer.useTool('beside-axial', 'Pan');
  await viewer.drag('beside-axial', [150, 150], [180, 170]);
  const after = await ctBall('ct-axial');
  expect(Math.hypot(after.x - before.x - 30, after.y - before.y - 20)).toBeLessThan(1.5);
  expectOffset(ballIn(await viewer.fusion('beside-axial'), 130), after);
});

test('landmarks are read from a table', async () => {
  const rows = [BALL_MM, BEAD_MM, add(BALL_MM, [0, 0, 20])].map((us) => [us, add(us, [3, 0, 0])]);
  writeFileSync(scratch('pairs.csv'), ['us_x,us_y,us_z,ct_x,ct_y,ct_z', ...rows].join('\n'));
  await viewer.unfold('By landmarks');
  await viewer.chooseFile('Read a table…', scratch('pairs.csv'));
  await viewer.button('Align by landmarks').click();
  await viewer.stands('Aligned by landmarks');
  expect(distance(await moved([0, 0, 0]), [3, 0, 0])).toBeLessThan(1e-6);
});

test("another patient's CT needs a confirmation, and inherits no alignment", async () => {
  await viewer.unfold('Other registrations');
  await viewer.unfold('CT under another patient ID');
  await viewer.panel.getByLabel('Patient ID', { exact: true }).fill('OTHER');
  await viewer.button('Find').click();
  await viewer.choose('CT', 'OTHER: Square (other study)');
  await viewer.button('Open the CT').click();
  await viewer.panel.getByText(/Other Phantom \(OTHER\).*Ball Phantom \(BALL\)/).waitFor();
  expect(await viewer.withSession(({ state }) => state.get().ct.label)).toBe('Ball CT');
  await viewer.button('Yes, open it').click();
  await viewer.stands('Not aligned');
  expect(await viewer.page.locator('.fus-fusion:visible').count()).toBe(0);
});

test('with no skin to mark, the ultrasound can be put at the crosshairs', async () => {
  await viewer.unfold('By hand');
  await viewer.button('Put the ultrasound there').click();
  await viewer.stands('Aligned by hand');
  expect(distance(await moved(BALL_MM), [31, 31, 2])).toBeLessThan(1);
  // The bead lies to the right of the ball in the frames, and nearer to the probe.
  const bead = subtract(await moved(BEAD_MM), await moved(BALL_MM));
  expect(distance(bead, BEAD.centreMm)).toBeLessThan(1.5);
});
