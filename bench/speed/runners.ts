import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { createReadStream, existsSync, readFileSync, rmSync } from 'node:fs';
import { createServer, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import path from 'node:path';
import type { Browser } from 'playwright-core';
import { launchChromium } from '../../test/support/chromium';
import type { Measurement, Trial } from './measure';

/** Node parses any extra certificates before it runs a line, which is no cost of ours. */
const env = { ...process.env, NODE_EXTRA_CA_CERTS: undefined };

/** With `cores`, the process is held to that many, which needs Linux's `taskset`. */
export function runInNode(trial: Trial, cores?: number): Measurement {
  const held = cores ? ['taskset', '-c', `0-${cores - 1}`] : [];
  const [program, ...args] = [
    ...held,
    process.execPath,
    'build/bench/inNode.js',
    JSON.stringify(trial),
  ];
  return JSON.parse(execFileSync(program, args, { encoding: 'utf8', env }));
}

/** Seconds from a command's start to its exit. Replacing an old output would be timed too, so it goes first. */
export function timeCommand([program, ...args]: readonly string[], output: string): number {
  rmSync(output, { force: true });
  const startMs = performance.now();
  execFileSync(program, args, { stdio: 'ignore', env });
  return (performance.now() - startMs) / 1000;
}

const REPORT_PEAK = 'process.on("exit",()=>console.log(process.resourceUsage().maxRSS))';

/** The peak memory of one of our commands, in MB. */
export function peakMbOf([node, ...args]: readonly string[]): number {
  const preload = `--import=data:text/javascript,${REPORT_PEAK}`;
  const printed = execFileSync(node, [preload, ...args], { encoding: 'utf8', env, stdio: 'pipe' });
  return (1024 * Number(printed.trim().split('\n').at(-1))) / 1e6;
}

async function serve({ file: load }: Trial): Promise<Server> {
  const server = createServer(({ url = '' }, response) => {
    const script = path.join('build/benchPage', path.basename(url));
    const file = url === '/load' ? load : url.endsWith('.js') && existsSync(script) && script;
    response.writeHead(200, {
      'content-type': file ? 'text/javascript' : 'text/html',
      'cache-control': 'no-store',
    });
    if (file) createReadStream(file).pipe(response);
    else response.end();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return server;
}

/** A figure of the page's process, in MB, where the system tells it. */
async function rendererMb(browser: Browser, field: 'VmRSS' | 'VmHWM'): Promise<number> {
  const session = await browser.newBrowserCDPSession();
  const { processInfo } = await session.send('SystemInfo.getProcessInfo');
  const sizes = processInfo
    .filter(({ type, id }) => type === 'renderer' && existsSync(`/proc/${id}/status`))
    .map(({ id }) => readFileSync(`/proc/${id}/status`, 'utf8').split(`${field}:`)[1]);
  return sizes.length > 0 ? (Math.max(...sizes.map((size) => parseInt(size))) * 1024) / 1e6 : NaN;
}

/** In a new browser each time. Its peak memory is counted above that of the empty page. */
export async function runInChromium(trial: Trial): Promise<Measurement> {
  const server = await serve(trial);
  const browser: Browser = await launchChromium([]);
  try {
    const page = await browser.newPage();
    await page.goto(`http://127.0.0.1:${(server.address() as AddressInfo).port}/`);
    // A browser that has just started is still busy with itself.
    await page.waitForTimeout(1000);
    const emptyMb = await rendererMb(browser, 'VmRSS');
    const measurement: Measurement = await page.evaluate(
      `import('/inPage.js').then(({ run }) => run(${JSON.stringify(trial)}))`,
    );
    return { ...measurement, peakMb: (await rendererMb(browser, 'VmHWM')) - emptyMb };
  } finally {
    await browser.close();
    server.close();
  }
}
