// Follow-up: a visit's lesions, found again from the latest earlier visit that has outlines.
import { codeOf, InputError } from '../common/errors';
import { invert, transformPoint } from '../geometry/affine';
import { moveVolume, type Volume } from '../geometry/grid';
import { distance } from '../geometry/vector';
import { sizeOf } from '../measure/finding';
import { dateOf } from '../measure/findingText';
import type { Size } from '../measure/history';
import { propagateOutline } from '../measure/outline';
import { partOf, type Job } from '../workers/job';
import { imagesOf, searchAlignment, statusOfAlignment, usToFixedOf } from './align';
import { withAlignmentResult } from './align';
import type { EarlierVisit } from './earlierVisits';
import { namesOtherPatient, withFixed } from './images';
import { isUnnamed, withLesion, withOutline } from './outline';
import { onImage, ultrasoundOutlines, type NamedOutline, type ReconstructedVisit } from './visit';
import type { Visit, VisitImage } from './visit';

type Outlined = Pick<EarlierVisit, 'studyDate' | 'outlines'>;

/** What the visits themselves say comes before what a later one remembers of them. */
function historyOf({ trackingUid }: NamedOutline, visits: readonly Outlined[]): Size[] {
  const sightings = visits.flatMap(({ studyDate: date, outlines }) =>
    outlines.flatMap((each) => (each.trackingUid === trackingUid ? { ...each, date } : [])),
  );
  const seen = sightings.map(sizeOf);
  const remembered = (sightings.at(-1)?.history ?? []).filter(({ date }) =>
    seen.every((size) => size.date !== date),
  );
  return [...remembered, ...seen].sort((a, b) => (a.date ?? '').localeCompare(b.date ?? ''));
}

/** This visit's outline of an earlier lesion: one that was carried over, or that was drawn in its place. */
function counterpartOf(visit: Visit, earlier: NamedOutline): NamedOutline | undefined {
  const [own, usToFixed] = [ultrasoundOutlines(visit), usToFixedOf(visit)];
  const same = own.find(({ trackingUid }) => trackingUid === earlier.trackingUid);
  if (same || !usToFixed) return same;
  const apartMm = ({ metrics }: NamedOutline): number =>
    distance(transformPoint(usToFixed, metrics.centreMm), earlier.metrics.centreMm);
  const reachMm = ({ metrics }: NamedOutline): number =>
    Math.min(metrics.longestMm, earlier.metrics.longestMm) / 2;
  return own
    .filter((each) => !each.history && !each.marginOf && apartMm(each) < reachMm(each))
    .sort((a, b) => apartMm(a) - apartMm(b))[0];
}

/**
 * Finds a lesion of the fixed image, an aligned earlier ultrasound, in this visit. An outline that is
 * there already keeps its border, and gains the history.
 */
export async function withCarried<Own extends ReconstructedVisit>(
  visit: Own,
  earlier: NamedOutline,
  job: Job,
  older: readonly Outlined[] = [],
): Promise<Own> {
  const [usToFixed, { fixed }] = [usToFixedOf(visit), visit];
  if (!usToFixed || !fixed) throw new InputError('Align the earlier ultrasound first.');
  const { name, colour, side, site, trackingUid } = earlier;
  const last = { studyDate: fixed.identity.StudyDate, outlines: [earlier] };
  const lesion = { name, colour, side, site, trackingUid };
  const history = historyOf(earlier, [...older, last]);
  const own = counterpartOf(visit, earlier);
  if (own) {
    const kept = { side: own.side ?? side, site: own.site ?? site };
    const named = { name: isUnnamed(own) ? name : own.name };
    return { ...visit, ...withLesion(visit, own.id, { ...lesion, ...kept, ...named, history }) };
  }
  const [mask, volume] = [earlier.mask, fixed as Volume].map((each) =>
    moveVolume(each, invert(usToFixed)),
  );
  const found = await propagateOutline(visit.ultrasound.volume, mask, job, volume);
  return { ...visit, ...withOutline(visit, { ...found, ...lesion, history }) };
}

const isLater = ({ identity: own }: Visit, { identity }: VisitImage): boolean =>
  identity.StudyDate === own.StudyDate &&
  Boolean(own.StudyTime) &&
  (identity.StudyTime ?? '') > (own.StudyTime ?? '');

/** A trusted alignment stays. Without one, only the images' own word will do. */
async function aligned(visit: ReconstructedVisit, job: Job): Promise<ReconstructedVisit> {
  if (statusOfAlignment(visit) === 'trusted') return visit;
  let reason: string | undefined;
  // A position that is only recorded, or set by hand, may be far off.
  for (const search of usToFixedOf(visit) ? [undefined, 'everywhere' as const] : [undefined]) {
    const { registration } = await searchAlignment(visit, imagesOf(visit), search, job);
    const result = { ...visit, ...withAlignmentResult(visit, registration) } as ReconstructedVisit;
    if (statusOfAlignment(result) === 'trusted') return result;
    reason = registration.check?.reasons[0]?.message;
  }
  const date = dateOf({ date: visit.fixed?.identity.StudyDate });
  throw new InputError(
    `The visit of ${date} cannot be aligned with this one, so nothing was changed. ${reason ?? ''} Place it under Align, and then carry each lesion over.`,
    { code: 'NOT_ALIGNED' },
  );
}

/**
 * Aligns the latest of the earlier visits, which becomes the fixed image, and carries each of its
 * lesions over. One that lies outside this sweep is left out, and `missingLesionsOf` names it.
 */
export async function compareVisit(
  visit: ReconstructedVisit,
  earlierVisits: readonly EarlierVisit[],
  job: Job,
): Promise<ReconstructedVisit> {
  const [latest, older] = [earlierVisits.at(-1), earlierVisits.slice(0, -1)];
  if (!latest) {
    throw new InputError(
      'No earlier visit of this patient has outlines. Outline the lesions there, and save.',
      { code: 'NO_EARLIER_VISIT' },
    );
  }
  const read = await latest.open(partOf(job, 0, 0.3));
  if (isLater(visit, read)) return compareVisit(visit, older, job);
  if (namesOtherPatient(visit, read)) {
    throw new InputError(
      'The earlier visit has another patient name, ID or birth date. If it is the same person, open it under Align.',
      { code: 'OTHER_PATIENT' },
    );
  }
  // A verdict holds for the image that it judged.
  const image = visit.images.find(({ id }) => id === read.id) ?? read;
  // A margin has no border in the echoes.
  const lesions = latest.outlines
    .filter(({ marginOf }) => !marginOf)
    .map((each) => ({ ...each, image: image.id }));
  const paired = withFixed(visit, image);
  const stale = onImage(paired.outlines, image.id);
  const outlines = [...paired.outlines.filter((each) => !stale.includes(each)), ...lesions];
  const start = { ...paired, outlines, ultrasound: visit.ultrasound };
  let compared = await aligned(start, partOf(job, 0.3, 0.9));
  for (const [n, lesion] of lesions.entries()) {
    const part = partOf(partOf(job, 0.9, 1), n / lesions.length, (n + 1) / lesions.length);
    compared = await withCarried(compared, lesion, part, older).catch((error) =>
      codeOf(error) === 'OUTSIDE_SWEEP' ? compared : Promise.reject(error),
    );
  }
  return compared;
}
