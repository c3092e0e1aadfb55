// Saving a visit, and telling whether it is saved. Saved means that the archive confirmed exactly
// what Save would write now. No list of changes is kept, so none can be forgotten.
import type { BlobFile } from '../blobs/blobTasks';
import { InputError } from '../common/errors';
import { FIRST_SERIES_NUMBER } from '../formats/dicom/derivedNames';
import type { Equipment } from '../formats/dicom/modules';
import type { RegistrationStatus } from '../formats/dicom/registration';
import { storedOptionsSchema } from '../reconstruct/options';
import { partOf, runInWorker, type Job } from '../workers/job';
import { ownRegistrationOf } from './align';
import { digestOf } from './digest';
import { chainOf } from './fraction';
import { isStored, planOf, type PlannedObject } from './objects';
import { placementOf, structureOf } from './placement';
import { correctionsOf } from './sweepList';
import { writeObjectTask } from './tasks';
import { isReconstructed, ultrasoundOutlines } from './visit';
import type { ReconstructedVisit, SavedState, Visit, VisitImage } from './visit';
import type { WorkPart, WrittenObject } from './visit';

/** All that a user can change, in the parts that they know. */
export function workOf(visit: Visit): WorkPart[] {
  const { recordings, options, saveOptions, registrations, landmarks, calipers, keyImages } = visit;
  const each = (name: string, items: readonly unknown[]): [string, unknown][] =>
    items.map((item) => [name, item]);
  const parts: [string, unknown][] = [
    ['mask', recordings.map(({ sweep }) => sweep.mask)],
    ['sweeps', correctionsOf(visit, []).sweeps],
    ['steadying', visit.steady],
    ['settings', [storedOptionsSchema.safeParse(options).data, saveOptions]],
    ...each('alignment', registrations),
    ...each('landmarks', landmarks),
    ...each('plan', Object.values(visit.treatments)),
    ...each(
      'approval',
      Object.values(visit.signatures).flatMap(({ approved }) => approved ?? []),
    ),
    ...ultrasoundOutlines(visit).flatMap((outline) => each(outline.name, [structureOf(outline)])),
    ...each(
      'measurements',
      calipers.filter(({ image }) => image),
    ),
    ...each('key images', keyImages),
  ];
  return parts.map(([name, content]) => [name, digestOf(content)]);
}

const without = (parts: readonly WorkPart[], others: readonly WorkPart[]): WorkPart[] =>
  parts.filter((part) => !others.some((other) => `${other}` === `${part}`));

/** For a visit that has just been opened: closing it loses nothing. */
export const asOpened = <Opened extends Visit>(visit: Opened): Opened => ({
  ...visit,
  saved: { ...visit.saved, work: workOf(visit) },
});

/** For a change that is no work of the user's, such as opening a stored result. */
export function asNoNewWork(before: Visit, after: Visit): Visit {
  const [old, now] = [workOf(before), workOf(after)];
  const work = [...without(after.saved.work, without(old, now)), ...without(now, old)];
  return { ...after, saved: { ...after.saved, work } };
}

export const isSaved = (visit: Visit): boolean =>
  Boolean(visit.saved.objects.manifest) && isReconstructed(visit) && planOf(visit).every(isStored);

/** What closing the visit would lose, by name: changed or deleted work, or objects that were refused. */
export function unsavedOf(visit: Visit): string[] {
  if (isSaved(visit)) return [];
  const [now, { work, objects }] = [workOf(visit), visit.saved];
  const changed = [...without(now, work), ...without(work, now)].map(([name]) => name);
  if (changed.length > 0 || !objects.manifest || !isReconstructed(visit))
    return [...new Set(changed)];
  // A page that the restored save never had holds no work.
  const isNewPage = ({ name, request }: PlannedObject): boolean =>
    ['findings', 'alignmentReport'].includes(request.kind) && !objects[name];
  const lacking = planOf(visit).filter((object) => !isStored(object) && !isNewPage(object));
  return [...new Set(lacking.map(({ label }) => label))];
}

/** The image whose alignment, of those that Save would rely on, is least to be trusted. */
export function weakestAlignmentOf(
  visit: Visit,
): { image: VisitImage; status: RegistrationStatus } | undefined {
  const used = visit.images.filter(
    (image) => ownRegistrationOf(visit, image) ?? placementOf(visit, 'dicom', image).image,
  );
  return (['untrusted', 'unchecked'] as const).flatMap((status) =>
    used.flatMap((image) =>
      chainOf({ ...visit, fixed: image })?.status === status ? { image, status } : [],
    ),
  )[0];
}

