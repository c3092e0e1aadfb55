// Real tracked sweeps with their poses taken away, as untracked cines.
import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { mean, median } from '../../src/common/statistics';
import type { Recording } from '../../src/formats/values/recording';
import { column, transformPoint } from '../../src/geometry/affine';
import { fitRigid } from '../../src/geometry/fitRigid';
import { distance, dot, type Vec3 } from '../../src/geometry/vector';
import { placeCine } from '../../src/recording/cine';
import { readRecordings } from '../../src/recording/readRecordings';
import type { Travel } from '../../src/sweep/cine/motion';
import { centreOf, maskBounds, pixelSizeMm, placedFrames } from '../../src/sweep/footprint';
import { stepsOf } from '../../src/sweep/steps';
import { isTracked, type Sweep } from '../../src/sweep/sweep';
import { newVisit } from '../../src/visit/open';
import { sweepsOf } from '../../src/visit/reconstruct';
import type { Job } from '../../src/workers/job';
import { printTable } from '../table';

const STRETCH_MM = 50;
/** A wider gap is a pause of the recording, which a cine does not have. */
const PAUSE_MM = 6;

const middlesOf = (sweep: Sweep): Vec3[] =>
  placedFrames(sweep).map((each) =>
    transformPoint(each.imageToReference, centreOf(maskBounds(sweep))),
  );

/** Every stretch with no pause in which the image's middle goes 50 mm, starting each 10 frames. */
export function stretchesOf(whole: Sweep): Sweep[] {
  const sweep = { ...whole, frames: whole.frames.filter(isTracked) };
  const [middles, steps] = [middlesOf(sweep), stepsOf(sweep)];
  return middles.flatMap((from, first) => {
    const last = middles.findIndex((to, at) => at > first && distance(from, to) >= STRETCH_MM);
    const hasPause = steps.slice(first, last).some(({ gapMm }) => gapMm > PAUSE_MM);
    if (first % 10 !== 0 || last < 0 || hasPause) return [];
    return { ...sweep, frames: sweep.frames.slice(first, last + 1) };
  });
}

/** What a user who knew it exactly would answer. */
function trueTravelOf(sweep: Sweep, kind: 'slide' | 'fan'): Travel {
  const [frames, middles] = [placedFrames(sweep), middlesOf(sweep)];
  if (kind === 'slide') return { lengthMm: distance(middles[0], middles[middles.length - 1]) };
  const [a, b] = [0, frames.length - 1].map((at) => column(frames[at].imageToReference, 2));
  return { angleDeg: (Math.acos(dot(a, b)) * 180) / Math.PI };
}

/** The mean distance of the pixels from their tracked places, after the best rigid fit of the whole. */
export async function cineErrorMm(
  recording: Recording,
  tracked: Sweep,
  kind: 'slide' | 'fan',
  job: Job,
): Promise<number> {
  const frames = tracked.frames.map(({ pixels }) => ({ pixels, skipReason: 'trimmed' as const }));
  const cine = { ...recording, sweep: { ...tracked, frames }, pixelMm: pixelSizeMm(tracked) };
  const reverse = stepsOf(tracked).reduce((sum, { aheadMm }) => sum + aheadMm[2], 0) < 0;
  const recordings = [
    placeCine(cine, { cine: { ...trueTravelOf(tracked, kind), reverse }, accept: ['comes-back'] }),
  ];
  const [placed] = (await sweepsOf(newVisit({ recordings }), job)).sweeps;
  const pixels = [...tracked.mask.keys()]
    .filter((at) => at % 997 === 0 && tracked.mask[at])
    .map((at): Vec3 => [at % tracked.width, Math.floor(at / tracked.width), 0]);
  const [found, truth] = [placed, tracked].map((sweep) =>
    placedFrames(placed).flatMap(({ index }) =>
      pixels.map((pixel) => transformPoint(sweep.frames[index].imageToReference ?? [], pixel)),
    ),
  );
  const fit = fitRigid(found, truth);
  return mean(found.map((point, at) => distance(transformPoint(fit, point), truth[at])));
}

const REAL_SWEEPS = [
  ['Leg', 'ultrabones/pass1.igs.mha', 'slide'],
  ['Liver', 'imfusion/liver_sweep.igs.mha', 'fan'],
] as const;

export async function printCines(folder: string, job: Job): Promise<void> {
  const rows: string[][] = [];
  for (const [title, name, kind] of REAL_SWEEPS) {
    const file = path.join(folder, name);
    if (!existsSync(file)) continue;
    const [recording] = await readRecordings([{ name, bytes: readFileSync(file) }]);
    const errorsMm = [];
    for (const stretch of stretchesOf(recording.sweep))
      errorsMm.push(await cineErrorMm(recording, stretch, kind, job));
    const figures = [mean(errorsMm), median(errorsMm), Math.max(...errorsMm)];
    rows.push([`${title}, ${kind}`, `${errorsMm.length}`, ...figures.map((mm) => mm.toFixed(1))]);
  }
  printTable(
    'Cines of 50 mm, error in mm',
    ['Sweep', 'Stretches', 'Mean', 'Median', 'Worst'],
    rows,
  );
}
