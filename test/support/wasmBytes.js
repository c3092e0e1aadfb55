// Makes Jest import a .wasm file as its bytes, as the bundler does.
export default {
  process: (_text, file) => ({
    code: `module.exports = require('node:fs').readFileSync(${JSON.stringify(file)});`,
  }),
};
