// The viewer in stock OHIF: time to the first picture, holds of the main thread, and memory after use.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import type { Browser, Page } from 'playwright-core';
import { median } from '../../src/common/statistics';
import { launchChromium } from '../../test/support/chromium';
import { LOADS, writeLoad } from '../speed/loads';
import { printTable } from '../table';
import { recordTimeline, type Timeline } from './inPage';

const { values: flags } = parseArgs({
  options: {
    data: { type: 'string', default: '../shared/data' },
    only: { type: 'string', default: 'times,memory' },
    runs: { type: 'string', default: '3' },
  },
});
const CLI = 'dist/node/cli.js';
const RECORDINGS = 10;
const folder = mkdtempSync(path.join(tmpdir(), 'freehand-us-bench-'));

async function withViewer<Result>(
  recording: string,
  use: (browser: Browser, url: string) => Promise<Result>,
  compressor?: string,
): Promise<Result> {
  const dicom = path.join(folder, 'sweep.dcm');
  execFileSync(process.execPath, [CLI, 'convert', recording, '-o', dicom], { stdio: 'ignore' });
  if (compressor) execFileSync(compressor, [dicom, dicom]);
  const args = ['view', dicom, '--port=0', '--no-open', '--json', `--store=${folder}/store`];
  const server = spawn(process.execPath, [CLI, ...args], { stdio: ['ignore', 'pipe', 'inherit'] });
  const browser = await launchChromium([]);
  try {
    return await use(browser, JSON.parse(String(await once(server.stdout, 'data'))).url);
  } finally {
    server.kill();
    await browser.close();
  }
}

async function studyList(browser: Browser, url: string): Promise<Page> {
  const page = await browser.newPage({ viewport: { width: 1440, height: 900 } });
  page.setDefaultTimeout(120_000);
  await page.goto(url);
  return page;
}

async function openStudy(page: Page): Promise<void> {
  const mode = page.getByRole('button', { name: 'Freehand 3D Ultrasound' }).first();
  await page.getByRole('cell', { name: 'US', exact: true }).first().click();
  await mode.click();
  await page.locator('[data-viewportid="us-skin"][data-quality="fine"]').waitFor();
}

/** Seconds from the last byte to each picture, then the longest holds in ms before and after the volume. */
async function timeOpening(browser: Browser, url: string, linkMbps?: number): Promise<number[]> {
  const page = await studyList(browser, url);
  if (linkMbps) {
    const link = { latency: 0, downloadThroughput: (linkMbps * 1e6) / 8, uploadThroughput: -1 };
    const session = await page.context().newCDPSession(page);
    await session.send('Network.enable', { maxTotalBufferSize: 0 });
    await session.send('Network.emulateNetworkConditions', { ...link, offline: false });
  }
  await page.evaluate(recordTimeline);
  await openStudy(page);
  await page.waitForFunction('timeline.planesMs');
  const timeline = await page.evaluate<Required<Timeline>>('timeline');
  const lastByteMs = await page.evaluate<number>(
    'performance.getEntriesByName("freehand-us:last-byte")[0].startTime',
  );
  await page.close();
  const { firstPlaneMs, volumeMs, planesMs, holds } = timeline;
  const longestMs = (from: number, to: number): number =>
    Math.max(
      0,
      ...holds
        .filter(({ startMs, durationMs }) => startMs >= from && startMs + durationMs < to)
        .map((hold) => hold.durationMs),
    );
  return [
    ...[firstPlaneMs, volumeMs, planesMs].map((ms) => (ms - lastByteMs) / 1000),
    longestMs(lastByteMs, volumeMs),
    longestMs(lastByteMs, Infinity),
  ];
}

/** The page's heap with its array buffers, and the private memory of its process, in MB. */
async function memoryMb(page: Page, browser: Browser): Promise<number[]> {
  for (let round = 0; round < 3; round++) await page.requestGC().then(() => sleep(1000));
  const heap = await (await page.context().newCDPSession(page)).send('Runtime.getHeapUsage');
  const { processInfo } = await (
    await browser.newBrowserCDPSession()
  ).send('SystemInfo.getProcessInfo');
  const sizesKb = processInfo
    .filter(({ type, id }) => type === 'renderer' && existsSync(`/proc/${id}/status`))
    .map(({ id }) => parseInt(readFileSync(`/proc/${id}/status`, 'utf8').split('RssAnon:')[1]));
  return [(heap.usedSize + heap.backingStorageSize) / 1e6, (Math.max(...sizesKb) * 1024) / 1e6];
}

async function memoryOverRecordings(browser: Browser, url: string): Promise<string[][]> {
  const page = await studyList(browser, url);
  const rows = [];
  for (let count = 0; count <= RECORDINGS + 1; count++) {
    if ([0, 1, RECORDINGS + 1].includes(count))
      rows.push([count, ...(await memoryMb(page, browser))].map((value) => value.toFixed(0)));
    if (count > RECORDINGS) break;
    await openStudy(page);
    await page.locator('[data-cy="return-to-work-list"]').click();
  }
  return rows;
}

try {
  const [loadC, liver] = [
    path.join(folder, 'load.igs.mha'),
    path.join(flags.data, 'imfusion/liver_sweep.igs.mha'),
  ];
  writeLoad(LOADS.C, loadC);
  const rows = [];
  const cases: [name: string, file: string, compressor?: string, linkMbps?: number][] = [
    ['Load C', loadC],
    ['Load C as JPEG-LS', loadC, 'dcmcjpls'],
    ['Load C as JPEG-LS, over 100 Mbit/s', loadC, 'dcmcjpls', 100],
    ['Real liver', liver],
  ];
  const wanted = flags.only.includes('times') ? cases.filter((each) => existsSync(each[1])) : [];
  for (const [name, file, compressor, linkMbps] of wanted) {
    const runs: number[][] = [];
    await withViewer(
      file,
      async (browser, url) => {
        while (runs.length < Number(flags.runs))
          runs.push(await timeOpening(browser, url, linkMbps));
      },
      compressor,
    );
    rows.push([
      name,
      ...runs[0].map((_, at) => median(runs.map((run) => run[at])).toFixed(at < 3 ? 2 : 0)),
    ]);
  }
  printTable(
    'From the last byte (a hold under 50 ms counts as 0)',
    [
      'Recording',
      'First plane, s',
      'Volume, s',
      'Three planes, s',
      'Longest hold before the volume, ms',
      'Longest of all, ms',
    ],
    rows,
  );
  if (flags.only.includes('memory'))
    printTable(
      'Memory',
      ['Times load C was opened and closed', 'Heap, MB', 'Process, MB'],
      await withViewer(loadC, memoryOverRecordings),
    );
} finally {
  rmSync(folder, { recursive: true, force: true });
}
