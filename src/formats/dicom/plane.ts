import { InputError } from '../../common/errors';
import { column, fromColumns, transformPoint, type Affine } from '../../geometry/affine';
import { add, cross, dot, length, normalize, scale, subtract } from '../../geometry/vector';
import type { Vec3 } from '../../geometry/vector';

/** An image's place as DICOM's standard attributes give it. */
export interface Plane {
  /** The centre of the first pixel. */
  readonly position: readonly number[];
  /** Unit vectors along a row, then down a column. */
  readonly cosines: readonly number[];
  /** In DICOM's order: between rows, then between columns. */
  readonly spacingMm: readonly number[];
}

const UNIT_TOLERANCE = 0.01;

const vectorAt = (values: readonly number[], at: number): Vec3 => [
  values[at],
  values[at + 1],
  values[at + 2],
];

export function planeToAffine({ position, cosines, spacingMm }: Plane): Affine {
  const [right, down] = [vectorAt(cosines, 0), vectorAt(cosines, 3)];
  const isUnit = (axis: Vec3): boolean => Math.abs(length(axis) - 1) < UNIT_TOLERANCE;
  const origin = vectorAt(position, 0);
  if (!(isUnit(right) && isUnit(down) && dot(right, down) ** 2 < 0.5 && length(origin) >= 0)) {
    throw new InputError("An image's position or orientation is not valid. Export it again.");
  }
  const normal = normalize(cross(right, down));
  return fromColumns(scale(right, spacingMm[1]), scale(down, spacingMm[0]), normal, origin);
}

export const imageCentre = (imageToWorld: Affine, width: number, height: number): Vec3 =>
  transformPoint(imageToWorld, [(width - 1) / 2, (height - 1) / 2, 0]);

/** DICOM allows no shear: this is the nearest plane without it, exact at the image's centre. */
export function nearestPlane(
  imageToWorld: Affine,
  width: number,
  height: number,
  sameSpacingAs?: Plane,
): Plane {
  const steps = [column(imageToWorld, 0), column(imageToWorld, 1)];
  const spacingMm = sameSpacingAs?.spacingMm ?? [length(steps[1]), length(steps[0])];
  const [u, v] = steps.map(normalize);
  // The two bisectors are perpendicular, so both axes are turned by the same angle.
  const [between, across] = [normalize(add(u, v)), normalize(subtract(u, v))];
  const [right, down] = [normalize(add(between, across)), normalize(subtract(between, across))];
  const toCentre = add(
    scale(right, (spacingMm[1] * (width - 1)) / 2),
    scale(down, (spacingMm[0] * (height - 1)) / 2),
  );
  const position = subtract(imageCentre(imageToWorld, width, height), toCentre);
  return { position, cosines: [...right, ...down], spacingMm };
}
