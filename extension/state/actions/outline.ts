// Creating and changing outlines.
import { newUid } from '../../../src/formats/dicom/uids';
import { colourOf } from '../../../src/formats/values/structure';
import { samplePlane } from '../../../src/geometry/samplePlane';
import { invert, transformPoint, translation } from '../../../src/geometry/affine';
import { moveVolume, type Volume } from '../../../src/geometry/grid';
import type { Vec3 } from '../../../src/geometry/vector';
import { propagateOutline, correctOutline, outlineAcross } from '../../../src/measure/outline';
import { outlineAround, outlineOfMask, outlineTraced } from '../../../src/measure/outline';
import type { Outline } from '../../../src/measure/outline';
import type { Job } from '../../../src/workers/job';
import { removeTracedContours, tracedContours } from '../../host/livewire';
import { paintSpheres } from '../brush';
import { isStale, ultrasoundOutlines, selectedOutline, usToFixedOf } from '../derived';
import type { Session } from '../session';
import type { NamedOutline, State } from '../state';
import { run, stop, staleVolumeError } from './activity';
import { commit, setDisplay } from './change';
import { chooseTool } from './display';

type ComputedOutline = Outline &
  Partial<Pick<NamedOutline, 'click' | 'earlier' | 'name' | 'trackingUid'>>;

const EDITED_SUFFIX = ' Edited by hand.';

function commitOutline(
  session: Session,
  computed: ComputedOutline,
  old: NamedOutline | undefined,
): void {
  const state = session.store.getState();
  const { outlines, ultrasound } = state;
  const own = ultrasoundOutlines(state);
  let number = own.length + 1;
  while (own.some(({ name }) => name === `Outline ${number}`)) number++;
  const id = old?.id ?? newUid();
  // The name may have changed while the outline was computed.
  const { name, colour, trackingUid, earlier } = outlines.find((each) => each.id === id) ?? {
    name: computed.name ?? `Outline ${number}`,
    colour: colourOf(number - 1),
    trackingUid: computed.trackingUid ?? id,
    earlier: computed.earlier,
  };
  const labels = { id, name, colour, trackingUid, earlier, image: 'ultrasound' } as const;
  const outline = { ...computed, ...labels, sweeps: ultrasound?.sweeps };
  commit(session, {
    outlines: old
      ? outlines.map((each) => (each.id === id ? outline : each))
      : [...outlines, outline],
  });
  setDisplay(session, { selectedOutlineId: id });
}

/** Adds an outline, or replaces `old`. `then` runs once it is in the state. */
function computeOutline(
  session: Session,
  work: (volume: Volume, job: Job) => Promise<ComputedOutline>,
  old?: NamedOutline,
  then?: () => void,
): void {
  async function perform(job: Job): Promise<ComputedOutline> {
    const state = session.store.getState();
    if (state.ultrasound && !isStale(state))
      return work(state.ultrasound.volume, { ...job, priority: 'interactive' });
    throw staleVolumeError();
  }
  run(session, 'outline', 'Outlining', perform, (computed) => {
    commitOutline(session, computed, old);
    then?.();
  });
}

/** A stroke that is refused can be made again. After one that works, clicks correct the border. */
export function outlineByStroke(session: Session, endsMm: readonly [Vec3, Vec3]): void {
  const correctNext = (): void => chooseTool(session, { name: 'border' });
  computeOutline(
    session,
    (volume, job) => outlineAcross(volume, endsMm, job),
    undefined,
    correctNext,
  );
}

export function correctBorder(session: Session, pointMm: Vec3): void {
  const old = selectedOutline(session.store.getState());
  if (old) computeOutline(session, (volume, job) => correctOutline(volume, old, pointMm, job), old);
}

/** Flow is bright on black, and is not compressed as echoes are. */
const FLOW_OPTIONS = { echo: 'bright', dynamicRangeDb: 0 } as const;

/**
 * If flow is shown at this point: a volume that is white where there is any, and elsewhere black but
 * not empty. Flow is slowest at a vessel's wall, so an edge found by strength would lie too far in.
 */
