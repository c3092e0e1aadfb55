// Outlines for a planning system: started from a plan's structure, given a margin, and compared.
import { InputError } from '../common/errors';
import { STATUS_PREFIXES, type RegistrationStatus } from '../formats/dicom/registration';
import { withEnding } from '../formats/values/structureNames';
import { IDENTITY, invert, transformPoint, type Affine } from '../geometry/affine';
import { moveVolume } from '../geometry/grid';
import { distance } from '../geometry/vector';
import { reachesBeyond } from '../image/resample';
import { sharedVolumeMl } from '../image/overlap';
import { copyMaskTask, marginTask, maskNear } from '../measure/derivedMasks';
import { outlineOfMask, propagateOutline } from '../measure/outline';
import { partOf, runInWorker, type Job } from '../workers/job';
import { usToFixedOf } from './align';
import { involvesApproximate } from './doubts';
import { chainOf } from './fraction';
import type { FoundOutline } from './outline';
import { ULTRASOUND, ultrasoundOutlines } from './visit';
import type { NamedOutline, ReconstructedVisit, Visit } from './visit';

const MAX_MARGIN_MM = 30;
/** A copy on other voxels loses less than this by rounding. */
const WHOLE_SHARE = 0.95;

/** From the fixed image to the ultrasound. A plan's structure is not placed by an alignment that has failed. */
function placingOf(visit: Visit): { toUs: Affine; status: RegistrationStatus } | string {
  const [usToFixed, chain] = [usToFixedOf(visit), chainOf(visit)];
  if (involvesApproximate(visit))
    return "A volume from an untracked cine is too approximate for a plan's structures.";
  if (!usToFixed || !chain) return 'The ultrasound is not aligned. Align it first.';
  if (chain.status === 'untrusted') return 'The alignment is not trusted. Align again first.';
  return { toUs: invert(usToFixed), status: chain.status };
}

/** A plan's structure in the ultrasound: as it is or, with `fit`, with its border moved to the echoes. */
export async function outlineFromPlan(
  visit: ReconstructedVisit,
  { name, mask, metrics, roiType }: NamedOutline,
  fit: boolean,
  job: Job,
): Promise<FoundOutline> {
  const [placing, { volume }] = [placingOf(visit), visit.ultrasound];
  if (typeof placing === 'string') throw new InputError(placing);
  const near = maskNear(moveVolume(mask, placing.toUs), volume.grid);
  const copy = await runInWorker(
    copyMaskTask,
    { mask: near, grid: volume.grid },
    partOf(job, 0, 0.5),
  );
  const swept = copy && { ...volume, voxels: volume.voxels.map((grey) => Number(grey > 0)) };
  const share = copy && swept ? sharedVolumeMl(copy, swept) / metrics.volumeMl : 0;
  if (!copy || share === 0)
    throw new InputError(`${name} lies outside the ultrasound. Choose another structure.`, {
      code: 'OUTSIDE_SWEEP',
    });
  const isWhole = share >= WHOLE_SHARE;
  const inside = `Only ${Math.floor(100 * share)}% of ${name} lies in the ultrasound`;
  if (fit && !isWhole) throw new InputError(`${inside}, so it cannot be fitted. Copy it instead.`);
  const found = await (fit
    ? propagateOutline(volume, copy, partOf(job, 0.5, 1))
    : outlineOfMask(volume, copy, partOf(job, 0.5, 1)));
  const warnings = [
    ...(placing.status === 'unchecked'
      ? [`It was taken from ${name} by an alignment that is NOT CHECKED.`]
      : []),
    ...(isWhole ? [] : [`${inside}, and the copy may be cut short.`]),
  ];
  return {
    ...found,
    name: withEnding(name, ' US'),
    roiType,
    method: `${fit ? 'Fitted to the echoes, starting' : 'Copied'} from the plan's ${name}.`,
    isByHand: false,
    warnings: [...warnings, ...found.warnings],
  };
}

/** A new outline around this one or, with a negative margin, within it. */
export async function outlineWithMargin(
  { ultrasound }: ReconstructedVisit,
  { name, mask, metrics, trackingUid, warnings, warningCodes }: NamedOutline,
  marginMm: number,
  job: Job,
): Promise<FoundOutline> {
  if (!(marginMm !== 0 && Math.abs(marginMm) <= MAX_MARGIN_MM))
    throw new InputError(
      `Give a margin from -${MAX_MARGIN_MM} to ${MAX_MARGIN_MM} mm, other than 0.`,
    );
  const grown = await runInWorker(marginTask, { mask, marginMm }, partOf(job, 0, 0.7));
  if (!grown)
    throw new InputError(`Nothing is left of ${name} with this margin. Give a smaller one.`);
  const words = `${marginMm > 0 ? '+' : ''}${marginMm} mm`;
  const beyond = reachesBeyond(grown.grid, ultrasound.volume.grid)
    ? [
        "It reaches beyond the ultrasound's volume, so a segmentation or a mask on that grid holds only part of it.",
      ]
    : [];
  return {
    ...(await outlineOfMask(undefined, grown, partOf(job, 0.7, 1))),
    name: withEnding(name, ` ${words}`),
    method: `${name} with a margin of ${words} in every direction.`,
    isByHand: false,
    warnings: [...warnings, ...beyond],
    warningCodes,
    marginOf: { trackingUid, marginMm, volumeMl: metrics.volumeMl },
  };
}

/** The outline that the same margin has made before, which a new one replaces. */
export const earlierMarginOf = (
  visit: Visit,
  { trackingUid }: NamedOutline,
  marginMm: number,
): NamedOutline | undefined =>
  ultrasoundOutlines(visit).find(
    ({ marginOf }) => marginOf?.marginMm === marginMm && marginOf.trackingUid === trackingUid,
  );

export interface Overlap {
  /** Twice the shared volume over the sum of both. */
  readonly dice: number;
  readonly sharedMl: number;
  /** The fraction of the first that lies in the second, and of the second in the first. */
  readonly sharesInside: readonly [number, number];
  readonly centreDistanceMm: number;
  /** That of the alignment, where they lie in different images. */
  readonly status?: RegistrationStatus;
}

/** Of two structures of the ultrasound or the fixed image; or why they cannot be compared. */
export function overlapOf(
  visit: Visit,
  first: NamedOutline,
  second: NamedOutline,
): Overlap | string {
  const placing =
    first.image === second.image ? { toUs: IDENTITY, status: undefined } : placingOf(visit);
  if (typeof placing === 'string') return placing;
  const [a, b] = [first, second].map(({ image, mask, metrics }) => {
    const toUs = image === ULTRASOUND ? IDENTITY : placing.toUs;
    return {
      mask: moveVolume(mask, toUs),
      ml: metrics.volumeMl,
      centreMm: transformPoint(toUs, metrics.centreMm),
    };
  });
  const sharedMl = Math.min(sharedVolumeMl(a.mask, b.mask), a.ml, b.ml);
  return {
    dice: (2 * sharedMl) / (a.ml + b.ml),
    sharedMl,
    sharesInside: [sharedMl / a.ml, sharedMl / b.ml],
    centreDistanceMm: distance(a.centreMm, b.centreMm),
    status: placing.status,
  };
}

export function describeOverlap(
  { dice, sharesInside, centreDistanceMm, status }: Overlap,
  otherName: string,
): string {
  const inside = `${Math.round(100 * sharesInside[0])}% lies in ${otherName}`;
  return `${STATUS_PREFIXES[status ?? 'trusted']}${inside}; Dice ${dice.toFixed(2)}; centres ${centreDistanceMm.toFixed(1)} mm apart.`;
}
