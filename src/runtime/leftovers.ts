// The hidden names under which outputs are written, and what a killed command leaves under them.
import { lstatSync, readdirSync, rmSync } from 'node:fs';
import { hostname } from 'node:os';
import path from 'node:path';

const HOST = hostname().replace(/\W/g, '').slice(0, 40);
const HIDDEN_NAME = /^\.freehand-us-(\w*)-(\d+)-\w+\.part$/;
/** Whether a process on another computer still runs cannot be known, but none takes this long. */
const ABANDONED_AFTER_MS = 24 * 60 * 60 * 1000;

/** It is opened only if it does not exist, so the name need not be unguessable. */
export const hiddenNameBeside = (target: string): string =>
  path.join(
    path.dirname(target),
    `.freehand-us-${HOST}-${process.pid}-${Math.random().toString(36).slice(2)}.part`,
  );

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code !== 'ESRCH';
  }
}

/** Removes the drafts in a folder whose commands have ended. */
export function removeLeftovers(folder: string): void {
  try {
    for (const name of readdirSync(folder)) {
      const [, host, pid] = HIDDEN_NAME.exec(name) ?? [];
      if (!pid) continue;
      const draft = path.join(folder, name);
      const isOld = Date.now() - lstatSync(draft).mtimeMs > ABANDONED_AFTER_MS;
      if (isOld || (host === HOST && !isRunning(Number(pid))))
        rmSync(draft, { recursive: true, force: true });
    }
  } catch {
    // The folder is new, or the draft is another user's. Neither is a reason not to write.
  }
}
