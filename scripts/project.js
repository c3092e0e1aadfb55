import { existsSync, readdirSync, statSync } from 'node:fs';
import path from 'node:path';

export const root = path.dirname(import.meta.dirname);

/** When anything at or under these paths last changed; 0 if none exists. */
export function newestChangeMs(paths) {
  const times = paths
    .map((entry) => path.resolve(root, entry))
    .filter((entry) => existsSync(entry))
    .map((entry) => {
      const stats = statSync(entry);
      const children = stats.isDirectory() ? readdirSync(entry) : [];
      return Math.max(stats.mtimeMs, newestChangeMs(children.map((c) => path.join(entry, c))));
    });
  return Math.max(0, ...times);
}
