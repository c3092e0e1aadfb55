import { InputError } from '../../common/errors';
import { compose, fromRows, IDENTITY, invert, type Affine } from '../../geometry/affine';
import { isRigid } from '../../geometry/rigid';
import { items, numbers, text, type Dataset } from './dataset';
import { checkFormatVersion, privateValues } from './privateBlock';
import { instancesOf, REGISTRATION_TYPES, UNTRUSTED_LABEL } from './registration';
import type {
  AlignmentMethod,
  RegisteredImages,
  RegisteredPair,
  StoredAlignment,
} from './registration';
import { SOP_CLASS } from './uids';

const METHODS: readonly AlignmentMethod[] = ['manual', 'landmarks', 'automatic'];
/** Beyond this, another program has changed the standard matrix and left ours behind. */
const ROUNDING = 1e-8;

function matrixOf(item: Dataset): Affine {
  const rounded = numbers(item, 'FrameOfReferenceTransformationMatrix');
  if (rounded.length !== 16 || !isRigid(fromRows(rounded))) {
    throw new InputError('The registration is not rigid. Export a rigid one, or align again here.');
  }
  const exact = privateValues(item, 'exactMatrix').map(Number);
  return fromRows(
    rounded.every((value, at) => Math.abs(value - exact[at]) < ROUNDING) ? exact : rounded,
  );
}

/** From an item's frame to the object's own. Of several matrices, the first is applied first. */
function toOwnFrame(item: Dataset): Affine {
  const matrices = items(items(item, 'MatrixRegistrationSequence')[0], 'MatrixSequence');
  if (matrices.length === 0)
    throw new InputError('The registration lacks a matrix. Export it again.');
  return compose(...matrices.map(matrixOf).reverse());
}

function methodOf(item: Dataset | undefined): AlignmentMethod | undefined {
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

/**
 * The alignment that a Spatial Registration holds for these images, whatever the order of its items
 * and whichever frame is its own. Undefined if it joins other images. A CT with no frame of reference
 * is taken to be in the object's own, and an ultrasound with none to be its only other item.
 */
export function readRegistration(
  dataset: Dataset,
  { ultrasound, ct }: RegisteredPair,
): StoredAlignment | undefined {
  if (text(dataset, 'SOPClassUID') !== SOP_CLASS.spatialRegistration) {
    throw new InputError('It is not a rigid Spatial Registration. Give one, or a matrix as text.');
  }
  checkFormatVersion(dataset);
  const all = items(dataset, 'RegistrationSequence');
  const ownFrame = text(dataset, 'FrameOfReferenceUID');
  const ctFrame = ct.frameOfReferenceUid ?? ownFrame;
  const ctItem = itemFor(all, { ...ct, frameOfReferenceUid: ctFrame });
  const others = all.filter((item) => item !== ctItem);
  const onlyOther = others.length === 1 && !ultrasound.frameOfReferenceUid ? others[0] : undefined;
  const usItem = itemFor(others, ultrasound) ?? onlyOther;

  // The object's own frame needs no item.
  const usIsOwn = ownFrame !== undefined && ultrasound.frameOfReferenceUid === ownFrame;
  if (!(usItem || (usIsOwn && ctFrame !== ownFrame)) || !(ctItem || ctFrame === ownFrame))
    return undefined;
  const [usToOwn, ctToOwn] = [usItem, ctItem].map((item) => (item ? toOwnFrame(item) : IDENTITY));
  return {
    usToCt: compose(invert(ctToOwn), usToOwn),
    method: methodOf(usItem) ?? methodOf(ctItem),
    untrusted: text(dataset, 'ContentLabel') === UNTRUSTED_LABEL,
  };
}
