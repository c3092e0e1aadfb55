import { execFileSync } from 'node:child_process';

/** Tests run real workers and the real command, so a stale bundle would test old code. */
export default function buildFirst({ rootDir }) {
  execFileSync(process.execPath, ['scripts/build.js', 'node'], { cwd: rootDir, stdio: 'inherit' });
}
