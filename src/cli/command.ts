import { Command } from 'commander';
import { setMaxListeners } from 'node:events';
import { pathToFileURL } from 'node:url';
import { createNodePool } from '../runtime/nodePool';
import type { Job } from '../workers/job';
import { wholeNumber } from './arguments';
import { addReadFlags, addStackFlags, type ReadFlags } from './readFlags';

const CLEAR_LINE = '\r\x1b[K';
/** A log gets a line this often, and none for a short job. */
const LOG_INTERVAL_MS = 2000;
const TERMINAL_INTERVAL_MS = 100;

function showProgress(label: string): (share: number) => void {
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

function clearProgress(): void {
  if (process.stderr.isTTY) process.stderr.write(CLEAR_LINE);
}

/** What a command is given, besides its own arguments and options. */
export interface Context {
  readonly signal: AbortSignal;
  readonly warnings: string[];
  readonly readFlags: ReadFlags;
  /** A job on the worker pool, whose progress is shown under this label. */
  job(label: string): Job;
  /** Has something cleaned up when the command ends, however it ends. */
  onEnd(cleanUp: () => Promise<void>): void;
}

interface Report {
  readonly json: object;
  /** The same for a person to read. */
  readonly lines: readonly string[];
}

interface CommonOptions extends ReadFlags {
  readonly json?: boolean;
  readonly threads?: number;
}

type Run<Options> = (paths: string[], options: Options, context: Context) => Promise<Report>;

/** Done, but an alignment is not to be trusted. */
export const EXIT_UNTRUSTED = 3;
const MAX_THREADS = 256;

/** A file of the build, from `dist/node`. */
export const builtFile = (relative: string): URL => new URL(relative, pathToFileURL(__filename));

/** File names and text from files must not send control codes to the terminal. */
export const printable = (text: string): string => text.replace(/(?!\n)\p{Cc}/gu, ' ');

function print({ json, lines }: Report, warnings: string[], asJson?: boolean): void {
  if (asJson) return console.log(JSON.stringify({ ...json, warnings }));
  for (const warning of warnings) console.error(printable(`warning: ${warning}`));
  console.log(printable(lines.join('\n')));
}

/** Gives a command the options, worker pool, cancelling and output that all have in common. */
export function defineCommand<Options>(command: Command, run: Run<Options>): Command {
  if (/^(sweep|files)$/.test(command.registeredArguments[0]?.name())) addReadFlags(command);
  if (command.registeredArguments[0]?.name() === 'volume') addStackFlags(command);
  return command
    .optionsGroup('In every command:')
    .option('--config <file.xml>', 'PLUS config: calibration, mask and spacing; or a 4 x 4 matrix')
    .option('--threads <n>', 'worker threads (default: one a core)', wholeNumber(1, MAX_THREADS))
    .option('--json', 'print the result as one JSON object')
    .action(async () => {
      const options = command.opts<CommonOptions>();
      const cancel = new AbortController();
      for (const name of ['SIGINT', 'SIGTERM']) process.once(name, () => cancel.abort());
      const { signal } = cancel;
      setMaxListeners(0, signal);
      const pool = createNodePool(builtFile('worker.js'), options.threads);
      const cleanUps: (() => Promise<void>)[] = [];
      const context: Context = {
        onEnd: (cleanUp) => void cleanUps.push(cleanUp),
        signal,
        warnings: [],
        readFlags: options,
        job: (label) => ({ pool, signal, onProgress: showProgress(label) }),
      };
      const report = await run(command.args, options as Options, context).finally(async () => {
        pool.close();
        clearProgress();
        for (const cleanUp of cleanUps) await cleanUp();
      });
      print(report, context.warnings, options.json);
    });
}
