import { InputError } from '../../common/errors';
import { compose, fromRows, IDENTITY, invert, type Affine } from '../../geometry/affine';
import { isRigid } from '../../geometry/rigid';
import { items, numbers, text, type Dataset } from './dataset';
import { privateValues } from './privateBlock';
import {
  instancesOf,
  REGISTRATION_TYPES,
  REGISTRATION_VERSION,
  registrationRecordSchema,
  STATUS_LABELS,
  type RegisteredImages,
  type RegisteredPair,
  type StoredRegistration,
} from './registration';
import { SOP_CLASS } from './uids';

const METHODS = ['manual', 'landmarks', 'automatic'] as const;
/** Beyond this, another program has changed the standard matrix and left ours behind. */
const ROUNDING_TOLERANCE = 1e-8;

function exactRowsOf(item: Dataset): number[] | undefined {
  const exact = privateValues(item, 'exactMatrix').map(Number);
  const rounded = numbers(item, 'FrameOfReferenceTransformationMatrix');
  return rounded.every((value, at) => Math.abs(value - exact[at]) < ROUNDING_TOLERANCE)
    ? exact
    : undefined;
}

function matrixOf(item: Dataset): Affine {
  const rounded = numbers(item, 'FrameOfReferenceTransformationMatrix');
  if (rounded.length !== 16 || !isRigid(fromRows(rounded))) {
    throw new InputError('The registration is not rigid. Export a rigid one, or align again here.');
  }
  return fromRows(exactRowsOf(item) ?? rounded);
}

const matricesOf = (item: Dataset): Dataset[] =>
  items(items(item, 'MatrixRegistrationSequence')[0], 'MatrixSequence');

/** From an item's frame to the object's own. Of several matrices, the first is applied first. */
function toOwnFrame(item: Dataset): Affine {
  const matrices = matricesOf(item);
  if (matrices.length === 0)
    throw new InputError('The registration lacks a matrix. Export it again.');
  return compose(...matrices.map(matrixOf).reverse());
}

function methodOf(item: Dataset | undefined): (typeof METHODS)[number] | undefined {
  const [type] = items(
    items(item, 'MatrixRegistrationSequence')[0],
    'RegistrationTypeCodeSequence',
  );
  return METHODS.find((method) => REGISTRATION_TYPES[method][0] === text(type, 'CodeValue'));
}

/** An item names its images, their frame or both. The images tell apart two items in one frame. */
function itemFor(all: Dataset[], images: RegisteredImages): Dataset | undefined {
  const uids = new Set(instancesOf(images).map(({ sopInstanceUid }) => sopInstanceUid));
  const isListed = (image: Dataset): boolean =>
    uids.has(text(image, 'ReferencedSOPInstanceUID') ?? '');
  return (
    all.find((item) => items(item, 'ReferencedImageSequence').some(isListed)) ??
    all.find(
      (item) =>
        images.frameOfReferenceUid &&
        text(item, 'FrameOfReferenceUID') === images.frameOfReferenceUid,
    )
  );
}

type Provenance = Omit<StoredRegistration, 'usToFixed'>;

function recordOf(dataset: Dataset): Partial<Provenance> {
  const [json = '{}'] = privateValues(dataset, 'record');
  try {
    return registrationRecordSchema.parse(JSON.parse(String(json)));
  } catch (cause) {
    throw new InputError('Its record of how it was made is damaged. Align again.', { cause });
  }
}

/** Empty for another program's registration, and for ours if its matrix has since been changed. */
export function ownRecordOf(dataset: Dataset): Partial<Provenance> {
  const isOurs = privateValues(dataset, 'formatVersion').length > 0;
  const matrices = items(dataset, 'RegistrationSequence').flatMap(matricesOf);
  try {
    return isOurs && matrices.every(exactRowsOf) ? recordOf(dataset) : {};
  } catch {
    // Opening it tells of the damage. It must not hide the others in a list.
    return {};
  }
}

/** Only a matrix that we wrote, and that nothing has changed since, can carry our verdict. */
function provenanceOf(dataset: Dataset, movingItem: Dataset | undefined): Provenance {
  const label = text(dataset, 'ContentLabel');
  const isOurs = privateValues(dataset, 'formatVersion').length > 0;
  const isUnchanged = isOurs && !!movingItem && matricesOf(movingItem).every(exactRowsOf);
  const record = isOurs ? recordOf(dataset) : {};
  const method = (isUnchanged && (record.method ?? methodOf(movingItem))) || 'imported';
  if (label === STATUS_LABELS.untrusted) return { ...record, method, status: 'untrusted' };
  const hasVerdict = label !== STATUS_LABELS.unchecked && !['manual', 'imported'].includes(method);
  return { ...record, method, status: hasVerdict ? 'trusted' : 'unchecked' };
}

function checkVersion(dataset: Dataset): void {
  const [version] = privateValues(dataset, 'formatVersion');
  if (!(Number(version) > REGISTRATION_VERSION)) return;
  throw new InputError(
    `It was written in format ${version} by a newer release. Update ohif-freehand-us to open it.`,
    { code: 'NEWER_FORMAT' },
  );
}

/**
 * The alignment that a Spatial Registration holds for these images, whatever the order of its items
 * and whichever frame is its own. Undefined if it joins other images. A fixed image with no frame of
 * reference is taken to be in the object's own, and an ultrasound with none to be its only other item.
 */
export function readRegistration(
  dataset: Dataset,
  { moving, fixed }: RegisteredPair,
): StoredRegistration | undefined {
  if (text(dataset, 'SOPClassUID') !== SOP_CLASS.spatialRegistration) {
    throw new InputError('It is not a rigid Spatial Registration. Give one, or a matrix as text.');
  }
  checkVersion(dataset);
  const all = items(dataset, 'RegistrationSequence');
  const ownFrame = text(dataset, 'FrameOfReferenceUID');
  const fixedFrame = fixed.frameOfReferenceUid ?? ownFrame;
  const fixedItem = itemFor(all, { ...fixed, frameOfReferenceUid: fixedFrame });
  const others = all.filter((item) => item !== fixedItem);
  const onlyOther = others.length === 1 && !moving.frameOfReferenceUid ? others[0] : undefined;
  const movingItem = itemFor(others, moving) ?? onlyOther;

  // The object's own frame needs no item.
  const movingIsOwn = ownFrame !== undefined && moving.frameOfReferenceUid === ownFrame;
  if (
    !(movingItem || (movingIsOwn && fixedFrame !== ownFrame)) ||
    !(fixedItem || fixedFrame === ownFrame)
  )
    return undefined;
  const [usToOwn, fixedToOwn] = [movingItem, fixedItem].map((item) =>
    item ? toOwnFrame(item) : IDENTITY,
  );
  return {
    ...provenanceOf(dataset, movingItem),
    usToFixed: compose(invert(fixedToOwn), usToOwn),
  };
}
