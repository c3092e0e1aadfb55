import { readBodies } from '../../../bench/alignment/bodies';
import { probePathAt } from '../../../bench/alignment/cases';
import { SITES } from '../../../bench/alignment/sites';
import { runTrial } from '../../../bench/alignment/trial';
import { readRecordings } from '../../../src/formats/recording';
import { column } from '../../../src/geometry/affine';
import { alignToCt } from '../../../src/register/ct/alignToCt';
import { placeSweep } from '../../../src/register/placeSweep';
import { describeIf, hasSharedData, sharedPath } from '../../support/available';
import { inputFiles } from '../../support/files';
import { useJob } from '../../support/pool';

const job = useJob();
const siteNamed = (name) => SITES.find((site) => site.name === name);

describeIf(hasSharedData)('against real CTs', () => {
  let bodies;
  beforeAll(async () => (bodies = await readBodies(sharedPath('data'))));

  test.each(['Pelvis', 'Lumbar spine'])('%s aligns from 30 mm and 20 degrees off', async (name) => {
    const { verdict, errorMm } = await runTrial('near', siteNamed(name), 7, bodies, job);
    expect(verdict).toEqual({ trusted: true, reasons: [] });
    expect(errorMm.rms).toBeLessThan(2);
  });

  test.each([10106, 30406])('ribs that repeat do not lead sweep %i astray', async (seed) => {
    const { errorMm } = await runTrial(
      'near',
      siteNamed('Left flank, over ribs'),
      seed,
      bodies,
      job,
    );
    expect(errorMm.rms).toBeLessThan(5);
  });

  test("a real liver sweep, placed on another person's pelvis, is not trusted", async () => {
    const [{ sweep }] = await readRecordings(
      inputFiles(sharedPath('data/imfusion/liver_sweep.igs.mha')),
    );
    const { ct, tissue } = bodies.abdomen;
    const path = probePathAt(siteNamed('Pelvis'), tissue, 1);
    const start = placeSweep(sweep, ct, column(path[0], 3), column(path.at(-1), 3));
    const { verdict } = await alignToCt([sweep], ct, { start }, job);
    expect(verdict.trusted).toBe(false);
  });
});
