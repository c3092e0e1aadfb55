// Outlining a visit's lesions.
import { newUid } from '../formats/dicom/uids';
import { colourOf } from '../formats/values/structure';
import { uniqueName } from '../formats/values/structureNames';
import { translation } from '../geometry/affine';
import type { Volume } from '../geometry/grid';
import { samplePlane } from '../geometry/samplePlane';
import type { Vec3 } from '../geometry/vector';
import { outlineAround, outlineOfMask, type Outline } from '../measure/outline';
import type { ClickResult } from '../segment/click/click';
import type { ClickOptions } from '../segment/click/options';
import type { Job } from '../workers/job';
import { sweepsDigestOf } from './doubts';
import { planStructuresOf } from './planStructures';
import { ULTRASOUND, ultrasoundOutlines } from './visit';
import type { NamedOutline, ReconstructedVisit, Visit } from './visit';

/** An outline as a method gives it, with whatever is already known of its lesion. */
export type FoundOutline = Outline & Partial<Omit<NamedOutline, 'id' | 'image'>>;

/** Among the other outlines, and the structures of a plan. */
function freeName(visit: Visit, id: string, name: string): string {
  const others = [...ultrasoundOutlines(visit), ...planStructuresOf(visit)].filter(
    (each) => each.id !== id,
  );
  return uniqueName(
    name,
    others.map((each) => each.name),
  );
}

/** Adds an outline to the ultrasound, or gives the one with this ID a new shape. */
export function withOutline(visit: Visit, found: FoundOutline, id = newUid()): Visit {
  const own = ultrasoundOutlines(visit);
  const old = own.find((each) => each.id === id);
  let number = own.length + 1;
  while (own.some(({ name }) => name === `Outline ${number}`)) number++;
  const lesion = old ?? { name: `Outline ${number}`, colour: colourOf(number - 1), ...found };
  const { colour, side, site, note, roiType, trackingUid = id, history } = lesion;
  const [name, marginOf] = [
    old?.name ?? freeName(visit, id, lesion.name),
    found.marginOf ?? old?.marginOf,
  ];
  const labels = {
    id,
    name,
    colour,
    side,
    site,
    note,
    roiType,
    marginOf,
    trackingUid,
    history,
    image: ULTRASOUND,
  };
  const outline = { ...found, ...labels, drawnOn: sweepsDigestOf(visit) };
  const outlines = old
    ? visit.outlines.map((each) => (each === old ? outline : each))
    : [...visit.outlines, outline];
  return { ...visit, outlines };
}

/** Whether it has only the name that it was given at first. */
export const isUnnamed = ({ name }: NamedOutline): boolean =>
  /^(Outline|Structure) \d+$/.test(name);

export type LesionFacts = Partial<
  Pick<
    NamedOutline,
    'name' | 'colour' | 'side' | 'site' | 'note' | 'roiType' | 'trackingUid' | 'history'
  >
>;

/** Changes what is said of an outline, and leaves its border. */
export function withLesion(visit: Visit, id: string, facts: LesionFacts): Visit {
  const named =
    facts.name === undefined ? facts : { ...facts, name: freeName(visit, id, facts.name) };
  return {
    ...visit,
    outlines: visit.outlines.map((each) => (each.id === id ? { ...each, ...named } : each)),
  };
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
