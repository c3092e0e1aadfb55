const common = {
  globalSetup: '<rootDir>/test/support/buildFirst.js',
  // Globals are slow to reach from Jest's sandbox, and the oracles use Math in their inner loops.
  sandboxInjectedGlobals: ['Math'],
  // The DICOM dictionary and the PNG reader are published only as ES modules.
  transform: {
    '\\.(m?js|tsx?)$': ['babel-jest', { compact: true }],
    '\\.wasm$': '<rootDir>/test/support/wasmBytes.js',
  },
  transformIgnorePatterns: [
    '/node_modules/(?!.*dcmjs/.*dictionary\\.mjs$|fast-png|iobuffer|fflate/esm|.*\\.wasm$)',
  ],
};

export default {
  testTimeout: 300_000,
  projects: [
    { ...common, displayName: 'node', testMatch: ['<rootDir>/test/{unit,cli}/**/*.test.js'] },
    {
      ...common,
      displayName: 'browser',
      globalSetup: '<rootDir>/test/support/buildPluginFirst.js',
      testMatch: ['<rootDir>/test/browser/**/*.test.js'],
    },
    { ...common, displayName: 'matrix', testMatch: ['<rootDir>/test/matrix/*.test.js'] },
  ],
};
