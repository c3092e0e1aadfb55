import { EsbuildPlugin } from 'esbuild-loader';
import { readFileSync } from 'node:fs';
import path from 'node:path';
import webpack from 'webpack';
import { listLicences } from './scripts/licences.js';

const root = import.meta.dirname;

const bundle = (name, { output, ...rest }) => ({
  name,
  context: root,
  mode: 'production',
  cache: {
    type: 'filesystem',
    cacheDirectory: path.join(root, '.cache/bundles'),
    name,
    buildDependencies: { babel: [path.join(root, 'babel.config.js')] },
  },
  experiments: { outputModule: true },
  performance: false,
  // The codecs ask for fs and path only when they run under Node.
  resolve: { extensions: ['.ts', '.tsx', '.js'], fallback: { fs: false, path: false } },
  module: {
    // Workers are entries of their own, found at run time beside the file that starts them.
    parser: { javascript: { importMeta: false, url: false, worker: false } },
    rules: [
      { test: /\.tsx?$/, exclude: /node_modules/, loader: 'babel-loader' },
      { test: /dcmjs.*dictionary\.mjs$/, loader: path.join(root, 'scripts/dictionaryLoader.js') },
      { test: /\.css$/, type: 'asset/source' },
      { test: /\.wasm$/, type: 'asset/bytes' },
    ],
  },
  output: { module: true, clean: true, filename: '[name].js', ...output },
  ...rest,
});

const forNode = {
  target: 'node20',
  // The codecs' scripts read these two, though they are handed their binaries.
  node: { __dirname: 'node-module', __filename: 'node-module' },
  optimization: { minimize: false },
};

function markAsCommonJs({ hooks }) {
  hooks.thisCompilation.tap('commonJs', (compilation) => {
    compilation.hooks.additionalAssets.tap('commonJs', () => {
      const text = JSON.stringify({ type: 'commonjs' });
      compilation.emitAsset('package.json', new webpack.sources.RawSource(text));
    });
  });
}

/** One file with no chunks, so that it needs nothing of the bundler that takes it in. */
const oneFile = (name, entry, folder, more) =>
  bundle(name, {
    target: ['web', 'es2022'],
    entry,
    output: { path: path.join(root, folder), library: { type: 'module' }, asyncChunks: false },
    optimization: { minimizer: [new EsbuildPlugin({ target: 'es2022', format: 'esm' })] },
    cache: false,
    ...more,
  });

const ENGINE_WORKER = path.join(root, 'build/engineWorker/worker.js');
const workerScript = webpack.DefinePlugin.runtimeValue(
  () => JSON.stringify(readFileSync(ENGINE_WORKER, 'utf8')),
  [ENGINE_WORKER],
);

export default [
  bundle('node', {
    ...forNode,
    entry: {
      cli: './src/cli/main.ts',
      worker: './src/runtime/nodeWorker.ts',
      engine: { import: './src/runtime/nodeEngine.ts', library: { type: 'commonjs-static' } },
    },
    // CommonJS starts faster than modules do, in each worker too, and V8 can cache its bytecode.
    experiments: {},
    // Commander asks for this slow module at once, and uses it only for programs of several files.
    externals: {
      'node:child_process':
        "var new Proxy({}, { get: (_, name) => require('node:child_process')[name] })",
    },
    node: { __dirname: false, __filename: false },
    // Comments are half of the text that each start reads. Names and lines stay, for stack traces.
    optimization: { minimizer: [new EsbuildPlugin({ minify: false, target: 'node20' })] },
    output: {
      path: path.join(root, 'dist/node'),
      module: false,
      // V8 checks only the length of a source against its cached bytecode.
      chunkFilename: '[contenthash:12].chunk.js',
    },
    plugins: [
      markAsCommonJs,
      new webpack.DefinePlugin({ 'import.meta.url': '("file://" + __filename)' }),
      new webpack.BannerPlugin({ banner: '#!/usr/bin/env node', raw: true, test: /^cli/ }),
      listLicences,
    ],
  }),
  bundle('plugin', {
    target: ['web', 'es2022'],
    entry: {
      extension: './extension/index.ts',
      app: './extension/app.tsx',
      mode: './mode/index.ts',
      worker: './src/runtime/browserWorker.ts',
    },
    output: {
      path: path.join(root, 'dist/plugin'),
      library: { type: 'module' },
      // A browser must not pair a cached chunk with a newer entry.
      chunkFilename: '[name].[contenthash:8].js',
    },
    plugins: [listLicences],
    optimization: {
      // The extension's entry keeps the comment that tells a host's bundler to leave its import alone.
      minimizer: [new EsbuildPlugin({ target: 'es2022', format: 'esm', exclude: 'extension.js' })],
    },
  }),
  oneFile('engineWorker', { worker: './src/runtime/browserWorker.ts' }, 'build/engineWorker'),
  // The plugin's licences cover it, since it holds no package that the plugin lacks.
  oneFile('engine', { engine: './src/runtime/browserEngine.ts' }, 'dist/engine', {
    plugins: [
      new webpack.DefinePlugin({ WORKER_SCRIPT: workerScript }),
      // Only workers read and write files, and they have a copy of their own.
      new webpack.IgnorePlugin({ resourceRegExp: /^(h5wasm|mediabunny|@cornerstonejs\/codec-)/ }),
    ],
  }),
  bundle('bench', {
    ...forNode,
    externalsType: 'module-import',
    externals: ['playwright-core'],
    entry: {
      alignment: './bench/alignment/main.ts',
      speed: './bench/speed/main.ts',
      calibrate: './bench/calibrate/main.ts',
      viewer: './bench/viewer/main.ts',
      inNode: './bench/speed/inNode.ts',
      measure: './bench/measure/main.ts',
      quality: './bench/quality/main.ts',
      sweeps: './bench/sweeps/main.ts',
    },
    output: { path: path.join(root, 'build/bench') },
  }),
  bundle('benchPage', {
    target: ['web', 'es2022'],
    entry: { inPage: './bench/speed/inPage.ts', worker: './src/runtime/browserWorker.ts' },
    output: { path: path.join(root, 'build/benchPage'), library: { type: 'module' } },
    optimization: { minimize: false },
  }),
];
