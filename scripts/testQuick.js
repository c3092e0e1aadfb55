// The tests that take seconds: no browser, no other programs and no long searches.
import { install, runNode } from './steps.js';

const QUICK = [
  'extension/',
  'planes',
  'plus',
  'samplePlane',
  'reading/statedGeometry',
  'reconstruct/behaviour',
  'register/(landmarks|descriptors|similarity)',
  'measure/shape',
  'tracking/',
];

install();
runNode('node_modules/jest/bin/jest.js', [
  ...QUICK.map((name) => `test/unit/${name}`),
  ...['--selectProjects', 'node', '--maxWorkers=2'],
]);
