// The library's functions for a planning system.
import type * as Public from '../../types/engine';
import { InputError } from '../common/errors';
import { ROI_TYPES } from '../formats/values/structure';
import { moveVolume, type Volume } from '../geometry/grid';
import { volumeOnGrid } from '../image/onGrid';
import { labelVolume } from '../measure/results';
import type { Job } from '../workers/job';
import { statusOfAlignment } from './align';
import { withOutline, type FoundOutline } from './outline';
import { placementIn, structuresIn } from './placement';
import { planSetChoiceOf, planStructuresOf, structureNamed } from './planStructures';
import { earlierMarginOf, outlineFromPlan, outlineWithMargin, overlapOf } from './structures';
import { ultrasoundOutlines, type ReconstructedVisit, type Visit } from './visit';

export function withLabelled(
  visit: Visit,
  found: FoundOutline,
  { name, roiType }: Public.Outlining,
  id?: string,
): Visit {
  if (roiType !== undefined && !ROI_TYPES.includes(roiType))
    throw new InputError(`The ROI type must be one of ${ROI_TYPES.join(', ')}.`);
  return withOutline(visit, { ...found, ...(name && { name }), ...(roiType && { roiType }) }, id);
}

export async function withDerivedOutline(
  visit: ReconstructedVisit,
  given: Extract<Public.Outlining, { fromStructure: string } | { around: string }>,
  job: Job,
): Promise<Visit> {
  if ('fromStructure' in given) {
    const structure = structureNamed(planStructuresOf(visit), given.fromStructure);
    return withLabelled(
      visit,
      await outlineFromPlan(visit, structure, given.fit ?? false, job),
      given,
    );
  }
  const inner = structureNamed(ultrasoundOutlines(visit), given.around);
  const found = await outlineWithMargin(visit, inner, given.marginMm, job);
  return withLabelled(visit, found, given, earlierMarginOf(visit, inner, given.marginMm)?.id);
}

export function overlapByName(visit: Visit, first: string, second: string): Public.Overlap {
  const all = [...ultrasoundOutlines(visit), ...planStructuresOf(visit)];
  const overlap = overlapOf(visit, structureNamed(all, first), structureNamed(all, second));
  if (typeof overlap === 'string') throw new InputError(overlap);
  return overlap;
}

export function withWriting(
  visit: ReconstructedVisit,
  { withSlices, withPlan }: Public.Writing,
): ReconstructedVisit {
  const { saveOptions } = visit;
  const planSet =
    withPlan === undefined ? saveOptions.planSet : withPlan ? planSetChoiceOf(visit) : undefined;
  if (withPlan && !planSet)
    throw new InputError(
      "No structure set is open on the aligned image. Open the plan's contours first.",
    );
  return {
    ...visit,
    saveOptions: { ...saveOptions, withSlices: withSlices ?? saveOptions.withSlices, planSet },
  };
}

export function onFixedGrid(visit: ReconstructedVisit): { volume: Volume; labels: Volume } {
  const placement = placementIn(visit, visit.fixed);
  if (!placement.image) throw new InputError('The visit is not aligned. Align it first.');
  if (statusOfAlignment(visit) === 'untrusted')
    throw new InputError('The alignment failed its check. Align again.', { code: 'NOT_TRUSTED' });
  const { grid } = placement.image;
  return {
    volume: volumeOnGrid(moveVolume(visit.ultrasound.volume, placement.usToFrame), grid),
    labels: labelVolume(structuresIn(visit, placement), grid),
  };
}
