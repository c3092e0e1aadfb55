// Which of a visit's outlines are a plan's structures, and which structure set ours is to join.
import { InputError } from '../common/errors';
import type { Structure, StructureFile } from '../formats/values/structure';
import { isSameName } from '../formats/values/structureNames';
import { treatmentOf } from './fraction';
import { onImage, type NamedOutline, type Visit, type VisitImage } from './visit';

/** Those of a structure set that is open on the fixed image. On an earlier ultrasound with no plan, they are its lesions. */
export const planStructuresOf = (visit: Visit): NamedOutline[] =>
  visit.fixed?.modality === 'US' && !treatmentOf(visit).link
    ? []
    : onImage(visit.outlines, visit.fixed?.id).filter(({ fromSet }) => fromSet);

const setsOn = ({ outlines }: Visit, image: VisitImage): StructureFile[] =>
  onImage(outlines, image.id).flatMap(({ fromSet }) => fromSet ?? []);

/** The open structure set that the outlines can join, by preference the plan's. It must lie on the fixed image itself. */
export function planSetChoiceOf(visit: Visit): Visit['saveOptions']['planSet'] {
  const { fixed } = visit;
  if (!fixed?.source || fixed.modality === 'US') return undefined;
  const uids = setsOn(visit, fixed).map(({ uid }) => uid);
  const uid = uids.find((each) => each === treatmentOf(visit).structureSetUid) ?? uids.at(-1);
  return uid === undefined ? undefined : { uid, seriesUid: fixed.source.seriesInstanceUid };
}

/** The one that the visit's options name for this image. It has no file while it is not open. */
export function chosenPlanSetOf(
  visit: Visit,
  image: VisitImage,
): { uid: string; file?: Uint8Array } | undefined {
  const { planSet } = visit.saveOptions;
  if (!planSet || planSet.seriesUid !== image.source?.seriesInstanceUid) return undefined;
  return setsOn(visit, image).find(({ uid }) => uid === planSet.uid) ?? { uid: planSet.uid };
}

/** An exact match comes before one that ignores case. */
export function structureNamed<Own extends Structure>(among: readonly Own[], name: string): Own {
  const found =
    among.find((each) => each.name === name) ?? among.find((each) => isSameName(each.name, name));
  if (found) return found;
  const names = among.map((each) => `"${each.name}"`).join(', ');
  throw new InputError(
    `There is no structure "${name}". ${names ? `Choose among ${names}.` : "Open the plan's contours first."}`,
  );
}
