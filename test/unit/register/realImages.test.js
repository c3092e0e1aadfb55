import { readBodies } from '../../../bench/alignment/bodies';
import { brainTrial, onOtherPatient, readBrain } from '../../../bench/alignment/brains';
import { probePathAt } from '../../../bench/alignment/cases';
import { simulatedTrial } from '../../../bench/alignment/simulated';
import { SITES } from '../../../bench/alignment/sites';
import { runTrial } from '../../../bench/alignment/trial';
import { readRecordings } from '../../../src/recording/readRecordings';
import { column } from '../../../src/geometry/affine';
import { placeSweep } from '../../../src/register/placeSweep';
import { registerImages } from '../../../src/register/registerImages';
import { describeIf, hasSharedData, sharedPath } from '../../support/available';
import { inputFiles } from '../../support/files';
import { useJob } from '../../support/pool';

const job = useJob();
const siteNamed = (name) => SITES.find((site) => site.name === name);

function expectTrustedWithin(limitMm, { registration: { check }, errorMm }) {
  expect(check.reasons).toEqual([]);
  expect(errorMm).toBeLessThan(limitMm);
  expect(errorMm).toBeLessThan(check.uncertaintyMm);
}

describeIf(hasSharedData)('real brains', () => {
  const brain = (name) => readBrain(sharedPath('data'), name);

  test.each([
    ['case02', 2.5],
    ['case21', 2.2],
    ['case23', 3.5],
  ])('%s ends within %f mm of its landmarks, and within its uncertainty', async (name, limitMm) => {
    expectTrustedWithin(limitMm, await runTrial(brainTrial(await brain(name), 1), job));
  });

  test("are not trusted on another patient's MR", async () => {
    const trial = onOtherPatient(await brain('case02'), await brain('case23'), 1);
    expect(await runTrial(trial, job)).toMatchObject({ trusted: false, alternatives: [] });
  });
});

describeIf(hasSharedData)('against real CTs', () => {
  let bodies;
  beforeAll(async () => (bodies = await readBodies(sharedPath('data'))));
  const run = async (kind, name, seed) =>
    runTrial(await simulatedTrial(kind, siteNamed(name), seed, bodies, job), job);

  test('a spine with thick, noisy echoes aligns from 30 mm and 20 degrees off', async () => {
    expectTrustedWithin(2, await run('bone', 'Thoracic spine', 7));
  });

  test('deformed tissue is found with no start', async () => {
    expectTrustedWithin(2, await run('everywhere-deformed', 'Pelvis', 7));
  });

  test('ribs that repeat do not lead the search astray', async () => {
    expect((await run('near', 'Left flank, over ribs', 10106)).errorMm).toBeLessThan(5);
  });

  test("a real liver sweep, placed on another person's pelvis, is not trusted", async () => {
    const [{ sweep }] = await readRecordings(
      inputFiles(sharedPath('data/imfusion/liver_sweep.igs.mha')),
    );
    const { ct, tissue } = bodies.abdomen;
    const path = probePathAt(siteNamed('Pelvis'), tissue, 1);
    const start = placeSweep(sweep, ct, column(path[0], 3), column(path.at(-1), 3));
    const { registration } = await registerImages(
      { moving: { sweeps: [sweep] }, fixed: ct, start },
      job,
    );
    expect(registration.check.trusted).toBe(false);
  });
});
