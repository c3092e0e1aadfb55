// Usage: [DATA]. Calibration and steadying; the real recordings are read from DATA/pluslibdata.
import { mean } from '../../src/common/statistics';
import { existsSync } from 'node:fs';
import path from 'node:path';
import { readWireInputs } from '../../src/calibrate/readInputs';
import { refineCalibration } from '../../src/calibrate/refine/refine';
import type { CalibrationResult } from '../../src/calibrate/result';
import { calibrateFromWires } from '../../src/calibrate/wires/calibrate';
import { readWirePhantom } from '../../src/formats/plus/phantom';
import { readPlusConfig } from '../../src/formats/plus/config';
import { readRecordings } from '../../src/recording/readRecordings';
import { invert, type Affine } from '../../src/geometry/affine';
import { separationMm } from '../../src/geometry/rigid';
import { createNodePool } from '../../src/runtime/nodePool';
import { steadySweep } from '../../src/steady/steady';
import { timed } from '../measure/statistics';
import { printTable } from '../table';
import { crossingSweeps, JUDGED_PIXELS } from './crossing';
import { distanceToWiresMm, FCAL, filesIn, plusResults } from './realWires';
import { errorMm, shake } from './shaking';
import { vesselSweep } from './speckleSweep';
import { scanWires, WIRE_PIXELS, type WirePlan } from './wireScan';

const PLUS = path.join(process.argv[2] ?? '../shared/data', 'pluslibdata');
const SEEDS = [101, 102, 103];
const job = { pool: createNodePool('./dist/node/worker.js') };

const outcomeCells = (all: readonly { result: CalibrationResult; offMm: number }[]): string[] => [
  mean(all.map(({ offMm }) => offMm)).toFixed(2),
  Math.max(...all.map(({ offMm }) => offMm)).toFixed(2),
  `${all.filter(({ result }) => result.trusted).length} of ${all.length}`,
];

async function realCalibration(): Promise<void> {
  const inputs = await readWireInputs(
    filesIn(PLUS, FCAL.calibration, FCAL.phantom),
    filesIn(PLUS, FCAL.validation),
    {},
  );
  const [ours, seconds] = await timed(() => calibrateFromWires(inputs, job));
  const plus = plusResults(PLUS, inputs);
  const cells = (score?: { errorMm: number; wireErrorMm: number }): string[] =>
    [score?.errorMm, score?.wireErrorMm].map((mm) => `${mm?.toFixed(3)}`);
  printTable(
    `fCal 2.0, scored on the validation recording (${seconds.toFixed(1)} s)`,
    ['Calibration', 'Dots', 'Error, mm', 'To the wires, mm'],
    [
      ['PLUS', "PLUS's", ...cells(plus.score(plus.imageToProbe))],
      ['Ours', "PLUS's", ...cells(plus.score(ours.imageToProbe))],
      ['Ours', 'Ours', ...cells(ours.check)],
    ],
  );
}

async function simulatedWires(): Promise<void> {
  const usual = { count: 3, turnDeg: 15, isPoseGiven: true, isCluttered: true };
  const plans: Record<string, WirePlan> = {
    'One N': { ...usual, count: 1 },
    'Two Ns': { ...usual, count: 2 },
    'Three Ns': usual,
    'Five Ns': { ...usual, count: 5 },
    'Probe turned round halfway': { ...usual, isTurned: (frame) => frame >= 30 },
    'Pose not given': { ...usual, isPoseGiven: false, turnDeg: 25 },
    'Pose not given, probe hardly turned': { ...usual, isPoseGiven: false, turnDeg: 1 },
  };
  const rows = [];
  for (const [name, plan] of Object.entries(plans)) {
    const all = [];
    for (const seed of SEEDS) {
      const { inputs, truth } = scanWires(seed, plan);
      const result = await calibrateFromWires(inputs, job);
      all.push({ result, offMm: separationMm(result.imageToProbe, truth, WIRE_PIXELS) });
    }
    rows.push([name, ...outcomeCells(all)]);
  }
  printTable('Simulated wires', ['Case', 'Mean, mm', 'Worst, mm', 'Trusted'], rows);
}

