// Compiles each src/kernels/assembly/NAME/index.ts to src/kernels/compiled/NAME.ts. The bytes are
// inlined so that one import serves the browser, Node and Jest, with no URL to resolve.
import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { newestChangeMs, root } from './project.js';

const sources = path.join(root, 'src/kernels/assembly');
const compiled = path.join(root, 'src/kernels/compiled');
const FLAGS = '-O3 --runtime stub --enable simd --noAssert --use abort= -o out.wasm'.split(' ');

/** Linters reject AssemblyScript's decorators on functions, so the sources say `// @inline`. */
function readSource(name) {
  const file = path.resolve(sources, name);
  if (!existsSync(file)) return null;
  return readFileSync(file, 'utf8').replace(/^\/\/ @inline\r?$/gm, '@inline');
}

async function compile(entry) {
  const { default: asc } = await import('assemblyscript/asc');
  let wasm;
  const { error, stderr } = await asc.main([entry, '--baseDir', sources, ...FLAGS], {
    readFile: readSource,
    writeFile: (_name, bytes) => void (wasm = bytes),
  });
  if (error) throw new Error(`${entry} does not compile:\n${stderr.toString()}`);
  return Buffer.from(wasm).toString('base64');
}

export async function compileKernels() {
  if (!existsSync(sources)) return;
  mkdirSync(compiled, { recursive: true });
  for (const name of readdirSync(sources)) {
    if (!existsSync(path.join(sources, name, 'index.ts'))) continue;
    const output = path.join(compiled, `${name}.ts`);
    const changedMs = newestChangeMs([name, 'shared'].map((part) => path.join(sources, part)));
    if (existsSync(output) && statSync(output).mtimeMs > changedMs) continue;
    writeFileSync(output, `export default '${await compile(`${name}/index.ts`)}' as string;\n`);
  }
}