function flowAt({ ultrasound, display }: State, pointMm: Vec3): Volume | undefined {
  if (!ultrasound?.flow || !display.showsFlow) return undefined;
  const { flow, volume } = ultrasound;
  const [strength] = samplePlane(flow, { size: [1, 1, 1], indexToWorld: translation(pointMm) });
  if (!(strength >= 1)) return undefined;
  const voxels = new Uint8Array(flow.voxels.length);
  for (let at = 0; at < voxels.length; at++)
    voxels[at] = volume.voxels[at] && (flow.voxels[at] ? 255 : 1);
  return { grid: flow.grid, voxels };
}

/** With `old`, that outline is found again, at this range of grey levels or the automatic one. */
export function outlineByClick(
  session: Session,
  seedMm: Vec3,
  old?: NamedOutline,
  range?: readonly [number, number],
): void {
  const options = { ...session.store.getState().display.clickOptions, range };
  async function work(volume: Volume, job: Job): Promise<ComputedOutline> {
    const flow = flowAt(session.store.getState(), seedMm);
    const found = await outlineAround(
      flow ?? volume,
      seedMm,
      flow ? { ...options, ...FLOW_OPTIONS } : options,
      job,
    );
    const method = flow ? `On the Doppler signal. ${found.method}` : found.method;
    return { ...found, method, click: { seedMm, range: found.range } };
  }
  computeOutline(session, work, old, () => chooseTool(session, undefined));
}

export function deleteOutline(session: Session, { id }: NamedOutline): void {
  stop(session, 'outline');
  commit(session, { outlines: session.store.getState().outlines.filter((each) => each.id !== id) });
  chooseTool(session, undefined);
}

export function renameOutline(session: Session, { id }: NamedOutline, name: string): void {
  const { outlines } = session.store.getState();
  commit(session, {
    outlines: outlines.map((each) => (each.id === id ? { ...each, name } : each)),
  });
}

/** Masks that are still being measured, so that a quick second stroke builds on the first. */
const pendingMasks = new WeakMap<NamedOutline, Volume>();

export function paintOutline(session: Session, centresMm: readonly Vec3[], value: 0 | 1): void {
  const state = session.store.getState();
  const old = selectedOutline(state);
  if (!old) return;
  const isBusy = state.activities.outline?.is === 'running';
  const base = (isBusy && pendingMasks.get(old)) || old.mask;
  const mask = paintSpheres(base, centresMm, state.display.brushMm / 2, value);
  if (!mask) return deleteOutline(session, old);
  pendingMasks.set(old, mask);
  const method = old.method.endsWith(EDITED_SUFFIX) ? old.method : old.method + EDITED_SUFFIX;
  const work = async (volume: Volume, job: Job): Promise<ComputedOutline> => ({
    ...(await outlineOfMask(volume, mask, job)),
    method,
    isByHand: old.isByHand,
  });
  computeOutline(session, work, old);
}

export function discardTracing(session: Session): void {
  removeTracedContours(session.host);
  chooseTool(session, undefined);
  setDisplay(session, { tracedCount: 0 });
}

export function finishTracing(session: Session): void {
  const { ultrasound } = session.store.getState();
  if (!ultrasound) return;
  const toReference = invert(ultrasound.referenceToWorld);
  const contoursMm = tracedContours(session.host).map((contour) =>
    contour.map((point) => transformPoint(toReference, point)),
  );
  const work = (volume: Volume, job: Job): Promise<ComputedOutline> =>
    outlineTraced(volume, contoursMm, job);
  computeOutline(session, work, undefined, () => discardTracing(session));
}

/** Fits an outline from the aligned earlier ultrasound to the current volume. */
export function carryOver(session: Session, from: NamedOutline): void {
  const state = session.store.getState();
  const usToFixed = usToFixedOf(state);
  if (!usToFixed) return;
  const { metrics, volumeRangeMl, name, trackingUid } = from;
  const earlier = { metrics, volumeRangeMl, date: state.fixed?.identity.StudyDate };
  computeOutline(session, async (volume, job) => ({
    ...(await propagateOutline(volume, moveVolume(from.mask, invert(usToFixed)), job)),
    ...{ name, trackingUid, earlier },
  }));
}

export function goToOutline(session: Session, { id, image, metrics }: NamedOutline): void {
  const selection = image === 'ultrasound' && { selectedOutlineId: id };
  setDisplay(session, { ...selection, focus: { image, pointMm: metrics.centreMm } });
}

export function hideFixedOutlines(session: Session): void {
  commit(session, { outlines: ultrasoundOutlines(session.store.getState()) });
}
