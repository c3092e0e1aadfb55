// The orientation of three perpendicular planes on the screen.
import { rotation, transformVector, type Affine } from '../../src/geometry/affine';
import { add, cross, dot, length, scale, type Vec3 } from '../../src/geometry/vector';
import { normalOf, slideThrough, transformPlane, type Plane } from '../../src/sweep/planes';

const ORIGIN: Vec3 = [0, 0, 0];

/** Axial, sagittal and coronal in LPS, as radiologists look at them. */
export const PATIENT_PLANES: readonly Plane[] = [
  { centreMm: ORIGIN, right: [1, 0, 0], down: [0, 1, 0] },
  { centreMm: ORIGIN, right: [0, 1, 0], down: [0, 0, -1] },
  { centreMm: ORIGIN, right: [1, 0, 0], down: [0, 0, -1] },
];

/** Across the upright sweep, along it, and parallel to the skin. */
export const SWEEP_PLANES: readonly Plane[] = [2, 1, 0].map((n) => PATIENT_PLANES[n]);

const maxBy = <Item>(items: readonly Item[], score: (item: Item) => number): Item =>
  items.reduce((best, item) => (score(item) > score(best) ? item : best));

/** The same plane, flipped and turned by right angles to best match the nearest standard one. */
export function orientLike(plane: Plane, standards: readonly Plane[], toStandard: Affine): Plane {
  const cosine = (own: Vec3, other: Vec3): number => dot(transformVector(toStandard, own), other);
  const standard = maxBy(standards, (each) => Math.abs(cosine(normalOf(plane), normalOf(each))));
  const orientations = [
    [plane.right, plane.down],
    [plane.down, plane.right],
  ].flatMap(([a, b]) =>
    [1, -1].flatMap((x) => [1, -1].map((y) => ({ right: scale(a, x), down: scale(b, y) }))),
  );
  const fit = ({ right, down }: Omit<Plane, 'centreMm'>): number =>
    cosine(right, standard.right) + cosine(down, standard.down);
  return { ...plane, ...maxBy(orientations, fit) };
}

export const arePerpendicular = (planes: readonly Plane[]): boolean =>
  planes.every((plane, n) => Math.abs(dot(normalOf(plane), normalOf(planes[(n + 1) % 3]))) < 0.01);

/** Where three perpendicular planes meet. */
export const intersectionPoint = (planes: readonly Plane[]): Vec3 =>
  planes.map((plane) => scale(normalOf(plane), dot(normalOf(plane), plane.centreMm))).reduce(add);

/** Through the point. With a normal, all turn together until the nearest one has it. */
export function planesThrough(planes: readonly Plane[], pointMm: Vec3, normal?: Vec3): Plane[] {
  const slid = planes.map((plane) => slideThrough(plane, pointMm));
  if (!normal) return slid;
  const nearest = maxBy(slid.map(normalOf), (own) => Math.abs(dot(own, normal)));
  const axis = cross(nearest, scale(normal, Math.sign(dot(nearest, normal))));
  if (length(axis) < 1e-6) return slid;
  const turn = rotation(axis, (Math.asin(Math.min(1, length(axis))) * 180) / Math.PI, pointMm);
  return slid.map((plane) => transformPlane(turn, plane));
}
