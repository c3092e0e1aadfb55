import { invert, transformPoint, transformVector } from '../geometry/affine';
import { add, length, normalize, scale, type Vec3 } from '../geometry/vector';
import { airLimitOf, type FieldSource } from './field';

/** Anything thinner, such as a couch top or an immobilisation mask, is not the body. */
const THINNEST_BODY_MM = 8;
const NORMAL_RADIUS_MM = 15;

export interface Skin {
  /** How far along a unit direction the body begins, if it does within `reachMm` either way. */
  distanceAlong(pointMm: Vec3, direction: Vec3, reachMm: number): number | undefined;
  /** The unit direction into the body, if the point is near its surface. */
  inwardAt(pointMm: Vec3): Vec3 | undefined;
}

export function skinOf(image: FieldSource): Skin {
  const { grid, voxels } = image;
  const airLimit = airLimitOf(image);
  const worldToIndex = invert(grid.indexToWorld);
  const [width, height, depth] = grid.size;

  /** The body is taken to go on past the first and last slice, and to have air all round. */
  function isBody(x: number, y: number, z: number): boolean {
    const i = Math.round(x);
    const j = Math.round(y);
    const k = Math.min(depth - 1, Math.max(0, Math.round(z)));
    return (
      i >= 0 && i < width && j >= 0 && j < height && voxels[(k * height + j) * width + i] > airLimit
    );
  }

  return {
    distanceAlong(pointMm, direction, reachMm) {
      const [x, y, z] = transformPoint(worldToIndex, pointMm);
      const [dx, dy, dz] = transformVector(worldToIndex, direction);
      let entryMm: number | undefined;
      for (let mm = -reachMm; mm <= reachMm + THINNEST_BODY_MM; mm++) {
        if (!isBody(x + mm * dx, y + mm * dy, z + mm * dz)) entryMm = mm + 0.5;
        else if (entryMm !== undefined && mm - entryMm >= THINNEST_BODY_MM) return entryMm;
      }
      return undefined;
    },
    inwardAt(pointMm) {
      const steps = Array.from({ length: 21 }, (_, n) => (n / 10 - 1) * NORMAL_RADIUS_MM);
      const ball = steps
        .flatMap((x) => steps.flatMap((y) => steps.map((z): Vec3 => [x, y, z])))
        .filter((offset) => length(offset) <= NORMAL_RADIUS_MM);
      const inBody = ball.filter((offset) =>
        isBody(...transformPoint(worldToIndex, add(pointMm, offset))),
      );
      const meanOffset = scale(inBody.reduce(add, [0, 0, 0]), 1 / ball.length);
      // On a flat surface the mean offset is 3/16 of the radius, and it falls to 0 a radius away.
      return length(meanOffset) > NORMAL_RADIUS_MM / 32 ? normalize(meanOffset) : undefined;
    },
  };
}
