// Loads the build's chunks from V8's compiled bytecode, which `scripts/codeCache.js` leaves beside
// them. Node's own compile cache needs Node 22. Another version of Node ignores these files.
import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { Script } from 'node:vm';

declare const __non_webpack_require__: NodeJS.Require;

/** `scripts/codeCache.js` must wrap the source in the same text. */
const wrap = (source: string): string =>
  `(function (exports, require, module, __filename, __dirname) {${source}\n})`;

export function useCodeCache(): void {
  const load = __non_webpack_require__;
  load.extensions['.chunk.js'] = (chunk, filename): void => {
    const cache = `${filename}.cache`;
    if (!existsSync(cache)) return load.extensions['.js'](chunk, filename);
    const source = wrap(readFileSync(filename, 'utf8'));
    const script = new Script(source, { filename, cachedData: readFileSync(cache) });
    script.runInThisContext()(chunk.exports, load, chunk, filename, path.dirname(filename));
  };
}
