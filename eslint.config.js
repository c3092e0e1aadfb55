import js from '@eslint/js';
import { createTypeScriptImportResolver } from 'eslint-import-resolver-typescript';
import importX from 'eslint-plugin-import-x';
import globals from 'globals';
import typescript from 'typescript-eslint';

/** The engine's folders, lowest first. Each may import only from those before it. */
const LAYERS = [
  'common',
  'geometry',
  'image',
  'sweep',
  'kernels',
  'workers',
  'doppler',
  'formats',
  'recording',
  'blobs',
  'reconstruct',
  'register',
  'steady',
  'calibrate',
  'segment',
  'measure',
  'visit',
  'tracking',
  'simulate',
  'runtime',
  'install',
  'server',
  'cli',
];
const NODE_ONLY_LAYERS = ['runtime', 'install', 'server', 'cli'];

const forbidImports = (files, patterns) => ({
  files,
  rules: { '@typescript-eslint/no-restricted-imports': ['error', { patterns }] },
});
const noNode = { regex: '^node:', message: 'This code also runs in the browser.' };

const layerRules = LAYERS.map((layer, index) =>
  forbidImports(
    [`src/${layer}/**`],
    [
      {
        regex: `^(\\.\\./)+(${[...LAYERS.slice(index + 1), 'extension', 'mode'].join('|')})(/|$)`,
        message: 'Imports point toward geometry: see docs/architecture.md.',
      },
      { regex: '^(react|@ohif/|@cornerstonejs/(core|tools))', message: 'The engine has no UI.' },
      ...(NODE_ONLY_LAYERS.includes(layer) ? [] : [noNode]),
    ],
  ),
);

const hostLibraries = {
  regex: '^(@ohif/|@cornerstonejs/(core|tools))',
  allowTypeImports: true,
  message: "Use the host's copy at run time.",
};

/** The properties through which OHIF and Cornerstone are reached. */
const HOST_OBJECTS =
  '/^(core|tools|services|dataSource|mergedSources|dicomLoader|runCommand|cornerstone\\w*|\\w+Manager)$/';

export default typescript.config(
  { ignores: ['dist', 'build', '.cache', 'src/kernels/compiled', 'test/released'] },
  js.configs.recommended,
  typescript.configs.strict,
  {
    languageOptions: { globals: globals.node },
    rules: { eqeqeq: 'error', 'prefer-const': 'error' },
  },
  {
    files: ['**/*.{ts,tsx}'],
    plugins: { 'import-x': importX },
    settings: {
      'import-x/extensions': ['.ts', '.tsx'],
      'import-x/resolver-next': [createTypeScriptImportResolver()],
    },
    rules: {
      'import-x/no-cycle': ['error', { ignoreExternal: true, includeTypes: true }],
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
    },
  },
  { files: ['test/**'], languageOptions: { globals: { ...globals.jest, ...globals.browser } } },
  ...layerRules,
  forbidImports(
    ['extension/**'],
    [hostLibraries, noNode, { regex: '^(\\.\\./)+mode(/|$)', message: 'The mode imports us.' }],
  ),
  forbidImports(['mode/**'], [hostLibraries, noNode]),
  {
    files: ['extension/**'],
    ignores: ['extension/host/**'],
    rules: {
      'no-restricted-syntax': [
        'error',
        ...[
          'ImportDeclaration[source.value=/^@(ohif|cornerstonejs)/]',
          `MemberExpression[property.name=${HOST_OBJECTS}]`,
          `ObjectPattern > Property[key.name=${HOST_OBJECTS}]`,
        ].map((selector) => ({
          selector,
          message: 'Only extension/host calls OHIF and Cornerstone.',
        })),
      ],
    },
  },
);
