// What was guessed, approximate or stale. It goes with every text and object made from the visit.
import { movingDigest } from '../register/digest';
import { crossesFrames } from '../sweep/cine/motion';
import { APPROXIMATE_VOLUME } from '../sweep/doubts';
import { doubtsOfSweeps } from './sweepList';
import { movingOf, ULTRASOUND, type NamedCaliper, type NamedOutline, type Visit } from './visit';

const UNRELATED_FILES =
  'These files name no frame of reference. They are combined as if the reference marker did not move between them.';
const STALE_OUTLINE = 'The sweeps have changed since this was outlined. Check that it still fits.';

type Geometry = Pick<Visit, 'recordings' | 'finished'>;

/** Whether the ultrasound comes from an untracked cine, so that only lengths within a frame are true. */
export const isApproximate = ({ recordings, finished }: Geometry): boolean =>
  recordings.some(({ travel }) => travel) || Boolean(finished?.record?.approximate);

/** For the header of a file that is not DICOM. */
export const volumeNoteOf = (visit: Geometry): string | undefined =>
  isApproximate(visit) ? APPROXIMATE_VOLUME : undefined;

/** No alignment of such a pair is trusted, and it gives no structure set and no shift. */
export const involvesApproximate = (visit: Visit, image = visit.fixed): boolean =>
  isApproximate(visit) || Boolean(image?.record?.approximate);

/** Whether its value depends on how the frames of an untracked cine were spread. */
export function isApproximateCaliper(visit: Visit, { image, pointsMm }: NamedCaliper): boolean {
  if (image !== ULTRASOUND)
    return Boolean(visit.images.find(({ id }) => id === image)?.record?.approximate);
  const travel = visit.recordings[0]?.travel;
  // A finished volume does not say where its frames lay.
  return travel ? crossesFrames(travel, pointsMm) : isApproximate(visit);
}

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
