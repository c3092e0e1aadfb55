export default (api) => ({
  presets: ['@babel/preset-typescript', ['@babel/preset-react', { runtime: 'automatic' }]],
  // Jest loads CommonJS; webpack keeps the modules, also when Jest starts the build.
  plugins: api.caller((caller) => caller?.name === 'babel-jest')
    ? ['@babel/plugin-transform-dynamic-import', '@babel/plugin-transform-modules-commonjs']
    : [],
});
