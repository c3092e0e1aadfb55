// Builds the named bundles of webpack.config.js (by default the product), if they are out of date.
import { chmodSync, existsSync, mkdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { promisify } from 'node:util';
import { compileKernels } from './compileKernels.js';
import { newestChangeMs, root } from './project.js';

const INPUTS = [
  'src',
  'extension',
  'mode',
  'bench',
  'scripts',
  'webpack.config.js',
  'package-lock.json',
];

async function buildBundle(config) {
  const stamp = path.join(root, '.cache', `${config.name}.built`);
  if (existsSync(config.output.path) && newestChangeMs([stamp]) > newestChangeMs(INPUTS)) return;
  console.error(`Building the ${config.name} bundle...`);
  const { default: webpack } = await import('webpack');
  const stats = await promisify(webpack)(config);
  if (stats.hasErrors()) throw new Error(stats.toString('errors-only'));
  mkdirSync(path.dirname(stamp), { recursive: true });
  writeFileSync(stamp, '');
}

const names = process.argv.length > 2 ? process.argv.slice(2) : ['node', 'plugin'];
await compileKernels();
const { default: configs } = await import('../webpack.config.js');
for (const config of configs) if (names.includes(config.name)) await buildBundle(config);
const program = path.join(root, 'dist/node/cli.js');
if (existsSync(program)) chmodSync(program, 0o755);
