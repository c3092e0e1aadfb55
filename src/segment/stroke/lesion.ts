// A lesion's outline from a stroke, a border point or an earlier outline.
import { InputError } from '../../common/errors';
import { invert, transformPoint } from '../../geometry/affine';
import { spacingMmOf, voxelMm3, type Volume } from '../../geometry/grid';
import { distance, dot, lerp, normalize, subtract, type Vec3 } from '../../geometry/vector';
import { crop, trim } from '../../image/crop';
import { maskVolumeMl } from '../../image/mask';
import { boxAround } from '../../image/resample';
import type { WarningCode } from '../warnings';
import {
  fitBorder,
  fitFromBorder,
  fitFromEarlier,
  fitFromStroke,
  type Border,
  type BorderFit,
  type Stroke,
} from './fit';
import { interpolateRays } from './rays';
import { maskOfStar, meanRadiusMm, starOfMask, volumeMm3Of } from './star';

export interface Lesion {
  /** 1 inside, on a box of the volume's lattice. */
  readonly mask: Volume;
  /** The same for the rim of the mask where the image shows no edge. */
  readonly guessed?: Volume;
  /** That rim's share of the border's area. */
  readonly guessedShare: number;
  readonly volumeRangeMl: readonly [number, number];
  readonly warningCodes: readonly WarningCode[];
  readonly fit: BorderFit;
}

const SHORTEST_STROKE_MM = 2;
const SHORTEST_STROKE_VOXELS = 3;
/** With less evidence than this, a part of the border is guessed. */
const MIN_EVIDENCE = 0.5;
const MAX_GUESSED_SHARE = 0.3;
/** How far the border may be off where it is seen and where it is guessed, as shares of the radius. */
const [SEEN_MARGIN, GUESSED_MARGIN] = [0.025, 0.15];
/** Borders fitted to plain tissue mostly have a smaller step in log grey. */
const FAINT_CONTRAST = 0.17;
const RIM_MM = 0.8;
/** A new border point replaces an older one within this angle: it is a second try at the same place. */
const SAME_PLACE_COSINE = Math.cos((10 * Math.PI) / 180);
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
function finishMask(mask: Volume, volume: Volume, border: Border): Volume {
  const { grid, voxels } = mask;
  const [width, height, depth] = grid.size;
  const greys = crop(volume, boxAround(grid, volume.grid)).voxels;
  const rimMm = Math.max(RIM_MM, ...spacingMmOf(grid));
  const [radiusAt, evidenceAt] = [border.radiiMm, border.evidence].map(interpolateRays);
  const isCutAt = interpolateRays(
    border.sweptMm.map((sweptMm, ray) => Number(sweptMm < border.radiiMm[ray] + 2 * rimMm)),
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
        else if (awayMm2 > innerMm2 && evidenceAt(x, y, z) < MIN_EVIDENCE)
          rim[at] = Number(Math.sqrt(awayMm2) > radiusAt(x, y, z) - rimMm);
      }
    }
  }
  return { grid, voxels: rim };
}

function lesionOf(volume: Volume, fit: BorderFit): Lesion {
  const border = fitBorder(volume, fit);
  const { radiiMm, evidence, sweptMm } = border;
  const whole = maskOfStar(border, volume.grid);
  const guessed = trim(finishMask(whole, volume, border));
  const mask = trim(whole);
  if (!mask) {
    throw new InputError('The outline lies outside the swept region. Draw a stroke instead.', {
      code: 'OUTSIDE_SWEEP',
    });
  }
  const areaOf = (counts: (ray: number) => boolean): number =>
    radiiMm.reduce((sum, radiusMm, ray) => sum + (counts(ray) ? radiusMm ** 2 : 0), 0);
  const guessedShare = areaOf((ray) => evidence[ray] < MIN_EVIDENCE) / areaOf(() => true);
  const sizeMm = meanRadiusMm(radiiMm);
  const seenMm = Math.max(SEEN_MARGIN * sizeMm, Math.cbrt(voxelMm3(volume.grid)) / 4);
  const marginsMm = evidence.map((share) => seenMm + (1 - share) * GUESSED_MARGIN * sizeMm);
  const volumeMm3 = 1000 * maskVolumeMl(mask);
  // What lies beyond the sweep is not in the mask, but belongs to the upper end of the range.
  const [least, most] = [-1, 1].map((sign) =>
    volumeMm3Of(radiiMm.map((mm, ray) => Math.max(0, mm + sign * marginsMm[ray]))),
  );
  const warnings = {
    edge: radiiMm.some((radiusMm, ray) => sweptMm[ray] < radiusMm),
    faint: fit.appearance.contrast < FAINT_CONTRAST,
    guessed: guessedShare > MAX_GUESSED_SHARE,
  };
  return {
    mask,
    guessed,
    guessedShare,
    volumeRangeMl: [
      (volumeMm3 * least) / volumeMm3Of(radiiMm) / 1000,
      Math.max(most, volumeMm3) / 1000,
    ],
    warningCodes: (['edge', 'faint', 'guessed'] as const).filter((code) => warnings[code]),
    fit,
  };
}

export const lesionAcross = (volume: Volume, stroke: Stroke): Lesion =>
  lesionOf(volume, fitFromStroke(volume, stroke));

/** `earlier` is a mask in the volume's coordinates, on any grid. */
export function lesionFromEarlier(volume: Volume, earlier: Volume): Lesion {
  const star = starOfMask(earlier);
  if (!isSwept(volume, star.centreMm)) {
    throw new InputError(
      'The earlier outline lies outside this sweep. Check the alignment, or draw a stroke.',
      { code: 'OUTSIDE_SWEEP' },
    );
  }
  return lesionOf(volume, fitFromEarlier(volume, star));
}

/** For an outline that has no fit of its own. */
export function fitOfMask(volume: Volume, mask: Volume): BorderFit {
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
  return fitFromBorder(volume, star);
}

/** The lesion fitted again, with its border through one more point. */
export function lesionThrough(volume: Volume, fit: BorderFit, pointMm: Vec3): Lesion {
  const { centreMm, radiiMm } = fit.expected;
  const toward = (point: Vec3): Vec3 => normalize(subtract(point, centreMm));
  const share = distance(pointMm, centreMm) / interpolateRays(radiiMm)(...toward(pointMm));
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
  const others = fit.borderPointsMm.filter(
    (other) => dot(toward(other), toward(pointMm)) < SAME_PLACE_COSINE,
  );
  return lesionOf(volume, { ...fit, borderPointsMm: [...others, pointMm] });
}

/** How a lesion was outlined, for saved objects and tables. */
export function describeFit({ origin, appearance, strokeMm, borderPointsMm }: BorderFit): string {
  const start = {
    stroke: `a stroke of ${strokeMm && distance(...strokeMm).toFixed(1)} mm`,
    earlier: 'the outline of an earlier visit',
    mask: 'an existing outline',
  }[origin];
  const count = borderPointsMm.length;
  const points = count ? ` and ${count} border point${count > 1 ? 's' : ''}` : '';
  return `Border of a ${appearance.echo} lesion, fitted from ${start}${points}.`;
}
