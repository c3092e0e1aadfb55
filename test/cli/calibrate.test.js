import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { FCAL, filesIn, plusResults } from '../../bench/calibrate/realWires';
import { readWireInputs } from '../../src/calibrate/readInputs';
import { fromRows } from '../../src/geometry/affine';
import { describeIf, hasSharedData, sharedPath } from '../support/available';
import { cliJson, runCli } from '../support/cli';
import { useScratch } from '../support/files';

const at = useScratch();
const FOLDER = sharedPath('data/pluslibdata');
const plus = (name) => sharedPath('data/pluslibdata', name);

describeIf(hasSharedData)('on the real fCal recordings', () => {
  test("the error is at most PLUS's, and --config reads the result", async () => {
    const result = cliJson(
      'calibrate',
      plus(FCAL.calibration),
      '--config',
      plus(FCAL.phantom),
      '--check',
      plus(FCAL.validation),
      '-o',
      at('probe.xml'),
    );
    expect(result).toMatchObject({ trusted: true, framesUsed: 190, checkFramesUsed: 103 });
    const { checks, nWires } = await readWireInputs(
      filesIn(FOLDER, FCAL.validation, FCAL.phantom),
      [],
      {},
    ).then((read) => ({ ...read, checks: read.recordings }));
    const theirs = plusResults(FOLDER, { nWires, checks });
    const [ours, baseline] = [fromRows(result.imageToProbe), theirs.imageToProbe].map(theirs.score);
    expect(ours.errorMm).toBeLessThan(baseline.errorMm);
    expect(ours.wireErrorMm).toBeLessThan(baseline.wireErrorMm);
    expect(Math.abs(result.errorMm - ours.errorMm)).toBeLessThan(0.03);
    const { warnings } = cliJson(
      'info',
      plus('NwirePhantomFreehandCropped.igs.mha'),
      '--config',
      at('probe.xml'),
      '--mask',
      'whole',
    );
    expect(warnings).toContainEqual(expect.stringContaining('made for frames of 820 x 616'));
  });

  test("without the phantom's pose they turn too little, so nothing is written", () => {
    const config = readFileSync(plus(FCAL.phantom), 'utf8').replace(
      /<Transform From="Phantom"[^>]*>/,
      '',
    );
    writeFileSync(at('loose.xml'), config);
    const { status, stdout } = runCli(
      'calibrate',
      plus(FCAL.validation),
      '--config',
      at('loose.xml'),
      '-o',
      at('loose.txt'),
    );
    expect([status, existsSync(at('loose.txt'))]).toEqual([3, false]);
    expect(stdout).toMatch(/NOT TRUSTED[^]*20 degrees/);
  });

  test.each([
    ['PhantomDefinition', []],
    ['.txt or .xml', ['-o', 'probe.json']],
  ])('asks for %s', (words, flags) => {
    expect(
      runCli('calibrate', plus('NwirePhantomFreehandCropped.igs.mha'), ...flags),
    ).toMatchObject({ status: 2, stderr: expect.stringContaining(words) });
  });
});