export interface Destination {
  /** Resolves only once the archive has confirmed this instance. */
  store(instance: Blob, object: PlannedObject, job: Job): Promise<void>;
  readonly equipment?: Equipment;
  /** The highest Series Number in the patient's studies. */
  readonly lastSeriesNumber?: number;
  /** Of the study's newest save, which this one must follow whatever this computer's clock says. */
  readonly lastSavedAtUtc?: string;
  /** Hears of each step, so that a save that fails or is cancelled can go on where it stopped. */
  onSaved?(saved: SavedState): void;
}

/** Stores all that the archive lacks. One object's failure stops only those that refer to it. */
export async function saveVisit(
  start: ReconstructedVisit,
  { store, equipment, lastSeriesNumber = 0, lastSavedAtUtc, onSaved }: Destination,
  job: Job,
): Promise<ReconstructedVisit> {
  if (start.isIdentityAssumed) {
    throw new InputError('The recording names no patient. Confirm whose it is, and save again.', {
      code: 'UNCONFIRMED_PATIENT',
    });
  }
  let visit = start;
  function keep(name: string, written: WrittenObject): void {
    const isDone = name === 'manifest' && written.pending.length === 0;
    const objects = { ...visit.saved.objects, [name]: written };
    visit = { ...visit, saved: { objects, work: isDone ? workOf(visit) : visit.saved.work } };
    onSaved?.(visit.saved);
  }
  async function write({ request, digest }: PlannedObject, part: Job): Promise<WrittenObject> {
    const numbers = Object.values(visit.saved.objects).map((each) => each?.seriesNumber ?? 0);
    const seriesNumber = Math.max(FIRST_SERIES_NUMBER - 1, lastSeriesNumber, ...numbers) + 1;
    const savedAtMs = Math.max(Date.now(), Date.parse(lastSavedAtUtc ?? '') + 1 || 0);
    const input = {
      request,
      equipment,
      seriesNumber,
      savedAtUtc: new Date(savedAtMs).toISOString(),
    };
    const { blobs, ...content } = await runInWorker(writeObjectTask, input, part);
    return { ...content, digest, seriesNumber, pending: blobs };
  }
  async function send(object: PlannedObject, part: Job): Promise<void> {
    const written = object.written ?? (await write(object, partOf(part, 0, 0.2)));
    const { pending } = written;
    const shareAt = (count: number): number => 0.2 + (0.8 * count) / pending.length;
    keep(object.name, written);
    for (const [at, instance] of pending.entries()) {
      job.signal?.throwIfAborted();
      await store(instance, object, partOf(part, shareAt(at), shareAt(at + 1)));
      keep(object.name, { ...written, pending: pending.slice(at + 1) });
    }
  }

  const [failed, errors] = [new Map<string, string>(), [] as Error[]];
  const count = planOf(visit).length;
  for (let at = 0; at < count; at++) {
    // Planned again, since it refers to what has just been written.
    const object = planOf(visit)[at];
    const fail = (): unknown => failed.set(object.name, object.label);
    if (object.needs.some((need) => failed.has(need))) fail();
    else if (!isStored(object)) {
      await send(object, partOf(job, at / count, (at + 1) / count)).catch((error) => {
        job.signal?.throwIfAborted();
        errors.push(error);
        fail();
      });
    }
  }
  if (failed.size === 0) return visit;
  const [names, reasons] = [[...failed.values()], errors.map(({ message }) => message)];
  throw new InputError(
    `Not saved: ${[...new Set(names)].join(', ')}. Your work is kept. ${[...new Set(reasons)].join(' ')}`,
    { code: 'NOT_SAVED', cause: errors.at(-1) },
  );
}

/** All that Save would store in an archive that holds only the inputs, as DICOM files. */
export async function writeVisit(
  visit: ReconstructedVisit,
  job: Job,
  equipment?: Equipment,
): Promise<BlobFile[]> {
  const series = new Map<string, Blob[]>();
  async function store(instance: Blob, { name }: PlannedObject): Promise<void> {
    const stem = name.replace(` ${visit.fixed?.id}`, '').replace(' ', '-');
    series.set(stem, [...(series.get(stem) ?? []), instance]);
  }
  // A recording that has been stored is referred to, like any other that the archive holds.
  const { recording } = visit.saved.objects;
  const objects = recording?.pending.length === 0 ? { recording } : {};
  await saveVisit({ ...visit, saved: { objects, work: [] } }, { store, equipment }, job);
  return [...series].flatMap(([stem, blobs]) =>
    blobs.map((blob, at) => ({
      name: blobs.length > 1 ? `${stem}-${String(at + 1).padStart(5, '0')}.dcm` : `${stem}.dcm`,
      blob,
    })),
  );
}
