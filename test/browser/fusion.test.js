// What the fused views draw, and aligning by hand, held to a ball whose place is known.
import { writeCtSeries } from '../../src/formats/dicom/writeCt';
import { readRecordings } from '../../src/recording/readRecordings';
import { fromColumns, transformPoint } from '../../src/geometry/affine';
import { add, distance, subtract } from '../../src/geometry/vector';
import { BALL, ballDicom, BEAD, phantomToReference, squareCt } from '../support/ballStudy';
import { useViewer } from '../support/useViewer';
import { FIXED_PLANES } from '../support/viewerPage';

const PATIENT = { PatientID: 'BALL', PatientName: 'Ball^Phantom' };
const STRANGER = { PatientID: 'OTHER', PatientName: 'Other^Phantom', StudyInstanceUID: '2.25.3' };
const [BALL_MM, BEAD_MM] = [BALL, BEAD].map(({ centreMm }) =>
  transformPoint(phantomToReference, centreMm),
);
const TOLERANCE_MM = 0.3;
const site = useViewer();
let viewer;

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

beforeEach(async () => {
  const bytes = ballDicom({ ...PATIENT, StudyInstanceUID: '2.25.1' });
  const [{ sweep }] = await readRecordings([{ name: 'ball.dcm', bytes }]);
  const files = [bytes, ...ballCt(sweep.frameOfReferenceUid), ...squareCt(STRANGER)];
  viewer = await site.open(await site.serve(files), '2.25.1');
  await viewer.tab('Align');
  expect(await viewer.field('Align to').innerText()).toBe('CT: Ball CT (other study, 2025-03-04)');
  await viewer.press('Only open it');
  await viewer.stands('As recorded, NOT CHECKED');
});

const OURS = { layers: '.fus-picture' };
const setOpacity = (percent) => viewer.field('Opacity').fill(`${percent}`);
const usBall = async (id) => (await viewer.blobs(id, 225, OURS))[0];
const hostBall = async (id, level = 128) =>
  (await viewer.blobs(id, level, { layers: '.cornerstone-canvas' }))[0];
const moved = async (pointMm) => transformPoint(await viewer.usToFixed(), pointMm);

/** Of one disc from another that is a section through the ball's middle. */
function expectOffset(disc, from, [rightMm, downMm] = [0, 0]) {
  const mm = BALL.diameterMm / from.diameter;
  const missMm = Math.hypot((disc.x - from.x) * mm - rightMm, (disc.y - from.y) * mm - downMm);
  expect(missMm).toBeLessThan(TOLERANCE_MM);
  expect(Math.abs(disc.diameter - from.diameter) * mm).toBeLessThan(2 * TOLERANCE_MM);
}
const expectFused = async (id) => expectOffset(await usBall(id), await hostBall(id));

test('both balls lie in one place: despite a gantry tilt, in turned planes, and in the fourth view', async () => {
  for (const id of FIXED_PLANES) await expectFused(id);
  await setOpacity(20);
  const { grey: alpha } = await viewer.picture('fixed-axial', { ...OURS, channel: 3 });
  expect([alpha[0], alpha.reduce((a, b) => Math.max(a, b))]).toEqual([0, 0.2 * 255]);
  await setOpacity(0);
  expectOffset((await viewer.blobs('us-frames', 128, OURS))[0], await hostBall('us-frames', 165));
  await setOpacity(50);

  // By about 30 degrees, with a round handle.
  const { x, y } = await hostBall('fixed-axial');
  await viewer.moveTo('fixed-axial', [x + 100, y], 2);
  const circle = viewer.view('fixed-axial').locator('svg circle').first();
  const handle = await circle.evaluate(({ cx, cy }) => [cx.baseVal.value, cy.baseVal.value]);
  await viewer.drag('fixed-axial', handle, [handle[0] + 50, handle[1] + 50]);
  await viewer
    .pane('fixed-sagittal')
    .locator('.orientation-marker', { hasText: /^\w\w$/ })
    .waitFor();
  await expectFused('fixed-sagittal');
  await viewer.useTool('resetViews');
  await viewer.loseAndRestoreGraphics('fixed-axial');
  await expectFused('fixed-sagittal');

  await viewer.choose('Images', 'Side by side, linked');
  await viewer.settled();
  const before = await hostBall('fixed-axial');
  await viewer.useTool('Pan');
  await viewer.drag('beside-axial', [150, 150], [180, 170]);
  const after = await hostBall('fixed-axial');
  expect(Math.hypot(after.x - before.x - 30, after.y - before.y - 20)).toBeLessThan(1.5);
  expectOffset((await viewer.blobs('beside-axial'))[0], after);
  expect(await viewer.blobs('fixed-axial', 10, OURS)).toEqual([]);
});

