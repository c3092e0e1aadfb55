import { execFileSync, spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { median } from '../../src/common/statistics';
import type { Vec3 } from '../../src/geometry/vector';
import { METHODS } from '../../src/reconstruct/options';
import { printTable } from '../table';
import { LOADS, writeLoad, type Load } from './loads';
import type { Measurement, Trial } from './measure';
import { peerCommand } from './peer';
import { peakMbOf, runInChromium, runInNode, timeCommand } from './runners';

const PARTS = ['command', 'scaling', 'compressed', 'reslice', 'browser', 'growth'];
const { values: flags } = parseArgs({
  options: {
    peer: { type: 'string' },
    recording: { type: 'string' },
    loads: { type: 'string', default: 'ABCDE' },
    methods: { type: 'string', default: METHODS.join() },
    only: { type: 'string', default: PARTS.join() },
    runs: { type: 'string', default: '5' },
  },
});
const [parts, methods, runs] = [
  flags.only.split(','),
  flags.methods.split(','),
  Number(flags.runs),
];
const folder = mkdtempSync(path.join(tmpdir(), 'freehand-us-bench-'));
const inFolder = (name: string): string => path.join(folder, name);
const [file, output] = [inFolder('load.igs.mha'), inFolder('volume.mha')];
const THREADS = 2;
const PREDICTED_CORES = 8;

const show = (value = NaN, digits = 2): string =>
  Number.isNaN(value) ? '-' : value.toFixed(digits);
const spread = (values: number[], digits = 2): string =>
  values.length === 0
    ? '-'
    : `${show(median(values), digits)} (${show(Math.min(...values), digits)}-${show(Math.max(...values), digits)})`;

/** Takes the trials in turns, so that a change in the machine's load meets all of them alike. */
async function inTurns<Result>(
  trials: readonly (() => Result | Promise<Result>)[],
): Promise<Result[][]> {
  const results = trials.map((): Result[] => []);
  for (let run = 0; run < runs; run++) {
    for (const [at, trial] of trials.entries()) results[at].push(await trial());
  }
  return results;
}

const ours = (...args: string[]): string[] => [process.execPath, 'dist/node/cli.js', ...args];
const reconstructCommand = (input: string, ...args: string[]): string[] =>
  ours('reconstruct', input, '-o', output, `--threads=${THREADS}`, ...args);
const timed = (command: string[]) => (): number => timeCommand(command, output);

const tables = new Map<string, { header: string[]; rows: string[][] }>();
function addRow(title: string, cells: Record<string, string>): void {
  const table = tables.get(title) ?? { header: Object.keys(cells), rows: [] };
  tables.set(title, table);
  table.rows.push(Object.values(cells));
}

async function timeCommands(name: string, input: string, spacingMm: number): Promise<void> {
  const commands = methods.map((method) =>
    reconstructCommand(input, `--spacing=${spacingMm}`, `--method=${method}`),
  );
  const { peer: program } = flags;
  const peers = (['quality', 'fast'] as const).flatMap((mode) =>
    program
      ? [peerCommand({ program, mode, file: input, output, spacingMm, threads: THREADS })]
      : [],
  );
  const seconds = await inTurns([...commands, ...peers].map(timed));
  const [quality = [], fast = []] = seconds.slice(commands.length);
  addRow(`File to file with ${methods[0]}, seconds`, {
    Load: name,
    'PLUS quality': spread(quality),
    'PLUS fast': spread(fast),
    Ours: spread(seconds[0]),
    'Times PLUS quality': show(median(quality) / median(seconds[0]), 1),
    'Times PLUS fast': show(median(fast) / median(seconds[0]), 1),
    'Peak, MB': show(peakMbOf(commands[0]), 0),
  });
  const cellOf = (at: number): string =>
    `${show(median(seconds[at]))} / ${show(median(quality) / median(seconds[at]), 1)}`;
  addRow('File to file by method: seconds / times PLUS quality', {
    Load: name,
    ...Object.fromEntries(methods.map((method, at) => [method, cellOf(at)])),
  });
}

async function timeScaling(name: string, { voxelMm }: Load): Promise<void> {
  const trial = (threads: number): Trial => ({
    file,
    threads,
    options: { spacingMm: voxelMm },
    work: 'volumes',
    shared: true,
  });
  // On one core the main thread's clock would also count the worker's turns, so it is timed on two.
  const [one, two, free] = await inTurns([
    () => runInNode(trial(1), 1),
    () => runInNode(trial(2), 2),
    () => runInNode(trial(1), 2),
  ]);
  const laterS = (all: Measurement[]): number[] => all.map((each) => each.laterS);
  const [serial, planning] = (['mainThreadS', 'planningS'] as const).map(
    (key) => median(free.map((each) => each[key])) / median(laterS(one)),
  );
  addRow('Computing a volume, seconds', {
    Load: name,
    '1 worker on 1 core': spread(laterS(one)),
    '2 workers on 2 cores': spread(laterS(two)),
    Gain: show(median(laterS(one)) / median(laterS(two))),
    'Before the first block': `${show(100 * planning, 0)}%`,
    "Main thread's share": `${show(100 * serial, 0)}%`,
    [`Predicted gain on ${PREDICTED_CORES} cores`]: show(
      1 / (serial + (1 - serial) / PREDICTED_CORES),
      1,
    ),
  });
}

/** Load C as a PACS sends it, by DCMTK's compressors. */
async function timeCompressed(): Promise<void> {
  if (spawnSync('dcmcjpeg', ['--version']).error) return console.error('DCMTK is not installed.');
  const convert = (name: string, inColour: boolean): string => {
    writeLoad(LOADS.C, inFolder('plain.mha'), inColour);
    timeCommand(
      ours('convert', inFolder('plain.mha'), '--mask=whole', '-o', inFolder(name)),
      inFolder(name),
    );
    return inFolder(name);
  };
  const compress = (name: string, plain: string, program: string, ...args: string[]): string => {
    execFileSync(program, [...args, plain, inFolder(name)], { stdio: 'ignore' });
    return inFolder(name);
  };
  const [grey, colour] = [convert('grey.dcm', false), convert('colour.dcm', true)];
  const encodings = Object.entries({
    'Uncompressed DICOM': [grey],
    JPEG: [compress('jpeg.dcm', grey, 'dcmcjpeg', '+eb')],
    'JPEG-LS': [compress('ls.dcm', grey, 'dcmcjpls')],
    'JPEG with Doppler, --flow': [
      compress('flow.dcm', colour, 'dcmcjpeg', '+eb'),
      `--flow=${inFolder('flow.mha')}`,
    ],
  });
  for (const [encoding, [input, ...args]] of encodings) {
    const command = reconstructCommand(input, `--spacing=${LOADS.C.voxelMm}`, ...args);
    const [one, two] = await inTurns([[...command, '--threads=1'], command].map(timed));
    addRow('Load C as DICOM, file to file, seconds', {
      Encoding: encoding,
      '1 worker': spread(one),
      '2 workers': spread(two),
      'Peak, MB': show(peakMbOf(command), 0),
    });
  }
}

async function timeReslices(): Promise<void> {
  for (const [Where, run, shared] of [
    ['Node', runInNode, true],
    ['Chromium', runInChromium, false],
  ] as const) {
    const [all] = await inTurns([
      () => run({ file, threads: THREADS, options: {}, work: 'reslices', shared }),
    ]);
    addRow('A 512 x 512 reslice of load C, milliseconds', {
      Where,
      First: spread(
        all.map(({ firstS }) => 1000 * firstS),
        0,
      ),
      Later: spread(
        all.map(({ laterS }) => 1000 * laterS),
        1,
      ),
    });
  }
}

async function timeBrowser(name: string, input: string, spacingMm?: number): Promise<void> {
  const trial: Trial = {
    file: input,
    threads: THREADS,
    options: { spacingMm, axes: 'sweep' },
    work: 'volume',
    shared: false,
  };
  const [all] = await inTurns([() => runInChromium(trial)]);
  addRow('In Chromium, from the last byte, seconds', {
    Load: name,
    'First slices': spread(all.map(({ readS = NaN, firstSlicesS }) => readS + firstSlicesS)),
    'Whole volume': spread(all.map(({ readS = NaN, firstS }) => readS + firstS)),
    'Longest hold, ms': spread(
      all.map(({ longestHoldMs }) => longestHoldMs),
      0,
    ),
    'Peak, MB': show(median(all.map(({ peakMb = NaN }) => peakMb)), 0),
  });
}

/** Ten times the frames, as a slower hand would record them and as a longer sweep would. */
function timeGrowth(load: Load): void {
  const [acrossMm, downMm, lengthMm] = load.scaleMm as Vec3;
  const frames = 10 * load.frames;
  const cases: Record<string, Load> = {
    'Ten times as dense': { ...load, frames },
    'Ten times as long': { ...load, frames, scaleMm: [acrossMm, downMm, 10 * lengthMm] },
  };
  for (const [name, each] of Object.entries(cases)) {
    writeLoad(each, file);
    const options = { spacingMm: load.voxelMm };
    const { voxels, peakMb = NaN } = runInNode({
      file,
      threads: THREADS,
      options,
      work: 'volume',
      shared: true,
    });
    const dataMb = (each.frames * each.width * each.height + voxels) / 1e6;
    addRow('Load C with ten times the frames', {
      Load: name,
      'Frames and volume, MB': show(dataMb, 0),
      'Peak, MB': show(peakMb, 0),
      Ratio: show(peakMb / dataMb),
    });
  }
}

/** The real recording's voxel size. */
const RECORDING_MM = 0.5;

try {
  for (const name of flags.loads) {
    const load = LOADS[name];
    if (!load)
      throw new Error(`There is no load ${name}. Choose from ${Object.keys(LOADS).join('')}.`);
    console.error(`Load ${name}...`);
    writeLoad(load, file);
    if (parts.includes('command')) await timeCommands(name, file, load.voxelMm);
    if (parts.includes('scaling')) await timeScaling(name, load);
    if (name !== 'C') continue;
    if (parts.includes('reslice')) await timeReslices();
    if (parts.includes('browser')) await timeBrowser(name, file, load.voxelMm);
    if (parts.includes('compressed')) await timeCompressed();
    if (parts.includes('growth')) timeGrowth(load);
  }
  if (flags.recording) {
    const name = path.basename(flags.recording);
    if (parts.includes('command')) await timeCommands(name, flags.recording, RECORDING_MM);
    if (parts.includes('browser')) await timeBrowser(name, flags.recording);
  }
} finally {
  rmSync(folder, { recursive: true });
}

console.log(
  `${cpus().length} cores, ${cpus()[0].model}, Node ${process.version}. Medians of ${runs} (least-most).`,
);
for (const [title, { header, rows }] of tables) printTable(title, header, rows);
