// Lints, checks types and runs all tests. Arguments go to Jest. With FAIL_ON_SKIP set, a skipped
// test counts as a failure.
import { spawnSync } from 'node:child_process';
import { readFileSync, rmSync } from 'node:fs';
import path from 'node:path';
import { findChromium, findProgram } from './findChromium.js';
import { root } from './project.js';
import { installAndBuild, run, runNode } from './steps.js';

const report = path.join(root, '.cache/jest-report.json');
const extra = process.argv.slice(2);

function installChromium() {
  const command =
    'apt-get update -q && apt-get install -qy --no-install-recommends chromium fonts-liberation';
  const isRoot = process.getuid?.() === 0;
  if (findProgram('apt-get') && (isRoot || spawnSync('sudo', ['-n', 'true']).status === 0)) {
    const script = `export DEBIAN_FRONTEND=noninteractive; ${command}`;
    return isRoot ? run('sh', ['-c', script]) : run('sudo', ['sh', '-c', script]);
  }
  console.error(
    `The tests need Chromium. Set CHROMIUM to its path, or on Debian run:\n  sudo sh -c '${command}'`,
  );
  process.exit(1);
}

/** Both projects in one run, so that no core idles between them. */
function runJest() {
  const selection = ['--selectProjects', 'node', 'browser'];
  const args = [...extra, ...selection, '--maxWorkers=2', '--json', `--outputFile=${report}`];
  rmSync(report, { force: true });
  const { status } = spawnSync(process.execPath, ['node_modules/jest/bin/jest.js', ...args], {
    cwd: root,
    stdio: 'inherit',
  });
  if (status !== 0) process.exitCode = 1;
  // A file that cannot be loaded has no tests to report.
  return JSON.parse(readFileSync(report, 'utf8')).testResults.flatMap((file) =>
    file.assertionResults.length > 0
      ? file.assertionResults
      : { fullName: file.name, status: file.status },
  );
}

if (!findChromium()) installChromium();
installAndBuild();
run('npm run --silent lint', [], { shell: true });
runNode('node_modules/typescript/bin/tsc');
const tests = runJest();

const [passed, failed] = ['passed', 'failed'].map((kind) =>
  tests.filter(({ status }) => status === kind),
);
const skipped = tests.filter((test) => !passed.includes(test) && !failed.includes(test));
if (extra.length === 0) for (const { fullName } of skipped) console.log(`Skipped: ${fullName}`);
for (const { fullName } of failed) console.log(`Failed: ${fullName}`);
console.log(`\n${passed.length} passed, ${failed.length} failed, ${skipped.length} skipped`);
if (tests.length === 0 || (process.env.FAIL_ON_SKIP && skipped.length > 0)) process.exitCode = 1;