test("the ultrasound is moved by numbers, drags and keys, each one step of the host's undo", async () => {
  async function undo() {
    await viewer.undo();
    expect(await viewer.usToFixed()).toBeUndefined();
  }
  const before = await hostBall('fixed-axial');
  await viewer.expand('By hand');
  await viewer.field('Shift left').fill('5');
  await viewer.field('Shift posterior').fill('-2,5');
  await viewer.press('Move by these');
  await viewer.stands('Aligned by hand, NOT CHECKED');
  expect(await hostBall('fixed-axial')).toEqual(before);
  expectOffset(await usBall('fixed-axial'), before, [5, -2.5]);
  const typed = await viewer.usToFixed();
  await viewer.page.keyboard.press('Control+z');
  await viewer.stands('As recorded, NOT CHECKED');
  await viewer.page.keyboard.press('Control+y');
  expect(await viewer.usToFixed()).toEqual(typed);
  await undo();

  await viewer.press('Drag the ultrasound');
  const from = await usBall('fixed-coronal');
  await viewer.drag('fixed-coronal', [from.x, from.y], [from.x + 40, from.y - 20]);
  const to = await usBall('fixed-coronal');
  expect(Math.hypot(to.x - from.x - 40, to.y - from.y + 20)).toBeLessThan(1.5);
  await undo();

  const { width, height } = await viewer.picture('fixed-axial');
  await viewer.drag('fixed-axial', [width / 2 + 190, height / 2], [width / 2, height / 2 + 190]);
  // A quarter turn clockwise takes the patient's left to the back.
  const [left, back, up] = subtract(BEAD_MM, BALL_MM);
  expect(
    distance(subtract(await moved(BEAD_MM), await moved(BALL_MM)), [-back, left, up]),
  ).toBeLessThan(0.5);
  await undo();

  await viewer.click('fixed-sagittal', [200, 200]);
  await viewer.page.keyboard.press('ArrowUp');
  expect(distance(await moved(BALL_MM), add(BALL_MM, [0, 0, 0.5]))).toBeLessThan(1e-4);
});

test("landmarks align, points outside the CT do not, and another patient's CT asks first", async () => {
  const table = (place) => {
    const rows = [BALL_MM, BEAD_MM, add(BALL_MM, [0, 0, 12])].map((us) => [us, place(us)]);
    return [{ name: 'pairs.csv', bytes: ['us_x,us_y,us_z,ct_x,ct_y,ct_z', ...rows].join('\n') }];
  };
  await viewer.expand('By landmarks');
  await viewer.chooseFiles(
    'Read a table…',
    table(([x, y, z]) => [-x, -y, z]),
  );
  await viewer.press('Align by landmarks');
  await viewer.alert(/outside/);
  await viewer.stands('As recorded, NOT TRUSTED');
  await viewer.undo();
  await viewer.undo();
  await viewer.chooseFiles(
    'Read a table…',
    table((us) => add(us, [3, 0, 0])),
  );
  await viewer.chooseFiles(
    'Read a table…',
    table((us) => add(us, [3, 0, 0])),
  );
  const pairs = viewer.panel.getByRole('list', { name: 'Landmarks' });
  await viewer.settled();
  expect((await pairs.innerText()).match(/[\d.]+ mm/g)).toEqual(Array(3).fill('3.0 mm'));
  // A ball looks the same however it is turned, so the images cannot tell.
  await viewer.act('Align by landmarks');
  await viewer.stands('Aligned by landmarks, NOT CHECKED');
  expect(distance(await moved([0, 0, 0]), [3, 0, 0])).toBeLessThan(1e-6);

  await viewer.expand('Other images');
  await viewer.field('Patient ID').fill('OTHER');
  await viewer.act('Find');
  await viewer.choose('Align to', 'CT: OTHER: Square (other study)');
  await viewer.press('Only open it');
  await viewer.dialog.getByText(/Other Phantom \(OTHER\).*Ball Phantom \(BALL\)/).waitFor();
  expect(await viewer.state(({ fixed }) => fixed.label)).toBe('Ball CT');
  await viewer.press('Yes, open it');
  await viewer.stands('Not aligned');
  expect(await viewer.blobs('fixed-axial', 10, OURS)).toEqual([]);

  await viewer.expand('By hand');
  await viewer.press('Put it at the crosshairs');
  await viewer.stands('Aligned by hand, NOT CHECKED');
  expect(distance(await moved(BALL_MM), [31, 31, 2])).toBeLessThan(2);
  // The bead lies to the right of the ball in the frames, and nearer to the probe.
  expect(
    distance(subtract(await moved(BEAD_MM), await moved(BALL_MM)), BEAD.centreMm),
  ).toBeLessThan(1.5);

  await viewer.choose('Align to', 'CT: Ball CT (other study, 2025-03-04)');
  await viewer.press('Only open it');
  await viewer.stands('Aligned by landmarks, NOT CHECKED');
  expect(await pairs.getByRole('listitem').count()).toBe(3);
  await viewer.tab('Save');
  await viewer.panel.getByText('Alignment: OTHER: Square').waitFor();
});
