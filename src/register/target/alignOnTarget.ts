// A target can move against the tissue around it, so it gets a fit and a verdict of its own.
import { InputError } from '../../common/errors';
import { clamp } from '../../common/statistics';
import { invert, transformPoint, type Affine } from '../../geometry/affine';
import { axisAlignedGrid, type Volume } from '../../geometry/grid';
import { distance, perAxis, type Vec3 } from '../../geometry/vector';
import { maskCentreMm, maskVolumeMl } from '../../image/mask';
import { reconstruct } from '../../reconstruct/reconstruct';
import { partOf, runInWorker, type Job } from '../../workers/job';
import { spreadPointsOf } from '../extent';
import { boxAround, cropField, type Field, type FieldSource } from '../field';
import { FIXED_NAMES, type ImagePair, type MovingImage } from '../images';
import type { Check, Registration } from '../registration';
import { verdictOf } from '../verdict';
import { fitTargetTask, MARGINS_MM, NEARBY_MM, TARGET_REACH_MM, type TargetEvidence } from './fit';

export interface Target {
  readonly name: string;
  /** In the fixed image's coordinates. */
  readonly mask: Volume;
}

export interface TargetResult {
  readonly registration: Registration & { readonly check: Check };
  readonly evidence: TargetEvidence;
}

const VOXELS_ACROSS = 32;
/** The sample points do not reach a structure's border. */
const BORDER_SHARE = 0.25;
/** With less, there is no result at all; with less than the second, none that is trusted. */
const MIN_COVERAGE = [0.4, 0.7];
const MIN_SCORE = { ultrasound: 0.4, other: 0.35 };
const MAX_RIVAL_SHARE = 0.85;
const MAX_NEARBY_SHARE = 0.92;
const MAX_UNCERTAINTY_MM = 2.5;
const SCORE_NOISE = 0.02;

const ADVICE = {
  overlap: 'Sweep over all of it.',
  structure:
    'Choose a structure that shows a border or texture on every side, or give it a margin.',
  similarity: 'Check that it is visible in both images, and has moved by less than 12 mm.',
  distinctness: 'Choose a larger structure, or give it a margin.',
  agreement: 'It may have changed its shape. Sweep with less pressure, or adjust by hand.',
};

const cropAround = (
  image: FieldSource,
  pointsMm: readonly Vec3[],
  marginMm: number,
  spacingMm: number,
  job: Job,
): Promise<Field> =>
  cropField(image, boxAround(image.grid, pointsMm, marginMm), spacingMm, job.signal);

async function volumeAround(
  { sweeps, volume }: MovingImage,
  pointsMm: readonly Vec3[],
  marginMm: number,
  spacingMm: number,
  job: Job,
): Promise<Volume> {
  if (volume) return volume;
  const [low, high] = [Math.min, Math.max].map((pick) =>
    perAxis((axis) => pick(...pointsMm.map((point) => point[axis]))),
  );
  const size = perAxis((axis) => Math.ceil((high[axis] - low[axis] + 2 * marginMm) / spacingMm));
  const grid = axisAlignedGrid(
    size,
    perAxis((axis) => low[axis] - marginMm),
    perAxis(() => spacingMm),
  );
  return (await reconstruct(sweeps, { grid }, job)).volume;
}

/** Starts from the trusted registration of the `whole` images. Throws if they do not both show the target. */
export async function alignOnTarget(
  { moving, fixed }: ImagePair,
  whole: Registration & { readonly check: Check },
  { name, mask }: Target,
  job: Job,
): Promise<TargetResult> {
  const outside = (image: string): InputError =>
    new InputError(
      `The target "${name}" lies outside the ${image}, or mostly so. Sweep over it, or choose another.`,
      { code: 'TARGET_OUTSIDE' },
    );
  const inFixedMm = spreadPointsOf({ volume: mask });
  if (inFixedMm.length === 0)
    throw new InputError(`The target "${name}" is empty. Choose another.`);
  const sideMm = 10 * Math.cbrt(maskVolumeMl(mask));
  const spacingMm = clamp(sideMm / VOXELS_ACROSS, 0.6, 2.5);
  const marginMm = BORDER_SHARE * sideMm + MARGINS_MM.other + 4 * spacingMm;
  const start: Affine = invert(whole.usToFixed);
  const inUsMm = inFixedMm.map((point) => transformPoint(start, point));
  const reachMm = marginMm + TARGET_REACH_MM;
  const volume = await volumeAround(moving, inUsMm, reachMm, spacingMm, partOf(job, 0, 0.3));
  const fields = {
    moving: await cropAround({ ...volume, modality: 'US' }, inUsMm, reachMm, spacingMm, job),
    fixed: await cropAround(fixed, inFixedMm, marginMm, spacingMm, job),
  };
  const isEmpty = ({ grid, voxels }: Field): boolean =>
    Math.min(...grid.size) < 2 || voxels.every(Number.isNaN);
  if (isEmpty(fields.fixed)) throw outside(FIXED_NAMES[fixed.modality]);
  const isUltrasound = fixed.modality === 'US';
  const input = { ...fields, mask, isUltrasound, spacingMm, start };
  const found = isEmpty(fields.moving)
    ? undefined
    : await runInWorker(fitTargetTask, input, partOf(job, 0.3, 1));
  if (!found || found.evidence.coverage < MIN_COVERAGE[0]) throw outside('ultrasound');

  const { coverage, score, rivalScore, nearbyScore, scatterMm } = found.evidence;
  const widthMm = NEARBY_MM * Math.sqrt(SCORE_NOISE / Math.max(1e-3, 1 - nearbyScore / score));
  const uncertaintyMm = Math.hypot(scatterMm, widthMm);
  const verdict = verdictOf(ADVICE, [
    [
      'overlap',
      coverage >= MIN_COVERAGE[1],
      `The images share only ${Math.round(100 * coverage)}% of the target.`,
    ],
    [
      'similarity',
      score >= MIN_SCORE[isUltrasound ? 'ultrasound' : 'other'],
      'The target matches poorly, even at the best position found.',
    ],
    [
      'distinctness',
      rivalScore <= MAX_RIVAL_SHARE * score,
      'The target matches almost as well in another place.',
    ],
    [
      'structure',
      nearbyScore <= MAX_NEARBY_SHARE * score,
      'The target can slide and match almost as well.',
    ],
    [
      'agreement',
      uncertaintyMm <= MAX_UNCERTAINTY_MM,
      `Parts of the target disagree, which leaves an uncertainty of ${uncertaintyMm.toFixed(1)} mm.`,
    ],
  ]);
  const centreMm = maskCentreMm(mask);
  const target = {
    name,
    radiusMm: Math.max(...found.pointsMm.map((point) => distance(point, centreMm))),
    againstSurroundingsMm: distance(
      transformPoint(found.pose, centreMm),
      transformPoint(start, centreMm),
    ),
  };
  const check = { ...verdict, judged: whole.check.judged, uncertaintyMm };
  return {
    registration: { usToFixed: invert(found.pose), method: 'automatic', check, target },
    evidence: found.evidence,
  };
}
