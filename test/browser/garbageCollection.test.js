// Reads must end even if the browser collects garbage while they wait.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import http from 'node:http';
import { promisify } from 'node:util';
import webpack from 'webpack';
import { launchChromium } from '../support/chromium';
import { useScratch } from '../support/files';

const ISOLATED_PAGE = {
  'Content-Type': 'text/html',
  'Cross-Origin-Opener-Policy': 'same-origin',
  'Cross-Origin-Embedder-Policy': 'require-corp',
};

const WORKER = `
  setInterval(gc, 1);
  onmessage = async ({ data }) => postMessage(await bundled.readBlob(data, true));`;

const scratch = useScratch();

async function bundle(entry) {
  await promisify(webpack)({
    mode: 'none',
    entry,
    resolve: { extensions: ['.ts'] },
    module: { rules: [{ test: /\.ts$/, loader: 'esbuild-loader' }] },
    output: { path: scratch('bundle'), library: 'bundled' },
  });
  return readFileSync(scratch('bundle/main.js'), 'utf8');
}

test('a blob is read into shared memory while garbage is collected', async () => {
  const text = (await bundle('./src/formats/blob/readBlob.ts')) + WORKER;
  const server = http.createServer((_, response) => response.writeHead(200, ISOLATED_PAGE).end());
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const browser = await launchChromium(['--js-flags=--expose-gc']);
  try {
    const page = await browser.newPage();
    await page.goto(`http://127.0.0.1:${server.address().port}`);
    const outcome = await page.evaluate((script) => {
      const sent = new Uint8Array(2 ** 25).map((_, at) => at % 251);
      const worker = new Worker(URL.createObjectURL(new Blob([script])));
      worker.postMessage(new Blob([sent]));
      return new Promise((resolve) => {
        setTimeout(resolve, 60_000, 'The read never ended.');
        worker.onmessage = ({ data }) =>
          resolve({
            isShared: data.buffer instanceof SharedArrayBuffer,
            isSame: sent.every((byte, at) => byte === data[at]),
          });
      });
    }, text);
    expect(outcome).toEqual({ isShared: true, isSame: true });
  } finally {
    await browser.close();
    server.close();
  }
});
