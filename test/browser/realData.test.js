// The whole way on real patients' images, and on a second visit.
import { readFileSync } from 'node:fs';
import { TUMOUR_MM } from '../../bench/measure/strokes';
import { readLandmarkTable } from '../../src/formats/tables/landmarkTable';
import { transformPoint } from '../../src/geometry/affine';
import { distance } from '../../src/geometry/vector';
import { describeIf, hasSharedData, sharedPath } from '../support/available';
import { untrackedCine } from '../support/ballStudy';
import { figure } from '../support/figure';
import { useViewer } from '../support/useViewer';

const site = useViewer();

async function openFiles(...paths) {
  const viewer = await site.browse(await site.serve([untrackedCine({})]));
  await viewer.page.goto('/freehand-us');
  await viewer.chooseFiles('Open files…', paths);
  await viewer.settled();
  return viewer;
}

describeIf(hasSharedData)('real images', () => {
  test('a liver opens bright enough to read, and is steadied, measured and downloaded', async () => {
    const viewer = await openFiles(sharedPath('data/imfusion/liver_sweep.igs.mha'));
    expect(await viewer.fact('Frames')).toBe('140 used, 0 skipped');
    const tissue = (await viewer.picture('us-across')).grey.filter((grey) => grey > 0).sort();
    expect(
      figure('third quartile of grey', tissue[Math.round(0.75 * tissue.length)]),
    ).toBeGreaterThan(60);
    await viewer.panel.getByLabel('Steady the sweep').check();
    await viewer.settled();
    await viewer.view('us-along').getByText('steadied').waitFor();
    await viewer.useTool('Length');
    await viewer.drag('us-across', [200, 200], [300, 200]);
    expect((await viewer.downloaded('Save')).bytes.length).toBeGreaterThan(1e6);
  });

  test("a leg aligns to its bone's CT", async () => {
    const viewer = await openFiles(sharedPath('data/ultrabones/pass3.igs.mha'));
    await viewer.tab('Align');
    await viewer.chooseFiles('Open an image from files…', [
      sharedPath('data/ultrabones/bone_ct.mha'),
    ]);
    await viewer.act('CT');
    await viewer.press('Align');
    await viewer.stands('Aligned automatically, trusted');
    // The poses are in the CT's coordinates, so the truth is no motion.
    const usToFixed = await viewer.usToFixed();
    const { size, indexToWorld } = await viewer.state(({ ultrasound }) => ultrasound.volume.grid);
    const centreMm = transformPoint(
      indexToWorld,
      size.map((count) => count / 2),
    );
    expect(figure('leg, mm', distance(transformPoint(usToFixed, centreMm), centreMm))).toBeLessThan(
      6,
    );
  });

  test("a brain's ultrasound volume aligns to its MR, and its tumour is outlined by a stroke", async () => {
    const inCase = (name) => sharedPath('data/resect/case23', name);
    const viewer = await openFiles(inCase('us.nii.gz'));
    await viewer.tab('Align');
    await viewer.chooseFiles('Open an image from files…', [inCase('mr.nii.gz')]);
    await viewer.act('MR');
    await viewer.press('Align');
    await viewer.stands('Aligned automatically, trusted');
    const [usToFixed, pairs] = [
      await viewer.usToFixed(),
      readLandmarkTable(readFileSync(inCase('landmarks.csv'))),
    ];
    const errorsMm = pairs.map(({ usMm, fixedMm }) =>
      distance(transformPoint(usToFixed, usMm), fixedMm),
    );
    expect(figure('landmarks, mm', errorsMm.reduce((a, b) => a + b) / pairs.length)).toBeLessThan(
      3.5,
    );
    expect(await viewer.fact('Uncertainty')).toMatch(/^\d\.\d mm$/);

    await viewer.tab('Measure');
    await viewer.press('Outline');
    const [x, y, z] = transformPoint(usToFixed, TUMOUR_MM);
    const ends = [-16.5, 16.5].map((mm) => [x + mm, y, z]);
    await viewer.focusOn('fixed', [x, y, z]);
    await viewer.drag(
      'fixed-axial',
      ...(await Promise.all(ends.map((end) => viewer.onScreen('fixed-axial', end)))),
    );
    await viewer.settled();
    const [{ volumeMl }] = await viewer.outlines();
    expect(figure('tumour, ml', volumeMl)).toBeGreaterThan(10);
    expect(volumeMl).toBeLessThan(17);
  });
});
