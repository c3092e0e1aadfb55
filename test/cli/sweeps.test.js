import { writeFileSync } from 'node:fs';
import { parallelPlanes, slice } from '../../bench/sweeps/slices';
import { residualMm } from '../../bench/sweeps/tracking';
import { balls } from '../../bench/sweeps/wiener';
import { writeSweepDicom } from '../../src/formats/dicom/writeSweep';
import { readRecordings } from '../../src/recording/readRecordings';
import { fromRows, IDENTITY, rotation, translation } from '../../src/geometry/affine';
import { centroid, rigidMotion } from '../../src/geometry/rigid';
import { placedFrames } from '../../src/sweep/footprint';
import { moveSweep } from '../../src/sweep/sweep';
import { describeIf, hasSharedData, sharedPath } from '../support/available';
import { cliJson, runCli } from '../support/cli';
import { figure } from '../support/figure';
import { inputFiles, useScratch } from '../support/files';

const scratch = useScratch();
const output = () => ['-o', scratch('volume.mha')];
const view = (placed) =>
  slice(balls, { planes: parallelPlanes(40, 1, placed), sideMm: 40, pixelMm: 0.5, thicknessMm: 0 });

function save(name, sweep, frameOfReferenceUid = '2.25.1') {
  writeFileSync(scratch(name), writeSweepDicom({ ...sweep, frameOfReferenceUid }, {}));
  return scratch(name);
}

test('one recording is split into its sweeps, which are aligned and compounded', () => {
  const error = rigidMotion([3, -2, 2], [2, 3, -3], [0, 0, 0]);
  const [first, second] = [view(IDENTITY), moveSweep(view(rotation([0, 1, 0], 90)), error)];
  const file = save('two.dcm', { ...first, frames: [...first.frames, ...second.frames] });
  expect(cliJson('info', file).sweeps).toMatchObject([
    { firstFrame: 0, lastFrame: 39 },
    { firstFrame: 40, lastFrame: 79 },
  ]);
  const { sweeps, wiener } = cliJson(
    'reconstruct',
    file,
    '--align=gradient',
    '--compound=wiener',
    '--slice-thickness=1',
    ...output(),
  );
  expect(residualMm(fromRows(sweeps[1].correction), error, second)).toBeLessThan(0.3);
  expect(wiener.sliceThicknessMm).toBe(1);
});

test('an untrusted correction is reported, not applied, and gives exit status 3', () => {
  const files = [save('a.dcm', view(IDENTITY)), save('b.dcm', view(translation([90, 0, 0])))];
  const { status, stdout } = runCli(
    'reconstruct',
    ...files,
    '--align=gradient',
    ...output(),
    '--json',
  );
  const { sweeps, warnings } = JSON.parse(stdout);
  expect([status, sweeps[1].trusted, fromRows(sweeps[1].correction)]).toEqual([3, false, IDENTITY]);
  expect(warnings.join()).toMatch(/Sweep 2 keeps the tracker's poses/);
});

test('sweeps in unrelated frames of reference are refused', () => {
  const files = [save('a.dcm', view(IDENTITY)), save('b.dcm', view(IDENTITY), '2.25.2')];
  expect(runCli('reconstruct', ...files, ...output())).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/frames of reference/),
  });
});

describeIf(hasSharedData)('the real liver', () => {
  test('has its displaced odd frames put back among the even ones', async () => {
    const [{ sweep }] = await readRecordings(
      inputFiles(sharedPath('data/imfusion/liver_sweep.igs.mha')),
    );
    const [even, odd] = [0, 1].map((parity) => ({
      ...sweep,
      frames: sweep.frames.filter((_, at) => at % 2 === parity),
    }));
    const error = rigidMotion(
      [10, -12, -10],
      [-3.4, -8, 6.9],
      centroid(placedFrames(odd).flatMap(({ cornersMm }) => cornersMm)),
    );
    const displaced = moveSweep(odd, error);
    const files = [save('even.dcm', even), save('odd.dcm', displaced)];
    const { sweeps } = cliJson(
      'reconstruct',
      ...files,
      '--align=gradient',
      '--spacing=2',
      ...output(),
    );
    expect(
      figure('liver residual mm', residualMm(fromRows(sweeps[1].correction), error, displaced)),
    ).toBeLessThan(0.5);
  });
});
