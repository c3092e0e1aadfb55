// Writes V8's bytecode for each chunk of the Node bundle; src/runtime/codeCache.ts reads it.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { setFlagsFromString } from 'node:v8';
import { Script } from 'node:vm';

/** Larger chunks are WebAssembly held as text, which has no bytecode to save. */
const LARGEST_CHUNK = 1e6;

export function writeCodeCache(folder) {
  for (const name of readdirSync(folder).filter((file) => file.endsWith('.chunk.js'))) {
    const filename = path.join(folder, name);
    const source = readFileSync(filename, 'utf8');
    if (source.length > LARGEST_CHUNK) continue;
    // V8 would compile each function on its first call. It accepts a cache only under the same flags.
    setFlagsFromString('--no-lazy');
    const script = new Script(
      `(function (exports, require, module, __filename, __dirname) {${source}\n})`,
      { filename: name },
    );
    setFlagsFromString('--lazy');
    writeFileSync(`${filename}.cache`, script.createCachedData());
  }
}
