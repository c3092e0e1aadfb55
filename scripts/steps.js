// What the npm scripts share. It may use nothing that has to be installed first.
import { spawnSync } from 'node:child_process';
import { newestChangeMs, root } from './project.js';

/** Ends this script too, if the program fails. */
export function run(program, args, options = {}) {
  const { status, error } = spawnSync(program, args, { cwd: root, stdio: 'inherit', ...options });
  if (error) throw error;
  if (status !== 0) process.exit(status ?? 1);
}

export const runNode = (script, args = []) => run(process.execPath, [script, ...args]);

export function install() {
  const installedMs = newestChangeMs(['node_modules/.package-lock.json']);
  if (installedMs < newestChangeMs(['package-lock.json'])) {
    // Standard output is left to the command, which may print JSON.
    run('npm install --include=dev', [], { shell: true, stdio: ['ignore', 2, 2] });
  }
}

export function installAndBuild() {
  install();
  runNode('scripts/build.js');
}
