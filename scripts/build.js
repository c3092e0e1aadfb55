// Builds the named bundles of webpack.config.js (by default what `view` needs), if they are out of date.
// With --watch it builds them unminified, with source maps, and again after each change. It then
// prints "Built NAME." for each, and sends { built: NAME } to a parent that forked it.
import { chmodSync, existsSync, mkdirSync, rmSync, watch, writeFileSync } from 'node:fs';
import path from 'node:path';
import { parseArgs, promisify } from 'node:util';
import { writeCodeCache } from './codeCache.js';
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

const stampOf = ({ name }) => path.join(root, '.cache', `${name}.built`);

function makeProgramExecutable() {
  const program = path.join(root, 'dist/node/cli.js');
  if (existsSync(program)) chmodSync(program, 0o755);
}

async function buildBundle(config) {
  const stamp = stampOf(config);
  if (existsSync(config.output.path) && newestChangeMs([stamp]) > newestChangeMs(INPUTS)) return;
  console.error(`Building the ${config.name} bundle...`);
  const { default: webpack } = await import('webpack');
  const stats = await promisify(webpack)(config);
  if (stats.hasErrors()) throw new Error(stats.toString('errors-only'));
  if (config.name === 'node') writeCodeCache(config.output.path);
  makeProgramExecutable();
  mkdirSync(path.dirname(stamp), { recursive: true });
  writeFileSync(stamp, '');
}

async function watchBundle(config) {
  const { default: webpack } = await import('webpack');
  const forDebugging = {
    ...config,
    devtool: 'source-map',
    cache: { type: 'memory' },
    optimization: { ...config.optimization, minimize: false, concatenateModules: false },
    // A server or worker that is still running may yet ask for a chunk of the build before.
    output: { ...config.output, clean: false },
  };
  webpack(forDebugging).watch({}, (error, stats) => {
    // So that the next plain build replaces this one.
    rmSync(stampOf(config), { force: true });
    if (error || stats.hasErrors()) return console.error(error ?? stats.toString('errors-only'));
    makeProgramExecutable();
    console.error(`Built ${config.name}.`);
    process.send?.({ built: config.name });
  });
}

/** Webpack sees the compiled kernels change, but knows nothing of their sources. */
function watchKernels() {
  let compiling = Promise.resolve();
  watch(path.join(root, 'src/kernels/assembly'), { recursive: true }, () => {
    compiling = compiling.then(compileKernels).catch((error) => console.error(error.message));
  });
}

const { values: flags, positionals } = parseArgs({
  options: { watch: { type: 'boolean' } },
  allowPositionals: true,
});
const names = positionals.length > 0 ? positionals : ['node', 'plugin'];
await compileKernels();
const { default: configs } = await import('../webpack.config.js');
for (const config of configs.filter(({ name }) => names.includes(name))) {
  await (flags.watch ? watchBundle : buildBundle)(config);
}
if (flags.watch) {
  watchKernels();
  process.on('disconnect', () => process.exit());
}
