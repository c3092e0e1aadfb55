// A lesion's outline from a stroke, a border point or an earlier outline.
import { InputError } from '../../common/errors';
import { median } from '../../common/statistics';
import { invert, transformPoint } from '../../geometry/affine';
import { spacingMmOf, type Volume } from '../../geometry/grid';
import { distance, lerp, subtract, type Vec3 } from '../../geometry/vector';
import { crop, trim } from '../../image/crop';
import { maskVolumeMl } from '../../image/mask';
import { boxAround } from '../../image/resample';
import type { Ensemble } from '../network/ensemble';
import type { WarningCode } from '../warnings';
import type { Echo } from '../edges/search';
import { fitBorder, fitEarlier, fitStroke, standingPoints } from './fit';
import type { BorderFit, Fitted, Stroke } from './fit';
import { sampleProfiles, type Profiles } from '../star/profiles';
import { rangeFactorOf } from './range';
import { averageWithNeighbours, fineRays, interpolateRays } from '../star/rays';
import {
  maskOfStar,
  starOfMask,
  volumeMm3Of,
  type FoundBorder,
  type StarBorder,
} from '../star/star';

/** A fit, with what it gave. */
export type LesionFit = BorderFit & {
  readonly border: StarBorder;
  readonly presence: number;
  readonly appearance: { readonly echo: Echo };
};

export interface Lesion {
  /** 1 inside, on a box of the volume's lattice. */
  readonly mask: Volume;
  /** The same for the rim of the mask where the image shows no edge. */
  readonly guessed?: Volume;
  /** That rim's share of the border's area. */
  readonly guessedShare: number;
  readonly volumeRangeMl: readonly [number, number];
  readonly warningCodes: readonly WarningCode[];
  readonly fit: LesionFit;
}

const SHORTEST_STROKE_MM = 2;
const SHORTEST_STROKE_VOXELS = 3;
/** A part of the border is guessed if its spread is greater, or its step under this share of the usual one. */
const [MAX_SPREAD, MIN_STEP_SHARE] = [0.11, 0.25];
const MAX_GUESSED_SHARE = 0.3;
/** With a lower logit there may be no lesion. */
const MIN_PRESENCE = 0;
/** A lesion is dark or bright if it is so toward this share of its surroundings. */
const ONE_ECHO_SHARE = 0.7;
/** Along each ray. The checks need fewer than the search for edges does. */
const CHECKING_BINS = 40;
const RIM_MM = 0.8;
/** A mask with a lower Dice against its own star-shaped border has branches or holes. */
const MIN_STAR_DICE = 0.9;

function isSwept({ grid, voxels }: Volume, pointMm: Vec3): boolean {
  const [x, y, z] = transformPoint(invert(grid.indexToWorld), pointMm).map(Math.round);
  // The box around the point, since a volume may have gaps between its frames.
  const near = crop({ grid, voxels }, { first: [x - 1, y - 1, z - 1], size: [3, 3, 3] });
  return near.voxels.some((grey) => grey > 0);
}

/** Call before `lesionAcross`. It is quick enough for the main thread. */
export function checkStroke(volume: Volume, stroke: Stroke): void {
  const shortestMm = Math.max(
    SHORTEST_STROKE_MM,
    SHORTEST_STROKE_VOXELS * Math.min(...spacingMmOf(volume.grid)),
  );
  if (!(distance(...stroke) >= shortestMm)) {
    throw new InputError(
      `The stroke is too short. Draw it across the lesion from edge to edge, at least ${Number(shortestMm.toFixed(1))} mm.`,
      { code: 'STROKE_TOO_SHORT' },
    );
  }
  const shares = [0.05, 0.15, 0.25, 0.35, 0.45, 0.55, 0.65, 0.75, 0.85, 0.95];
  const swept = shares.filter((share) => isSwept(volume, lerp(...stroke, share)));
  if (swept.length < 7) {
    throw new InputError(
      'The stroke lies outside the swept region. Draw it across the lesion, where there is ultrasound.',
      { code: 'OUTSIDE_SWEEP' },
    );
  }
}

