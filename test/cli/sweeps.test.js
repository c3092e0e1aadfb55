import { readFileSync, writeFileSync } from 'node:fs';
import { liverBreaths } from '../../bench/alignment/breaths';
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
const view = (placed, scene = balls) =>
  slice(scene, { planes: parallelPlanes(40, 1, placed), sideMm: 40, pixelMm: 0.5, thicknessMm: 0 });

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

test('sweeps that were never aligned are not trusted, and their disagreement is told', () => {
  const files = [
    save('a.dcm', view(IDENTITY)),
    save('b.dcm', moveSweep(view(IDENTITY), translation([7, 5, 0]))),
  ];
  const { sweeps, warnings } = cliJson('reconstruct', ...files, ...output());
  expect(sweeps.map(({ trusted }) => trusted)).toEqual([false, false]);
  expect(warnings.join()).toMatch(/disagree.*--align auto/);
  expect(
    cliJson('reconstruct', files[0], save('c.dcm', view(rotation([0, 1, 0], 90))), ...output())
      .warnings,
  ).toEqual([]);
});

test('a sweep that disagrees and cannot be joined is averaged only on request', () => {
  const other = view(IDENTITY, (x, y, z) => balls(1.3 * y + 90, 1.3 * x + 0.5 * z, z));
  const files = [save('a.dcm', view(IDENTITY)), save('b.dcm', other)];
  const volumeOf = (...args) => [
    runCli('reconstruct', ...args, '--spacing=1', ...output()).status,
    readFileSync(scratch('volume.mha')),
  ];
  const [alone, averaged] = [volumeOf(files[0])[1], volumeOf(...files, '--align=none')[1]];
  expect(alone).not.toEqual(averaged);
  expect(volumeOf(...files, '--align=auto')).toEqual([3, alone]);
  expect(volumeOf(...files, '--align=auto', '--unjoined=as-tracked')).toEqual([3, averaged]);
});

test('sweeps in unrelated frames of reference are refused', () => {
  const files = [save('a.dcm', view(IDENTITY)), save('b.dcm', view(IDENTITY), '2.25.2')];
  expect(runCli('reconstruct', ...files, ...output())).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/frames of reference/),
  });
});

describeIf(hasSharedData)('the real leg', () => {
  test('is two passes, whatever their pauses', () => {
    const passes = [1, 3].map((n) => sharedPath(`data/ultrabones/pass${n}.igs.mha`));
    const { sweeps, warnings } = cliJson('reconstruct', ...passes, '--spacing=2', ...output());
    expect(sweeps.map(({ firstFrame, lastFrame }) => [firstFrame, lastFrame])).toEqual([
      [0, 547],
      [0, 124],
    ]);
    expect(warnings.length).toBeLessThan(6);
  });
});

describeIf(hasSharedData)('the real liver', () => {
  test('is joined across a breath', async () => {
    const { sweeps: halves, error } = await liverBreaths(sharedPath('data'), 15, 1);
    const files = halves.map((half, n) => save(`breath-${n}.dcm`, half));
    const { sweeps } = cliJson('reconstruct', ...files, '--align=auto', '--spacing=2', ...output());
    const leftMm = residualMm(fromRows(sweeps[1].correction), error, halves[1]);
    expect(figure('breath residual mm', leftMm)).toBeLessThan(1.5);
  });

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
