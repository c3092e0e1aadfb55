import { execFileSync, spawnSync } from 'node:child_process';
import { describeIf, hasSharedData, sharedPath } from '../support/available';
import { cliJson } from '../support/cli';
import { figure } from '../support/figure';
import { useScratch } from '../support/files';

const PYTHON = '/usr/bin/python3';
const scratch = useScratch();
const hasScipy = spawnSync(PYTHON, ['-c', 'import scipy']).status === 0;
const scorer = (...args) =>
  execFileSync(PYTHON, [sharedPath('tools/leaveout.py'), ...args], { encoding: 'utf8' });

describeIf(hasSharedData, hasScipy)('by an independent scorer', () => {
  test.each([
    [
      'spine',
      'pluslibdata/SpinePhantomFreehand.igs.mha',
      'pluslibdata/PlusDeviceSet_SpinePhantomFreehandReconstructionOnly.xml',
      18.2,
    ],
    ['liver', 'imfusion/liver_sweep.igs.mha', 'imfusion/leave_out.xml', 3.3],
  ])(
    'the default method predicts the %s, and evaluate agrees',
    (name, sweepFile, configFile, most) => {
      const [sweep, config] = [
        sharedPath('data', sweepFile),
        ['--config', sharedPath('data', configFile)],
      ];
      scorer('split', sweep, scratch('even.mha'));
      cliJson(
        'reconstruct',
        scratch('even.mha'),
        ...config,
        '--spacing=0.5',
        '-o',
        scratch('volume.mha'),
      );
      const { rmse } = JSON.parse(
        scorer('score', sweep, scratch('volume.mha'), ...config, '--json'),
      ).all;
      expect(figure(`${name} leave-out error`, rmse)).toBeLessThanOrEqual(most);
      const [ours] = cliJson(
        'evaluate',
        sweep,
        ...config,
        '--spacing=0.5',
        '--method=linear',
      ).methods;
      expect(ours.rmse / rmse).toBeCloseTo(1, 1);
    },
  );
});
