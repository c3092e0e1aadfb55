// Lints, checks types and runs all tests. Arguments go to Jest. With FAIL_ON_SKIP set, a skipped
// test counts as a failure.
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { root } from './project.js';
import { installAndBuild, runNode } from './steps.js';

const report = path.join(root, '.cache/jest-report.json');
const extra = process.argv.slice(2);

function runJest(project, flags) {
  // A filter may well match no test in one of the two projects.
  const selection = ['--selectProjects', project, '--passWithNoTests'];
  const output = ['--json', `--outputFile=${report}`];
  runNode('node_modules/jest/bin/jest.js', [...extra, ...selection, ...flags, ...output]);
  return JSON.parse(readFileSync(report, 'utf8')).testResults.flatMap(
    (file) => file.assertionResults,
  );
}

installAndBuild();
runNode('node_modules/eslint/bin/eslint.js', ['.', '--max-warnings', '0']);
runNode('node_modules/prettier/bin/prettier.cjs', ['--check', '.', '--log-level', 'warn']);
runNode('node_modules/typescript/bin/tsc');
// Software rendering takes all the cores, so browser tests run one at a time.
const tests = [...runJest('node', ['--maxWorkers=2']), ...runJest('browser', ['--runInBand'])];

const [passed, failed] = ['passed', 'failed'].map((kind) =>
  tests.filter(({ status }) => status === kind),
);
const skipped = tests.filter((test) => !passed.includes(test) && !failed.includes(test));
if (extra.length === 0) for (const { fullName } of skipped) console.log(`Skipped: ${fullName}`);
console.log(`\n${passed.length} passed, ${failed.length} failed, ${skipped.length} skipped`);
if (tests.length === 0 || (process.env.FAIL_ON_SKIP && skipped.length > 0)) process.exit(1);
