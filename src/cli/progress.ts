const CLEAR_LINE = '\r\x1b[K';
/** A log gets a line this often, and none for a short job. */
const LOG_INTERVAL_MS = 2000;
const TERMINAL_INTERVAL_MS = 100;

export function showProgress(label: string): (share: number) => void {
  const { stderr } = process;
  let printedMs = performance.now();
  return (share) => {
    const intervalMs = stderr.isTTY ? TERMINAL_INTERVAL_MS : LOG_INTERVAL_MS;
    if (performance.now() - printedMs < intervalMs) return;
    printedMs = performance.now();
    const line = `${label}: ${Math.floor(100 * share)}%`;
    stderr.write(stderr.isTTY ? CLEAR_LINE + line : `${line}\n`);
  };
}

export function clearProgress(): void {
  if (process.stderr.isTTY) process.stderr.write(CLEAR_LINE);
}
