// Lesions by one stroke. The method was tuned on seeds below 2000, so the figures come from others.
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { seededRandom } from '../../src/common/random';
import { mean, median } from '../../src/common/statistics';
import { readRecordings } from '../../src/recording/readRecordings';
import { readVolume } from '../../src/formats/volume/readVolume';
import type { Volume } from '../../src/geometry/grid';
import { add, scale, subtract, type Vec3 } from '../../src/geometry/vector';
import { correctOutline, outlineAcross, warmUpOutlining } from '../../src/measure/outline';
import { reconstruct } from '../../src/reconstruct/reconstruct';
import { asGreys } from '../../src/image/greyVolume';
import type { Job } from '../../src/workers/job';
import { printTable } from '../table';
import { compareMasks, plantLesion, randomDirection, SETTINGS } from './lesions';
import { percent, timed } from './statistics';

const fileAt = (...parts: string[]): { name: string; bytes: Uint8Array }[] => [
  { name: parts[parts.length - 1], bytes: readFileSync(path.join(...parts)) },
];

export const readBrain = async (data: string, name: string): Promise<Volume> =>
  asGreys(await readVolume(fileAt(data, 'resect', name, 'us.nii.gz')), true).volume;

/** Model-labelled from slices: the middle of the tumour in RESECT's case 23, and half of some strokes across it. */
export const TUMOUR_MM: Vec3 = [-18, -20, 14];
export const TUMOUR_STROKES = (
  [
    [16.5, 0, 0],
    [0, 16, 0],
    [0, 0, 13],
    [11, 11, 0],
    [10, -9, 6],
    [0, 10, 10],
    [10, 0, -10],
    [0, -11, 10],
  ] as const
).map((half) => [subtract(TUMOUR_MM, half), add(TUMOUR_MM, half)] as const);

async function benchTumour(volume: Volume, job: Job): Promise<void> {
  const rows = [];
  for (const stroke of TUMOUR_STROKES) {
    const [outline, seconds] = await timed(() => outlineAcross(volume, stroke, job));
    const { metrics, volumeRangeMl = [], guessedShare = 0 } = outline;
    const nearBorder = add(TUMOUR_MM, scale(subtract(stroke[0], TUMOUR_MM), 0.9));
    const [, correctionS] = await timed(() => correctOutline(volume, outline, nearBorder, job));
    rows.push([
      subtract(stroke[1], stroke[0]).join(', '),
      metrics.volumeMl.toFixed(1),
      volumeRangeMl.map((ml) => ml.toFixed(1)).join(' to '),
      metrics.longestMm.toFixed(1),
      percent(guessedShare, 0),
      ...[seconds, correctionS].map((value) => value.toFixed(2)),
    ]);
  }
  printTable(
    "Case 23's tumour",
    ['Stroke, mm', 'ml', 'Range', 'Longest, mm', 'Guessed', 'Stroke, s', 'Correction, s'],
    rows,
  );
}

/** A liver and three brains. The last holds the tumour. */
export async function readTissues(data: string, job: Job): Promise<Volume[]> {
  const [{ sweep }] = await readRecordings(fileAt(data, 'imfusion', 'liver_sweep.igs.mha'));
  const tissues = [(await reconstruct([sweep], { spacingMm: 0.5 }, job)).volume];
  for (const name of ['case02', 'case21', 'case23']) tissues.push(await readBrain(data, name));
  return tissues;
}

export async function benchStrokes(tissues: readonly Volume[], job: Job): Promise<void> {
  // As the panel does while the reader looks for the lesion.
  warmUpOutlining(job);
  await setTimeout(2000);
  await benchTumour(tissues[3], job);
  const rows = [];
  let seed = 2000;
  for (const setting of SETTINGS) {
    const all = [];
    for (let n = 0; n < (setting === 'plain' ? 48 : 16); n++) {
      const planted = plantLesion(tissues[n % 4], ++seed, { setting, echo: n & 4 ? 0.5 : 1.7 });
      const { volume, truth, stroke } = planted;
      const [outline, strokeS] = await timed(() => outlineAcross(volume, stroke, job));
      const pointMm =
        setting === 'cut' ? stroke[0] : planted.borderToward(randomDirection(seededRandom(seed)));
      const [, correctionS] = await timed(() => correctOutline(volume, outline, pointMm, job));
      const score = compareMasks(outline.mask, truth);
      const [least, most] = outline.volumeRangeMl ?? [0, 0];
      all.push({
        ...score,
        strokeS,
        correctionS,
        isInRange: score.trueMl >= least && score.trueMl <= most,
      });
    }
    const dices = all.map(({ dice }) => dice);
    rows.push([
      setting,
      ...[mean(dices), Math.min(...dices)].map((dice) => dice.toFixed(3)),
      percent(mean(all.map(({ volumeError }) => Math.abs(volumeError)))),
      `${all.filter(({ isInRange }) => isInRange).length} of ${all.length}`,
      median(all.map(({ strokeS }) => strokeS)).toFixed(2),
      median(all.map(({ correctionS }) => correctionS)).toFixed(2),
    ]);
  }
  printTable(
    'Lesions set into real ultrasound',
    ['Setting', 'Dice', 'Worst', 'Volume error', 'Truth in range', 'Stroke, s', 'Correction, s'],
    rows,
  );
}
