export default (api) => ({
  presets: ['@babel/preset-typescript', ['@babel/preset-react', { runtime: 'automatic' }]],
  // Jest loads CommonJS; webpack keeps the modules.
  plugins: api.env('test') ? ['@babel/plugin-transform-modules-commonjs'] : [],
});
