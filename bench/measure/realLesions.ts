// Real lesions by one stroke. Each is outlined by the one network that was fitted without it.
import { seededRandom, type Random } from '../../src/common/random';
import { mean, median } from '../../src/common/statistics';
import type { Volume } from '../../src/geometry/grid';
import { distance, dot, normalize, subtract, type Vec3 } from '../../src/geometry/vector';
import { crop } from '../../src/image/crop';
import { maskVolumeMl } from '../../src/image/mask';
import { boxAround } from '../../src/image/resample';
import { loadEnsemble, type Ensemble } from '../../src/segment/network/ensemble';
import type { Stroke } from '../../src/segment/stroke/fit';
import { lesionAcross, lesionThrough, type Lesion } from '../../src/segment/stroke/lesion';
import { printTable } from '../table';
import { foldOf, readBreast, shaken, strokeBeside, turned, type Picture } from './breast';
import { compareMasks } from './lesions';
import { percent } from './statistics';

interface Score {
  /** In the picture's own plane. */
  readonly dice: number;
  readonly volumeError: number;
  readonly isInRange: boolean;
  readonly rangeRatio: number;
  readonly warningCodes: readonly string[];
}

function scoreOf(
  { mask, volumeRangeMl: [least, most], warningCodes }: Lesion,
  truth: Volume,
): Score {
  const [width, height, depth] = truth.grid.size;
  const [found, real] = [crop(mask, boxAround(truth.grid, mask.grid)), truth].map((whole) =>
    crop(whole, { first: [0, 0, depth >> 1], size: [width, height, 1] }),
  );
  const trueMl = maskVolumeMl(truth);
  return {
    dice: compareMasks(found, real).dice,
    volumeError: maskVolumeMl(mask) / trueMl - 1,
    isInRange: least <= trueMl && trueMl <= most,
    rangeRatio: most / least,
    warningCodes,
  };
}

/** The widest line at right angles to the longest, as in a Bidirectional. */
function strokeAcross({ borderMm, longest }: Picture): Stroke {
  const along = normalize(subtract(...longest));
  const slackMm = 0.01 * distance(...longest);
  let widest: Stroke = [borderMm[0], borderMm[0]];
  for (const a of borderMm) {
    for (const b of borderMm) {
      if (distance(a, b) > distance(...widest) && Math.abs(dot(subtract(a, b), along)) < slackMm)
        widest = [a, b];
    }
  }
  return widest;
}

/** After one stroke, and after a second across it. */
export function scoresOf(picture: Picture, ensemble: Ensemble, random: Random): Score[] {
  const [long, short] = [picture.longest, strokeAcross(picture)].map((stroke) =>
    shaken(stroke, random),
  );
  const { volume, truth } = turned(picture, long);
  const first = lesionAcross(volume, ensemble, long);
  const isAside = (end: Vec3): boolean =>
    distance(end, first.fit.border.centreMm) > 0.1 * distance(...long);
  const second = lesionThrough(volume, ensemble, first.fit, short.filter(isAside));
  return [first, second].map((lesion) => scoreOf(lesion, truth));
}

const shareOf = <Item>(items: readonly Item[], counts: (item: Item) => boolean): string =>
  percent(items.filter(counts).length / items.length, 0);

export async function benchRealLesions(data: string): Promise<void> {
  const { network, members } = await loadEnsemble();
  const random = seededRandom(1);
  const [all, inTissue]: [Score[][], Lesion[]] = [[], []];
  readBreast(data).forEach((picture, index) => {
    const ensemble = { network, members: [members[foldOf(index)]] };
    all.push(scoresOf(picture, ensemble, random));
    const beside = strokeBeside(picture, random);
    if (beside) inTissue.push(lesionAcross(turned(picture, beside).volume, ensemble, beside));
  });
  printTable(
    `${all.length} real breast lesions, cross-validated`,
    [
      'Input',
      'Mean Dice',
      'Median',
      'Under 0.8',
      'Median volume error',
      'Truth in range',
      'Its ends apart',
      'Faint',
      'Guessed',
    ],
    ['One stroke', 'Two strokes'].map((name, n) => {
      const scores = all.map((both) => both[n]);
      const dices = scores.map(({ dice }) => dice);
      return [
        name,
        ...[mean(dices), median(dices)].map((dice) => dice.toFixed(3)),
        shareOf(dices, (dice) => dice < 0.8),
        percent(median(scores.map(({ volumeError }) => Math.abs(volumeError))), 0),
        shareOf(scores, ({ isInRange }) => isInRange),
        median(scores.map(({ rangeRatio }) => rangeRatio)).toFixed(2),
        ...['faint', 'guessed'].map((code) =>
          shareOf(scores, ({ warningCodes }) => warningCodes.includes(code)),
        ),
      ];
    }),
  );
  const warned = shareOf(inTissue, ({ warningCodes }) => warningCodes.includes('faint'));
  console.log(
    `Of ${inTissue.length} strokes beside the lesion, ${warned} say that there may be none.\n`,
  );
}