/** Clears the unswept voxels beyond the sweep's end, but not gaps within it. Gives the guessed rim. */
function finishMask(
  mask: Volume,
  volume: Volume,
  border: StarBorder,
  guesses: Float64Array,
  sweptMm: Float64Array,
): Volume {
  const { grid, voxels } = mask;
  const [width, height, depth] = grid.size;
  const greys = crop(volume, boxAround(grid, volume.grid)).voxels;
  const rimMm = Math.max(RIM_MM, ...spacingMmOf(grid));
  const [radiusAt, guessAt] = [border.radiiMm, guesses].map(interpolateRays);
  const isCutAt = interpolateRays(
    sweptMm.map((endMm, ray) => Number(endMm < border.radiiMm[ray] + 2 * rimMm)),
  );
  const [cx, cy, cz] = border.centreMm;
  const m = grid.indexToWorld;
  const rim = new Uint8Array(voxels.length);
  const innerMm2 = Math.max(0, Math.min(...border.radiiMm) - rimMm) ** 2;
  for (let k = 0, at = 0; k < depth; k++) {
    for (let j = 0; j < height; j++) {
      for (let i = 0; i < width; i++, at++) {
        if (!voxels[at]) continue;
        const x = m[0] * i + m[4] * j + m[8] * k + m[12] - cx;
        const y = m[1] * i + m[5] * j + m[9] * k + m[13] - cy;
        const z = m[2] * i + m[6] * j + m[10] * k + m[14] - cz;
        const awayMm2 = x * x + y * y + z * z;
        if (!greys[at] && isCutAt(x, y, z) > 0.05) voxels[at] = 0;
        else if (awayMm2 > innerMm2 && guessAt(x, y, z) > 0.5)
          rim[at] = Number(Math.sqrt(awayMm2) > radiusAt(x, y, z) - rimMm);
      }
    }
  }
  return { grid, voxels: rim };
}

/** For each ray, 1 where the border is guessed. */
function guessesOf(profiles: Profiles, { radiiMm, spreads }: FoundBorder): Float64Array {
  const stepAt = (mm: number, ray: number): number =>
    Math.abs(profiles.meanGrey(ray, mm, 1.25 * mm) - profiles.meanGrey(ray, 0.75 * mm, mm)) || 0;
  const steps = averageWithNeighbours(fineRays(), radiiMm.map(stepAt));
  const least = MIN_STEP_SHARE * median(steps);
  return steps.map((step, ray) => Number(step < least || spreads[ray] > MAX_SPREAD));
}

function echoOf(profiles: Profiles, { radiiMm }: StarBorder): Echo {
  let [darker, brighter] = [0, 0];
  radiiMm.forEach((mm, ray) => {
    const inside = profiles.meanGrey(ray, 0.3 * mm, 0.85 * mm);
    const outside = profiles.meanGrey(ray, 1.1 * mm, 1.4 * mm);
    if (inside < outside) darker++;
    if (inside > outside) brighter++;
  });
  if (Math.max(darker, brighter) <= ONE_ECHO_SHARE * (darker + brighter)) return 'mixed';
  return darker > brighter ? 'dark' : 'bright';
}

function lesionOf(volume: Volume, { fit, border, presence }: Fitted): Lesion {
  const { centreMm, radiiMm } = border;
  const reachMm = 1.4 * Math.max(...radiiMm) + 4 * RIM_MM;
  const profiles = sampleProfiles(volume, fineRays(), centreMm, reachMm, CHECKING_BINS);
  const guesses = guessesOf(profiles, border);
  const whole = maskOfStar(border, volume.grid);
  const guessed = trim(finishMask(whole, volume, border, guesses, profiles.sweptMm));
  const mask = trim(whole);
  if (!mask) {
    throw new InputError('The outline lies outside the swept region. Draw a stroke instead.', {
      code: 'OUTSIDE_SWEEP',
    });
  }
  const areaOf = (counts: (ray: number) => boolean): number =>
    radiiMm.reduce((sum, radiusMm, ray) => sum + (counts(ray) ? radiusMm ** 2 : 0), 0);
  const guessedShare = areaOf((ray) => guesses[ray] > 0) / areaOf(() => true);
  const [volumeMl, factor] = [maskVolumeMl(mask), rangeFactorOf(border, fit)];
  const warnings = {
    edge: radiiMm.some((radiusMm, ray) => profiles.sweptMm[ray] < radiusMm),
    faint: presence < MIN_PRESENCE,
    guessed: guessedShare > MAX_GUESSED_SHARE,
  };
  return {
    mask,
    guessed,
    guessedShare,
    // What lies beyond the sweep is not in the mask, but belongs to the upper end of the range.
    volumeRangeMl: [volumeMl / factor, factor * Math.max(volumeMl, volumeMm3Of(radiiMm) / 1000)],
    warningCodes: (['edge', 'faint', 'guessed'] as const).filter((code) => warnings[code]),
    fit: {
      ...fit,
      border: { centreMm, radiiMm },
      presence,
      appearance: { echo: fit.edges?.appearance.echo ?? echoOf(profiles, border) },
    },
  };
}

