import { execFileSync } from 'node:child_process';

/** Browser tests also need the plugin that the viewer loads. */
export default function buildPluginFirst({ rootDir }) {
  execFileSync(process.execPath, ['scripts/build.js'], { cwd: rootDir, stdio: 'inherit' });
}
