// Registration by the principal axes of one object, after Yu et al.
import {
  compose,
  fromColumns,
  invert,
  rotation,
  translation,
  type Affine,
} from '../../geometry/affine';
import { cross, dot, length, normalize, scale, subtract, type Vec3 } from '../../geometry/vector';
import type { SweptObject } from './object';

/** A pose that puts the moving sweep's object on the fixed one's. */
export interface AxesFit {
  readonly pose: Affine;
  /** Where the shape leaves a rotation unknown, the tracker's is kept. */
  readonly unknown: 'nothing' | 'one turn' | 'every turn';
}

/** Two principal axes whose lengths differ by less than this ratio have no stable direction. */
const DISTINCT_RATIO = 1.08;
/** Two objects may be the same if their sizes differ by less than this along each axis. */
const ALIKE_RATIO = 1.2;

function areAlike(a: SweptObject, b: SweptObject): boolean {
  const isNear = (spread: number, axis: number): boolean =>
    Math.abs(Math.log(spread / b.spreads[axis])) < Math.log(ALIKE_RATIO);
  return a.bright === b.bright && a.spreads.every(isNear);
}

/** The smallest turn about `centre` that takes one direction to another. */
function shortestRotation(from: Vec3, to: Vec3, halfTurnAxis: Vec3, centre: Vec3): Affine {
  const axis = cross(from, to);
  const angleDeg = (Math.atan2(length(axis), dot(from, to)) * 180) / Math.PI;
  return rotation(length(axis) > 1e-9 ? normalize(axis) : halfTurnAxis, angleDeg, centre);
}

function fitsOf(moving: SweptObject, fixed: SweptObject): AxesFit[] {
  const [longDiffers, shortDiffers] = [0, 1].map((axis) =>
    [moving, fixed].every(({ spreads }) => spreads[axis] > DISTINCT_RATIO * spreads[axis + 1]),
  );
  const shift = translation(subtract(fixed.centre, moving.centre));
  if (longDiffers && shortDiffers) {
    const movingToAxes = invert(fromColumns(...moving.axes, moving.centre));
    // An axis has no sign, so four proper rotations fit.
    return [1, -1].flatMap((longSign) =>
      [1, -1].map((middleSign) => {
        const [long, middle] = [scale(fixed.axes[0], longSign), scale(fixed.axes[1], middleSign)];
        const axesToFixed = fromColumns(long, middle, cross(long, middle), fixed.centre);
        return { pose: compose(axesToFixed, movingToAxes), unknown: 'nothing' };
      }),
    );
  }
  if (!longDiffers && !shortDiffers) return [{ pose: shift, unknown: 'every turn' }];
  const axis = longDiffers ? 0 : 2;
  return [1, -1].map((sign) => {
    const turn = shortestRotation(
      moving.axes[axis],
      scale(fixed.axes[axis], sign),
      moving.axes[1],
      moving.centre,
    );
    return { pose: compose(shift, turn), unknown: 'one turn' };
  });
}

/** Every fit of every pair of objects that could be the same one. */
export function axesFits(moving: readonly SweptObject[], fixed: readonly SweptObject[]): AxesFit[] {
  return moving.flatMap((from) =>
    fixed.filter((to) => areAlike(from, to)).flatMap((to) => fitsOf(from, to)),
  );
}