async function refining(): Promise<void> {
  const rows = [];
  for (const [tiltDeg, lagMs] of [
    [30, 60],
    [15, -40],
    [0, 0],
  ]) {
    const all = [];
    for (const seed of SEEDS) {
      const { inputs, truth } = crossingSweeps(seed, { tiltDeg, lagMs });
      const result = await refineCalibration(inputs, job);
      all.push({ result, offMm: separationMm(result.imageToProbe, truth, JUDGED_PIXELS) });
    }
    const lagErrorMs = mean(all.map(({ result }) => Math.abs((result.lagMs ?? 0) - lagMs)));
    rows.push([`${tiltDeg}`, `${lagMs}`, ...outcomeCells(all), lagErrorMs.toFixed(0)]);
  }
  printTable(
    'Refining from 2 mm and 2 degrees off',
    ['Tilt, degrees', 'Lag, ms', 'Mean, mm', 'Worst, mm', 'Trusted', 'Lag error, ms'],
    rows,
  );
}

async function steadying(): Promise<void> {
  const rows = [];
  for (const stepMm of [0.2, 0.4, 0.8, 1.2]) {
    const clean = vesselSweep(101, stepMm, 100);
    const leftMm = async (
      jitterMm: number,
      pressureMm: number,
      pulseFrames: number,
    ): Promise<number[]> => {
      const shaken = shake(clean, { jitterMm, pressureMm, pulseFrames, seed: pulseFrames });
      const { sweep } = await steadySweep(shaken.sweep, job);
      return [shaken.sweep, sweep].map((own) => errorMm(clean, shaken, own));
    };
    const [[beforeMm, fastMm], [slowBeforeMm, slowMm]] = [
      await leftMm(0.3, 0.8, 16),
      await leftMm(0.3, 0.8, 30),
    ];
    const [, changeMm] = await leftMm(0, 0, 1);
    rows.push(
      [stepMm, beforeMm, fastMm / beforeMm, slowMm / slowBeforeMm, changeMm / beforeMm].map(
        (value) => value.toFixed(2),
      ),
    );
  }
  printTable(
    'Steadying, simulated',
    ['Step, mm', 'Error, mm', 'Share left, pulse of 0.8 s', 'Of 1.5 s', 'A clean sweep changes by'],
    rows,
  );
}

async function steadiedWires(): Promise<void> {
  const rows = [];
  for (const [name, config] of [
    [
      'NwirePhantomFreehand.igs.mha',
      'PlusDeviceSet_NwirePhantomFreehand_vtkVolumeReconstructorTest2.xml',
    ],
    [FCAL.calibration, 'PlusDeviceSet_fCal_Sim_VolumeReconstruction.xml'],
    [FCAL.validation, 'PlusDeviceSet_fCal_Sim_VolumeReconstruction.xml'],
  ]) {
    const files = filesIn(PLUS, name, config);
    const [{ sweep }] = await readRecordings(files);
    const { nWires, phantomToReference } = readWirePhantom(files[1].bytes);
    const pose =
      phantomToReference ??
      readPlusConfig(files[1].bytes).transforms.find(({ from }) => from === 'Phantom')?.matrix;
    const both = [sweep, (await steadySweep(sweep, job)).sweep];
    rows.push([
      name,
      ...both.map((own) => distanceToWiresMm(own, nWires, invert(pose as Affine)).toFixed(3)),
    ]);
  }
  printTable(
    'Real wires: mean distance of bright pixels from the drawing, mm',
    ['Recording', 'As tracked', 'Steadied'],
    rows,
  );
}

if (existsSync(PLUS)) {
  await realCalibration();
  await steadiedWires();
} else console.log(`${PLUS} is absent, so only the simulations run.`);
await simulatedWires();
await refining();
await steadying();
job.pool.close();
