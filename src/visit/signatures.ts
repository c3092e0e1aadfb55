// Who made and who approved an alignment or an outline. An approval never changes a verdict.
import { InputError } from '../common/errors';
import { memoize } from '../common/memo';
import { treatmentSchema, type Signature } from '../formats/values/treatment';
import type { Volume } from '../geometry/grid';
import { ownRegistrationOf, statusOfAlignment } from './align';
import { digestOf } from './digest';
import { sweepsDigestOf } from './doubts';
import { treatmentOf } from './fraction';
import { ultrasoundOutlines, type NamedOutline, type Visit, type VisitImage } from './visit';

/** The alignment to an image, or an outline. */
export type Subject = VisitImage | NamedOutline;

const keyOf = (subject: Subject): string =>
  'mask' in subject ? `outline ${subject.trackingUid}` : `alignment ${subject.id}`;

const voxelsIn = memoize(({ voxels }: Volume): number =>
  voxels.reduce((sum, each) => sum + each, 0),
);

/** Of all that the approver saw. It comes out the same after Restore. */
function contentOf(visit: Visit, subject: Subject): string {
  const own =
    'mask' in subject
      ? [subject.name, subject.roiType, voxelsIn(subject.mask)]
      : [
          ownRegistrationOf(visit, subject)?.usToFixed,
          statusOfAlignment(visit, subject),
          treatmentSchema.parse(treatmentOf(visit, subject)),
        ];
  return digestOf([own, sweepsDigestOf(visit)]);
}

/** Any change since the approval has withdrawn it. */
export function signatureOf(visit: Visit, subject: Subject): Signature {
  const { made, approved } = visit.signatures[keyOf(subject)] ?? {};
  const holds = approved && approved.digest === contentOf(visit, subject);
  return { made, approved: holds ? { by: approved.by, atUtc: approved.atUtc } : undefined };
}

/** Notes this person as the maker of each alignment and outline that differs from the visit before. */
export function withMaker(before: Visit, after: Visit, by: string, now: Date): Visit {
  const isMoved = (image: VisitImage): boolean => {
    const [old, own] = [before, after].map((visit) => ownRegistrationOf(visit, image)?.usToFixed);
    return own !== undefined && own !== old;
  };
  const isDrawn = ({ mask }: NamedOutline): boolean =>
    !before.outlines.some((old) => old.mask === mask);
  const changed = [...after.images.filter(isMoved), ...ultrasoundOutlines(after).filter(isDrawn)];
  if (changed.length === 0) return after;
  const made = Object.fromEntries(
    changed.map((each) => [keyOf(each), { made: { by, atUtc: now.toISOString() } }]),
  );
  return { ...after, signatures: { ...after.signatures, ...made } };
}

/** Names the maker of what was made at or after `sinceUtc`, before they had said who they are. */
export function withMakerNamed(visit: Visit, by: string, sinceUtc: string): Visit {
  const isUnnamed = ({ made }: Signature): boolean => made?.by === '' && made.atUtc >= sinceUtc;
  if (!Object.values(visit.signatures).some(isUnnamed)) return visit;
  const named = Object.entries(visit.signatures).map(([key, each]) => [
    key,
    isUnnamed(each) ? { ...each, made: { ...each.made, by } } : each,
  ]);
  return { ...visit, signatures: Object.fromEntries(named) };
}

export function withApproval(visit: Visit, subject: Subject, by: string, now: Date): Visit {
  if (!by.trim()) throw new InputError('An approval needs a name. Give yours.');
  const approved = { by: by.trim(), atUtc: now.toISOString(), digest: contentOf(visit, subject) };
  const key = keyOf(subject);
  return {
    ...visit,
    signatures: { ...visit.signatures, [key]: { ...visit.signatures[key], approved } },
  };
}

export const describeSigned = (signed: Signature['made']): string | undefined =>
  signed && `${signed.by || 'Not named'}, ${signed.atUtc.slice(0, 16).replace('T', ' ')} UTC`;
