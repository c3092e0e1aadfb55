import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { createReadStream, existsSync, readFileSync, statSync } from 'node:fs';
import { createServer, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { Browser } from 'playwright-core';
import { launchChromium } from '../../test/support/chromium';
import type { Measurement, Trial } from './measure';

export function runInNode(trial: Trial): Measurement {
  const args = ['build/bench/inNode.js', JSON.stringify(trial)];
  return JSON.parse(execFileSync(process.execPath, args, { encoding: 'utf8' }));
}

/** Seconds for the whole command, from its start to its exit. */
export function runCommand({ file, threads, options }: Trial, output: string): number {
  const args = [
    'reconstruct',
    file,
    '-o',
    output,
    `--spacing=${options.spacingMm}`,
    `--threads=${threads}`,
  ];
  const startMs = performance.now();
  execFileSync(process.execPath, ['dist/node/cli.js', ...args], { stdio: 'ignore' });
  return (performance.now() - startMs) / 1000;
}

async function serve(load: string): Promise<Server> {
  const server = createServer(({ url }, response) => {
    const scripts = {
      '/inPage.js': 'build/benchPage/inPage.js',
      '/worker.js': 'dist/plugin/worker.js',
    };
    const file = url === '/load' ? load : scripts[url as keyof typeof scripts];
    if (!file) return void response.setHeader('content-type', 'text/html').end();
    response.writeHead(200, {
      'content-type': 'text/javascript',
      'content-length': statSync(file).size,
      'cache-control': 'no-store',
    });
    createReadStream(file).pipe(response);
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
  const server = await serve(trial.file);
  const browser: Browser = await launchChromium();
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
