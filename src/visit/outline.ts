// Outlining a visit's lesions, and putting what was measured into words.
import { formatDate } from '../formats/dicom/dateTime';
import { newUid } from '../formats/dicom/uids';
import { colourOf } from '../formats/values/structure';
import { invert, translation } from '../geometry/affine';
import { moveVolume, type Volume } from '../geometry/grid';
import { samplePlane } from '../geometry/samplePlane';
import type { Vec3 } from '../geometry/vector';
import { outlineAround, outlineOfMask, propagateOutline, type Outline } from '../measure/outline';
import { reportText, type PriorMeasurement } from '../measure/reportText';
import { InputError } from '../common/errors';
import type { ClickResult } from '../segment/click/click';
import type { ClickOptions } from '../segment/click/options';
import type { Job } from '../workers/job';
import { describeAlignment, fixedNameOf, usToFixedOf } from './align';
import { doubtsOf, staleWarningsOf, sweepsDigestOf } from './doubts';
import { ULTRASOUND, ultrasoundOutlines } from './visit';
import type { NamedCaliper, NamedOutline, ReconstructedVisit, Visit } from './visit';

/** An outline as a method gives it, with whatever is already known of its lesion. */
export type FoundOutline = Outline & Partial<Omit<NamedOutline, 'id' | 'image'>>;

/** Adds an outline to the ultrasound, or gives the one with this ID a new shape. */
export function withOutline(visit: Visit, found: FoundOutline, id = newUid()): Visit {
  const own = ultrasoundOutlines(visit);
  const old = own.find((each) => each.id === id);
  let number = own.length + 1;
  while (own.some(({ name }) => name === `Outline ${number}`)) number++;
  const lesion = old ?? { name: `Outline ${number}`, colour: colourOf(number - 1), ...found };
  const { name, colour, trackingUid = id, earlier } = lesion;
  const labels = { id, name, colour, trackingUid, earlier, image: ULTRASOUND };
  const outline = { ...found, ...labels, drawnOn: sweepsDigestOf(visit) };
  const outlines = old
    ? visit.outlines.map((each) => (each === old ? outline : each))
    : [...visit.outlines, outline];
  return { ...visit, outlines };
}

/** Flow is bright on black, and is not compressed as echoes are. */
const FLOW_OPTIONS = { echo: 'bright', dynamicRangeDb: 0 } as const;

/**
 * If there is flow at this point: a volume that is white where there is any, and elsewhere black but
 * not empty. Flow is slowest at a vessel's wall, so an edge found by strength would lie too far in.
 */
function flowAt({ ultrasound, finished }: ReconstructedVisit, pointMm: Vec3): Volume | undefined {
  const flow = ultrasound.flow ?? (finished?.isFlow ? finished : undefined);
  const point = { size: [1, 1, 1], indexToWorld: translation(pointMm) } as const;
  if (!flow || !(samplePlane(flow, point)[0] >= 1)) return undefined;
  const [strengths, swept] = [flow.voxels, ultrasound.flow && ultrasound.volume.voxels];
  const voxels = new Uint8Array(strengths.length);
  for (let at = 0; at < voxels.length; at++)
    voxels[at] = swept && !swept[at] ? 0 : strengths[at] ? 255 : 1;
  return { grid: flow.grid, voxels };
}

/** The region around a point: Doppler colour if that is there and `withFlow`, else dark or bright echo. */
export async function outlineAt(
  visit: ReconstructedVisit,
  seedMm: Vec3,
  { withFlow = true, ...options }: ClickOptions & { readonly withFlow?: boolean },
  job: Job,
): Promise<FoundOutline & ClickResult & { readonly isOnFlow: boolean }> {
  const flow = withFlow ? flowAt(visit, seedMm) : undefined;
  const found = flow
    ? await outlineAround(flow, seedMm, { ...options, ...FLOW_OPTIONS }, job)
    : await outlineAround(visit.ultrasound.volume, seedMm, options, job);
  const method = flow ? `On the Doppler signal. ${found.method}` : found.method;
  return { ...found, method, isOnFlow: Boolean(flow), click: { seedMm, range: found.range } };
}

/** Measures an outline again after its mask has been painted. */
export async function editedOutline(
  { ultrasound }: ReconstructedVisit,
  { method, isEdited, isByHand }: NamedOutline,
  mask: Volume,
  job: Job,
): Promise<FoundOutline> {
  return {
    ...(await outlineOfMask(ultrasound.volume, mask, job)),
    method: isEdited ? method : `${method} Edited by hand.`,
    isEdited: true,
    isByHand,
  };
}

/** Fits an outline from the fixed image, an aligned earlier ultrasound, to this visit's volume. */
export async function carriedOutline(
  visit: ReconstructedVisit,
  { mask, metrics, volumeRangeMl, name, trackingUid }: NamedOutline,
  job: Job,
): Promise<FoundOutline> {
  const usToFixed = usToFixedOf(visit);
  if (!usToFixed) throw new InputError('Align the earlier ultrasound first.');
  const start = moveVolume(mask, invert(usToFixed));
  const earlier = { metrics, volumeRangeMl, date: visit.fixed?.identity.StudyDate };
  const found = await propagateOutline(visit.ultrasound.volume, start, job);
  return { ...found, name, trackingUid, earlier };
}

export const earlierOf = ({ earlier }: NamedOutline): PriorMeasurement | undefined =>
  earlier && { ...earlier, date: earlier.date && formatDate(earlier.date) };

/** The ultrasound's outlines as they go into any text or object. */
export const reportedOutlines = (visit: Visit): NamedOutline[] =>
  ultrasoundOutlines(visit).map((outline) => ({
    ...outline,
    earlier: earlierOf(outline),
    warnings: [...staleWarningsOf(visit, outline), ...outline.warnings],
  }));

/** Those in millimetres. Each says which image it lies on, where that is not the ultrasound. */
export function reportedCalipers({ calipers, images }: Visit): NamedCaliper[] {
  return calipers.flatMap((caliper) => {
    const { image, stated, name, tool } = caliper;
    if (image === ULTRASOUND) return caliper;
    const fixed = images.find(({ id }) => id === image);
    if (!fixed && !stated?.isCalibrated) return [];
    const place = fixed ? fixedNameOf({ fixed }) : 'another series';
    return { ...caliper, name: `${name || tool} on ${place}` };
  });
}

/** A few lines for a radiologist's report. They name no patient. */
export function reportTextOf(visit: Visit): string {
  const outlines = reportedOutlines(visit);
  const isCompared = outlines.some(({ earlier }) => earlier);
  const notes = [...(isCompared ? [`${describeAlignment(visit)}.`] : []), ...doubtsOf(visit)];
  return reportText({ outlines, calipers: reportedCalipers(visit), notes });
}
