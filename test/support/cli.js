import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import path from 'node:path';
import { createInterface } from 'node:readline';
import { text } from 'node:stream/consumers';

const PROGRAM = path.resolve('dist/node/cli.js');

/** Runs the built command, and gives its `status`, `stdout` and `stderr`. */
export const runCli = (...args) =>
  spawnSync(process.execPath, [PROGRAM, ...args.map(String)], { encoding: 'utf8' });

/** The JSON of a command that must succeed. */
export function cliJson(...args) {
  const { status, stdout, stderr } = runCli(...args, '--json');
  if (status !== 0) throw new Error(`Exit status ${status}: ${stderr}`);
  return JSON.parse(stdout);
}

export const spawnCli = (args, env) =>
  spawn(process.execPath, [PROGRAM, ...args.map(String)], { env: { ...process.env, ...env } });

/** Starts `view` on a free port. Gives its JSON (`url`, `dicomweb`, `store`) and `stop`. */
export async function startView(args, env) {
  const child = spawnCli(['view', ...args, '--port', 0, '--no-open', '--json'], env);
  const [stderr, exited] = [text(child.stderr), once(child, 'exit')];
  const stop = async () => (child.kill('SIGINT'), (await exited)[0]);
  for await (const line of createInterface(child.stdout)) return { ...JSON.parse(line), stop };
  throw new Error(`view did not start: ${await stderr}`);
}
