import { spawn } from 'node:child_process';

const OPENERS: Partial<Record<string, string>> = { darwin: 'open', win32: 'explorer' };

/** Does nothing where there is no desktop: the address is printed anyway. */
export function openBrowser(url: string): void {
  spawn(OPENERS[process.platform] ?? 'xdg-open', [url], { stdio: 'ignore', detached: true })
    .on('error', () => {})
    .unref();
}