export const lesionAcross = (volume: Volume, ensemble: Ensemble, stroke: Stroke): Lesion =>
  lesionOf(volume, fitStroke(volume, ensemble, stroke));

/** The earlier mask and volume are in this volume's coordinates, on any grid. */
export function lesionFromEarlier(
  volume: Volume,
  ensemble: Ensemble,
  earlier: Volume,
  earlierVolume?: Volume,
): Lesion {
  const star = starOfMask(earlier);
  if (!isSwept(volume, star.centreMm)) {
    throw new InputError(
      'The earlier outline lies outside this sweep. Check the alignment, or draw a stroke.',
      { code: 'OUTSIDE_SWEEP' },
    );
  }
  return lesionOf(volume, fitEarlier(volume, ensemble, star, earlierVolume));
}

type Correctable = BorderFit & Pick<LesionFit, 'border' | 'presence'>;

/** For an outline that has no fit of its own. */
export function fitOfMask(mask: Volume): Correctable {
  const star = starOfMask(mask);
  const redrawn = maskOfStar(star, mask.grid);
  const given = crop(mask, boxAround(redrawn.grid, mask.grid)).voxels;
  const shared = maskVolumeMl({
    ...redrawn,
    voxels: redrawn.voxels.map((own, at) => own & given[at]),
  });
  if (2 * shared < MIN_STAR_DICE * (maskVolumeMl(mask) + maskVolumeMl(redrawn))) {
    throw new InputError(
      'This outline is branched or hollow, so a border point cannot reshape it. Use the brush or the eraser.',
      { code: 'NOT_STAR_SHAPED' },
    );
  }
  return { origin: 'mask', expected: star, border: star, presence: Infinity, borderPointsMm: [] };
}

function checkBorderPoint(volume: Volume, { centreMm, radiiMm }: StarBorder, pointMm: Vec3): void {
  const radiusMm = interpolateRays(radiiMm)(...subtract(pointMm, centreMm));
  const share = distance(pointMm, centreMm) / radiusMm;
  if (!(share > 0.15 && share < 3)) {
    throw new InputError(
      'The point is too far from the border. Click nearer to it, or draw a new stroke.',
      { code: 'FAR_FROM_BORDER' },
    );
  }
  if (!isSwept(volume, pointMm)) {
    throw new InputError(
      'The point lies outside the swept region. Click where there is ultrasound.',
      {
        code: 'OUTSIDE_SWEEP',
      },
    );
  }
}

/** The lesion fitted again, with its border through more points. */
export function lesionThrough(
  volume: Volume,
  ensemble: Ensemble,
  fit: Correctable,
  pointsMm: readonly Vec3[],
): Lesion {
  for (const pointMm of pointsMm) checkBorderPoint(volume, fit.border, pointMm);
  const borderPointsMm = standingPoints(fit.border.centreMm, [...fit.borderPointsMm, ...pointsMm]);
  const next = { ...fit, borderPointsMm };
  return lesionOf(volume, { ...fit, fit: next, border: fitBorder(volume, ensemble, next) });
}

/** How a lesion was outlined, for saved objects and tables. */
export function describeFit(fit: LesionFit): string {
  const start =
    fit.origin === 'stroke'
      ? `a stroke of ${distance(...fit.strokeMm).toFixed(1)} mm`
      : { earlier: 'the outline of an earlier visit', mask: 'an existing outline' }[fit.origin];
  const count = fit.borderPointsMm.length;
  const points = count ? ` and ${count} border point${count > 1 ? 's' : ''}` : '';
  return `Border of a ${fit.appearance.echo} lesion, fitted from ${start}${points}.`;
}
