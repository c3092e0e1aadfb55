import { InputError } from '../../common/errors';
import { compose, fromColumns, fromRows, type Affine } from '../../geometry/affine';
import { items, numbers, text, type Dataset } from './dataset';
import { pixelSpacingOf, type FramePlanes } from './framePlanes';
import { frameCountOf } from './pixels';

function matrixOf(item: Dataset): Affine {
  const matrices = items(items(item, 'MatrixRegistrationSequence')[0], 'MatrixSequence').map(
    (step) => numbers(step, 'FrameOfReferenceTransformationMatrix'),
  );
  const isAffine = (rows: number[]): boolean =>
    rows.length === 16 && `${rows.slice(12)}` === '0,0,0,1';
  if (matrices.length > 0 && matrices.every(isAffine))
    return compose(...matrices.map(fromRows).reverse());
  throw new InputError(
    'Its registration has a matrix that is missing or transposed. Export it again.',
  );
}

/** By frame, from 0. An item for the whole cine is an alignment, and no tracking. */
function matricesFor(cine: Dataset, registration: Dataset): Map<number, Affine> {
  const matrices = new Map<number, Affine>();
  for (const item of items(registration, 'RegistrationSequence')) {
    for (const image of items(item, 'ReferencedImageSequence')) {
      const [frame, ...others] = numbers(image, 'ReferencedFrameNumber');
      const isOurs = text(image, 'ReferencedSOPInstanceUID') === text(cine, 'SOPInstanceUID');
      if (isOurs && frame && others.length === 0) matrices.set(frame - 1, matrixOf(item));
    }
  }
  return matrices;
}

/** A cine has no coordinates of its own: a matrix is taken to start from millimetres from its first pixel. */
export function registeredPlanes(
  cine: Dataset,
  registrations: readonly Dataset[],
  warnings: Set<string>,
): FramePlanes | undefined {
  const [found, ...others] = registrations
    .map((registration) => ({ registration, matrices: matricesFor(cine, registration) }))
    .filter(({ matrices }) => matrices.size > 1);
  if (!found) return undefined;
  if (others.length > 0)
    throw new InputError('Several registrations place its frames. Give only one.');
  const poses = Array.from({ length: frameCountOf(cine) }, (_, frame) => {
    const matrix = found.matrices.get(frame);
    const spacingMm = pixelSpacingOf(cine, frame, warnings);
    if (!spacingMm)
      throw new InputError('It states no pixel size. Export it with its calibration.');
    return (
      matrix &&
      compose(matrix, fromColumns([spacingMm[1], 0, 0], [0, spacingMm[0], 0], [0, 0, 1], [0, 0, 0]))
    );
  });
  const frameOfReferenceUid = text(found.registration, 'FrameOfReferenceUID');
  return {
    poses,
    source: 'Spatial Registration, frame by frame',
    frameOfReferenceUid,
    isExact: true,
  };
}
