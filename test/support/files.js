import { spawnSync } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';

/** Gives paths in a folder that is removed after the file's tests. */
export function useScratch() {
  const folder = mkdtempSync(path.join(tmpdir(), 'freehand-us-'));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  return (...parts) => path.join(folder, ...parts);
}

/** Files, and the files of folders, as the readers take them. */
export const inputFiles = (...paths) =>
  paths.flatMap((entry) =>
    statSync(entry).isDirectory()
      ? inputFiles(...readdirSync(entry).map((name) => path.join(entry, name)))
      : [{ name: path.basename(entry), bytes: readFileSync(entry) }],
  );

/** The errors that dciodvfy finds in a file. */
export function validatorErrors(file) {
  const { stderr, error } = spawnSync('dciodvfy', [file], { encoding: 'utf8', maxBuffer: 2 ** 28 });
  if (error) throw error;
  return stderr.split('\n').filter((line) => /^(Error|Abort)| - Error - /.test(line));
}
