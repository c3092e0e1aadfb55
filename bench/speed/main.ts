import { mkdtempSync, rmSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import path from 'node:path';
import { parseArgs } from 'node:util';
import type { Vec3 } from '../../src/geometry/vector';
import { DEFAULT_METHOD, WARP_METHODS } from '../../src/reconstruct/options';
import { printTable } from '../table';
import { ALL_VARIANTS, DEFAULT_VARIANTS } from '../variants';
import { LOADS, writeLoad, type Load } from './loads';
import type { Measurement, Trial } from './measure';
import { RECORDED_COMPUTE_S, runPeer, type PeerMode, type PeerTimes } from './peer';
import { runCommand, runInChromium, runInNode } from './runners';

const { values: flags } = parseArgs({
  options: {
    peer: { type: 'string' },
    loads: { type: 'string', default: 'ABCDE' },
    methods: { type: 'string' },
    'all-settings': { type: 'boolean' },
  },
});
const variants = (flags['all-settings'] ? ALL_VARIANTS : DEFAULT_VARIANTS).filter(
  ({ options }) => flags.methods?.split(',').includes(String(options.method)) ?? true,
);
const folder = mkdtempSync(path.join(tmpdir(), 'freehand-us-bench-'));
const [file, output] = ['load.igs.mha', 'volume.mha'].map((name) => path.join(folder, name));
const THREADS = [1, 2];

const show = (value: number | undefined, digits = 2): string =>
  value === undefined || Number.isNaN(value) ? '-' : value.toFixed(digits);
const both = (cell: (at: number) => string): string => THREADS.map((_, at) => cell(at)).join(' / ');

/** One entry for each number of threads. */
async function peerTimes(name: string, mode: PeerMode): Promise<PeerTimes[]> {
  const times = [];
  for (const threads of THREADS) {
    const trial = { mode, file, output, spacingMm: LOADS[name].voxelMm, threads };
    const recorded = { computeS: RECORDED_COMPUTE_S[name][mode] / threads, fileToFileS: NaN };
    times.push(flags.peer ? await runPeer({ ...trial, program: flags.peer }) : recorded);
  }
  return times;
}

async function methodRows(name: string, load: Load, quality: PeerTimes[]): Promise<string[][]> {
  const rows = [];
  for (const variant of variants) {
    const options = { ...variant.options, spacingMm: load.voxelMm };
    const node = THREADS.map((threads) => runInNode({ file, threads, options, work: 'volume' }));
    const browser = await runInChromium({ file, threads: 2, options, work: 'volume' });
    const limitMb = (2 * load.frames * load.width * load.height + node[0].voxels) / 1e6 + 150;
    rows.push([
      name,
      variant.name,
      both((at) => show(node[at].firstS)),
      both((at) => show(quality[at].computeS / node[at].firstS, 1)),
      show(browser.firstS),
      show(browser.longestHoldMs, 0),
      [node[1].peakMb, browser.peakMb, limitMb].map((mb) => show(mb, 0)).join(' / '),
    ]);
  }
  return rows;
}

function defaultRow(name: string, load: Load, quality: PeerTimes[], fast: PeerTimes[]): string[] {
  const options = { method: DEFAULT_METHOD, spacingMm: load.voxelMm } as const;
  const trials = THREADS.map((threads): Trial => ({ file, threads, options, work: 'volumes' }));
  const node: Measurement[] = trials.map(runInNode);
  const commandS = trials.map((trial) => runCommand(trial, output));
  return [
    name,
    both((at) => show(quality[at].computeS)),
    both((at) => show(fast[at].computeS)),
    both((at) => show(fast[at].computeS / node[at].firstS, 1)),
    both((at) => show(commandS[at])),
    both((at) => show(quality[at].fileToFileS / commandS[at], 1)),
    both((at) => show(node[at].laterS)),
    `${show(node[0].firstS / node[1].firstS)} / ${show(node[0].laterS / node[1].laterS)}`,
  ];
}

async function resliceRows(): Promise<string[][]> {
  const rows = [];
  for (const method of WARP_METHODS) {
    const trial: Trial = { file, threads: 2, options: { method }, work: 'reslices' };
    const runs = [runInNode(trial), await runInChromium(trial)];
    const times = runs.map(
      (run) => `${show(1000 * run.firstS, 0)} / ${show(1000 * run.laterS, 0)}`,
    );
    rows.push([method, ...times, show(runs[1].longestHoldMs, 0)]);
  }
  return rows;
}

/** Ten times the frames, as a slower hand would record them and as a longer sweep would. */
function growthRows(load: Load): string[][] {
  const [acrossMm, downMm, lengthMm] = load.scaleMm as Vec3;
  const frames = 10 * load.frames;
  const cases: Record<string, Load> = {
    'Load C': load,
    'Ten times as dense': { ...load, frames },
    'Ten times as long': { ...load, frames, scaleMm: [acrossMm, downMm, 10 * lengthMm] },
  };
  return Object.entries(cases).map(([name, each]) => {
    writeLoad(each, file);
    const trial: Trial = { file, threads: 2, options: { spacingMm: load.voxelMm }, work: 'volume' };
    const { firstS, voxels, peakMb } = runInNode(trial);
    const megabytes = [(each.frames * each.width * each.height) / 1e6, voxels / 1e6, peakMb];
    return [
      name,
      show(firstS),
      show(runCommand(trial, output)),
      ...megabytes.map((mb) => show(mb, 0)),
    ];
  });
}

const tables: Record<string, string[][]> = { methods: [], default: [], reslices: [], growth: [] };
try {
  for (const name of flags.loads) {
    const load = LOADS[name];
    if (!load)
      throw new Error(`There is no load ${name}. Choose from ${Object.keys(LOADS).join('')}.`);
    console.error(`Load ${name}...`);
    writeLoad(load, file);
    const [quality, fast] = [await peerTimes(name, 'quality'), await peerTimes(name, 'fast')];
    tables.default.push(defaultRow(name, load, quality, fast));
    tables.methods.push(...(await methodRows(name, load, quality)));
    if (name === 'C') tables.reslices = await resliceRows();
  }
  if (flags.loads.includes('C')) tables.growth = growthRows(LOADS.C);
} finally {
  rmSync(folder, { recursive: true });
}

console.log(
  `${cpus().length} cores, ${cpus()[0].model}, Node ${process.version}. Pairs are 1 / 2 threads.`,
);
if (!flags.peer)
  console.log(
    "PLUS's times come from another run on another machine: pass --peer for true ratios.",
  );
printTable(
  'The default method',
  [
    'Load',
    'PLUS quality, s',
    'PLUS fast, s',
    'Speed against PLUS fast',
    'File to file, s',
    'Speed against PLUS quality, file to file',
    'Repeat run, s',
    'Gain from a second worker, first / repeat run',
  ],
  tables.default,
);
printTable(
  'Each method, first run',
  [
    'Load',
    'Method',
    'Node, s',
    'Speed against PLUS quality',
    'Chromium, 2 workers, s',
    'Longest hold, ms',
    'Peak MB: Node / Chromium / limit',
  ],
  tables.methods,
);
if (tables.reslices.length > 0) {
  printTable(
    'A 512 x 512 reslice of load C, 2 workers',
    ['Method', 'Node, ms: first / later', 'Chromium, ms: first / later', 'Longest hold, ms'],
    tables.reslices,
  );
  printTable(
    'Ten times the frames, 2 workers',
    ['Load', 'Compute, s', 'File to file, s', 'Frames, MB', 'Volume, MB', 'Peak, MB'],
    tables.growth,
  );
}
