// A real leg and its fibula's CT surface, from UltraBones100k. Its poses are in the CT's coordinates.
import { seededRandom } from '../../src/common/random';
import { IDENTITY, invert, transformPoint } from '../../src/geometry/affine';
import { moveVolume } from '../../src/geometry/grid';
import { principalAxes } from '../../src/geometry/moments';
import { rigidMotion, separationMm } from '../../src/geometry/rigid';
import { dot } from '../../src/geometry/vector';
import type { FixedImage } from '../../src/register/images';
import { isTracked, moveSweep, type Sweep } from '../../src/sweep/sweep';
import { displaced, targetsOf } from './cases';
import { readCt, readSweep } from './recorded';
import type { Trial } from './trial';

export const LEG_FILES = {
  ct: 'ultrabones/bone_ct.mha',
  1: 'ultrabones/pass1.igs.mha',
  3: 'ultrabones/pass3.igs.mha',
};

const PART_MM = 100;
/** Where each part begins, as a share of the length that is left beside it. */
const PLACES = {
  'knee end': 0,
  'upper shaft': 0.3,
  shaft: 0.5,
  'lower shaft': 0.7,
  'ankle end': 1,
};
export type LegPart = keyof typeof PLACES | 'whole';

export function partOfLeg(pass: Sweep, part: LegPart): Sweep {
  if (part === 'whole') return pass;
  const frames = pass.frames.filter(isTracked);
  const middles = frames.map(({ imageToReference }) =>
    transformPoint(imageToReference, [pass.width / 2, pass.height / 2, 0]),
  );
  const [axis] = principalAxes(middles).axes;
  // The knee lies at the higher z.
  const alongMm = middles.map((middle) => -Math.sign(axis[2]) * dot(middle, axis));
  const [first, last] = [Math.min(...alongMm), Math.max(...alongMm)];
  const fromMm = first + PLACES[part] * (last - first - PART_MM);
  return {
    ...pass,
    frames: frames.filter(
      (_, n) => Math.abs(alongMm[n] - fromMm - PART_MM / 2) <= PART_MM / 2 + 1e-6,
    ),
  };
}

/** The sweep is moved to unrelated coordinates, and starts 18 mm and 12 degrees off, or nowhere. */
export function legTrial(
  name: string,
  sweep: Sweep,
  fixed: FixedImage,
  seed: number,
  hasStart: boolean,
): Trial {
  const random = seededRandom(seed);
  const anywhere = rigidMotion([900, -400, 250], [0, 0, 0], [0, 0, 0]);
  const ctToUs = displaced({ usToFixed: anywhere, targets: [[0, 0, 0]] }, 300, 130, random);
  const moved = moveSweep(sweep, ctToUs);
  const truth = { usToFixed: invert(ctToUs), targets: targetsOf(moved) };
  const start = hasStart ? displaced(truth, 18, 12, random) : undefined;
  return {
    name,
    request: { moving: { sweeps: [moved] }, fixed, start, search: start ? 'near' : 'everywhere' },
    errorMmOf: (found) => separationMm(found, truth.usToFixed, truth.targets),
  };
}

const PASSES = [1, 3] as const;

/** Each part of each pass: from one start for each seed, and from none. */
export async function* legTrials(
  folder: string,
  parts: readonly LegPart[],
  seeds: readonly number[],
): AsyncGenerator<Trial> {
  const ct = await readCt(folder, LEG_FILES.ct);
  for (const number of PASSES) {
    const pass = await readSweep(folder, LEG_FILES[number]);
    for (const part of parts) {
      const [name, sweep] = [`Pass ${number}, ${part}`, partOfLeg(pass, part)];
      yield* seeds.map((seed) => legTrial(name, sweep, ct, seed, true));
      yield legTrial(name, sweep, ct, seeds[0], false);
    }
  }
}

/** On other people's trunks, and on its own fibula mirrored, which is the nearest to the other leg. */
export async function* legsOnOtherBodies(
  folder: string,
  others: readonly FixedImage[],
  seed: number,
): AsyncGenerator<Trial> {
  const own = await readCt(folder, LEG_FILES.ct);
  const mirrored = { ...own, ...moveVolume(own, IDENTITY.with(0, -1)) };
  for (const number of PASSES) {
    const pass = await readSweep(folder, LEG_FILES[number]);
    for (const part of ['whole', 'knee end', 'ankle end'] as const) {
      for (const ct of [mirrored, ...others]) {
        const name = ct === mirrored ? 'Mirrored' : 'Another person';
        yield { ...legTrial(name, partOfLeg(pass, part), ct, seed, false), errorMmOf: undefined };
      }
    }
  }
}
