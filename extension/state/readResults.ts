// Saved outlines and measurements, as facts of the image that they belong to.
import { newUid } from '../../src/formats/dicom/uids';
import { colourOf, moveStructure } from '../../src/formats/values/structure';
import { moveCaliper } from '../../src/measure/calipers';
import { outlineOfMask } from '../../src/measure/outline';
import type { StoredResult } from '../../src/measure/resultFiles';
import { partOf, type Job } from '../../src/workers/job';
import { ownerOf } from './placement';
import type { NamedCaliper, NamedOutline, State } from './state';

type Images = Pick<State, 'opened' | 'fixed' | 'ultrasound' | 'outlines'>;

export async function outlinesOf(
  result: StoredResult,
  state: Images,
  job: Job,
): Promise<NamedOutline[]> {
  const { image, frameToImage } = ownerOf(result, state);
  const { structures } = result;
  const outlines: NamedOutline[] = [];
  for (const [at, saved] of structures.entries()) {
    const structure = moveStructure(saved, frameToImage);
    const part = partOf(job, at / structures.length, (at + 1) / structures.length);
    const measured = await outlineOfMask(undefined, structure.mask, part);
    // A treatment plan's contours keep the colours that its planner knows.
    const colour = image === 'fixed' ? saved.colour : colourOf(state.outlines.length + at);
    const sweeps = state.ultrasound?.sweeps;
    outlines.push({
      ...measured,
      ...structure,
      mask: measured.mask,
      id: newUid(),
      colour,
      image,
      sweeps,
    });
  }
  return outlines;
}

export function calipersOf(result: StoredResult, state: Images): NamedCaliper[] {
  const { image, frameToImage } = ownerOf(result, state);
  return (result.calipers ?? []).map((saved) => {
    const uid = saved.trackingUid ?? newUid();
    return { ...moveCaliper(saved, frameToImage), uid, trackingUid: uid, image };
  });
}
