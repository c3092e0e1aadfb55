// What was guessed, approximate or stale. It goes with every text and object made from the visit.
import { movingDigest } from '../register/digest';
import { doubtsOfSweeps } from './sweepList';
import { movingOf, type NamedOutline, type Visit } from './visit';

const UNRELATED_FILES =
  'These files name no frame of reference. They are combined as if the reference marker did not move between them.';
const STALE_OUTLINE = 'The sweeps have changed since this was outlined. Check that it still fits.';

/** About the ultrasound's geometry, in whole sentences that name no file and no patient. */
export function doubtsOf({ recordings, sweepList, finished }: Visit): string[] {
  const areUnrelated =
    recordings.length > 1 && recordings.some(({ sweep }) => !sweep.frameOfReferenceUid);
  const all = [
    ...recordings.flatMap(({ doubts = [] }) => doubts),
    ...(finished?.record?.doubts ?? []),
    ...(areUnrelated ? [UNRELATED_FILES] : []),
    ...doubtsOfSweeps(sweepList),
  ];
  return [...new Set(all)];
}

export const sweepsDigestOf = ({ ultrasound, finished }: Visit): string | undefined =>
  finished?.record?.sweepsDigest ?? (ultrasound && movingDigest(movingOf(ultrasound)));

/** What an outline is to be warned of besides its own warnings. */
export function staleWarningsOf(visit: Visit, { drawnOn, warnings }: NamedOutline): string[] {
  const isStale = !visit.finished && drawnOn !== undefined && drawnOn !== sweepsDigestOf(visit);
  return isStale && !warnings.includes(STALE_OUTLINE) ? [STALE_OUTLINE] : [];
}
