import { writeFileSync } from 'node:fs';
import { CINE, cineDicom } from '../support/cines';
import { cliJson, runCli } from '../support/cli';
import { useScratch } from '../support/files';

const scratch = useScratch();
const cine = scratch('cine.dcm');
writeFileSync(cine, cineDicom());

test('a cine needs its length or its angle, and not both', () => {
  const reconstruct = (...flags) => runCli('reconstruct', cine, '-o', scratch('no.mha'), ...flags);
  expect(reconstruct().stderr).toMatch(/Tracking is missing.*--length and --angle/);
  expect(reconstruct('--length', 30, '--angle', 30).status).toBe(2);
});

test.each(['dcm', 'mha', 'nii.gz'])('its volume as .%s is measured as approximate', (ending) => {
  const volume = scratch(`volume.${ending}`);
  const made = cliJson('reconstruct', cine, '--length', CINE.lengthMm, '-o', volume);
  expect(made).toMatchObject({ approximate: true, steady: [{ framesLeft: 0 }] });
  const { doubts, volumeMl } = cliJson('measure', volume, '--across=-7,18,-3,7,18,-3');
  expect(doubts).toContain('approximate');
  expect(volumeMl).toBeCloseTo(1.44, 0);
});
