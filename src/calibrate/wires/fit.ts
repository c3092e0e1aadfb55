// The calibration, and if need be the phantom's pose, from labelled dots.
import type { Matrix } from 'ml-matrix';
import { seededRandom } from '../../common/random';
import { median } from '../../common/statistics';
import { directionOf, type NWire, type Wire } from '../../formats/plus/phantom';
import { compose, fromColumns, invert, transformPoint, type Affine } from '../../geometry/affine';
import { fitRigid } from '../../geometry/fitRigid';
import { rigidMotion } from '../../geometry/rigid';
import {
  add,
  cross,
  distance,
  dot,
  normalize,
  perAxis,
  scale,
  subtract,
  type Vec3,
} from '../../geometry/vector';
import { AXES } from '../axes';
import { solveEquations, type Equation } from '../leastSquares';
import type { Dot } from './dots';
import { positionOnRow, type Row } from './rows';

/** One N as one frame shows it. The dots are in the order of its wires. */
export interface Crossing {
  readonly frame: number;
  readonly probeToReference: Affine;
  readonly nWire: NWire;
  readonly dots: Row;
  /** Where the frame cuts the diagonal, in the phantom. The dots' proportions alone give it. */
  readonly diagonalMm: Vec3;
  /** By default 1. */
  readonly weight?: number;
}

export interface WireFit {
  readonly imageToProbe: Affine;
  readonly referenceToPhantom: Affine;
}

export function crossingOf(
  frame: number,
  probeToReference: Affine,
  nWire: NWire,
  dots: Row,
): Crossing {
  const [first, diagonal, last] = nWire;
  const along = directionOf(first);
  const gap = subtract(last.frontMm, first.frontMm);
  const across = subtract(gap, scale(along, dot(gap, along)));
  const fractionAcross = (point: Vec3): number =>
    dot(subtract(point, first.frontMm), across) / dot(across, across);
  const [front, back] = [fractionAcross(diagonal.frontMm), fractionAcross(diagonal.backMm)];
  const fraction = (positionOnRow(dots, dots[1]).along - front) / (back - front);
  const diagonalMm = add(
    diagonal.frontMm,
    scale(subtract(diagonal.backMm, diagonal.frontMm), fraction),
  );
  return { frame, probeToReference, nWire, dots, diagonalMm };
}

/** Crossings this near to one another, in the phantom and in the image, share their errors. */
const DENSITY_RADIUS_MM = 4;
const MAX_COMPARED = 600;

/** Each place counts once, however long the probe rested there. */
export function weighByDensity(crossings: readonly Crossing[], pixelMm: number): Crossing[] {
  const random = seededRandom(1);
  const fraction = Math.min(1, MAX_COMPARED / crossings.length);
  const compared = crossings.filter(() => random() < fraction);
  return crossings.map((crossing) => {
    const { nWire, diagonalMm, dots } = crossing;
    let density = 0;
    for (const other of compared) {
      if (other.nWire[1] !== nWire[1]) continue;
      const inImage = (other.dots[1].x - dots[1].x) ** 2 + (other.dots[1].y - dots[1].y) ** 2;
      const squareMm2 = distance(other.diagonalMm, diagonalMm) ** 2 + inImage * pixelMm ** 2;
      density += Math.exp(-squareMm2 / DENSITY_RADIUS_MM ** 2) / fraction;
    }
    return { ...crossing, weight: 1 / Math.max(1, density) };
  });
}

const inReference = (imageToProbe: Affine, { probeToReference }: Crossing, { x, y }: Dot): Vec3 =>
  transformPoint(probeToReference, transformPoint(imageToProbe, [x, y, 0]));

const inPhantom = (fit: WireFit, crossing: Crossing, imageDot: Dot): Vec3 =>
  transformPoint(fit.referenceToPhantom, inReference(fit.imageToProbe, crossing, imageDot));

/** How far the diagonal's dot lands from its place in the phantom. This is the error that PLUS reports. */
export const errorMmOf = (fit: WireFit, crossing: Crossing): number =>
  distance(inPhantom(fit, crossing, crossing.dots[1]), crossing.diagonalMm);

function normalsOf(wire: Wire): Vec3[] {
  const along = directionOf(wire);
  const first = normalize(cross(along, AXES[Math.abs(along[0]) < 0.6 ? 0 : 1]));
  return [first, cross(along, first)];
}

/** How far each of a crossing's dots lands from its wire. */
export const wireErrorsMmOf = (fit: WireFit, crossing: Crossing): number[] =>
  crossing.nWire.map((wire, n) => {
    const offset = subtract(inPhantom(fit, crossing, crossing.dots[n]), wire.frontMm);
    return Math.hypot(...normalsOf(wire).map((normal) => dot(normal, offset)));
  });

/** Pixels are counted in thousands, which keeps the equations well scaled. */
const PIXEL_UNIT = 1000;

/** The terms of the nine numbers of a calibration, for a pixel's place along a direction of the probe's frame. */
export const pixelTerms = (direction: Vec3, x: number, y: number): number[] => [
  ...scale(direction, x / PIXEL_UNIT),
  ...scale(direction, y / PIXEL_UNIT),
  ...direction,
];

function calibrationOf(unknowns: readonly number[]): Affine {
  const [right, down, origin] = [0, 3, 6].map((first) => perAxis((axis) => unknowns[first + axis]));
  return fromColumns(
    scale(right, 1 / PIXEL_UNIT),
    scale(down, 1 / PIXEL_UNIT),
    normalize(cross(right, down)),
    origin,
  );
}

/** A direction of the target frame, seen from the source frame of a rigid transform. */
const inverseRotate = (m: Affine, direction: Vec3): Vec3 =>
  perAxis(
    (axis) =>
      m[4 * axis] * direction[0] + m[4 * axis + 1] * direction[1] + m[4 * axis + 2] * direction[2],
  );

/**
 * The diagonals alone fix the elevation, but leave the pixel size to three dots a frame. The sides fix
 * the image within its plane.
 */
const SIDE_WEIGHT = 0.3;
const TINY_RIDGE = 1e-9;

/** With `last`, six more unknowns turn and shift the phantom from there. */
function equationsOf(
  crossing: Crossing,
  referenceToPhantom: Affine,
  weight: number,
  last?: WireFit,
): Equation[] {
  const probeToPhantom = compose(referenceToPhantom, crossing.probeToReference);
  const probeMm = transformPoint(probeToPhantom, [0, 0, 0]);
  return crossing.dots.flatMap((imageDot, n) => {
    const wire = crossing.nWire[n];
    const [targetMm, directions] =
      n === 1 ? [crossing.diagonalMm, AXES] : [wire.frontMm, normalsOf(wire)];
    const positionMm = last && inPhantom(last, crossing, imageDot);
    return directions.map((direction) => ({
      terms: [
        ...pixelTerms(inverseRotate(probeToPhantom, direction), imageDot.x, imageDot.y),
        ...(positionMm ? [...cross(positionMm, direction), ...direction] : []),
      ],
      value: dot(direction, subtract(targetMm, probeMm)),
      weight: weight * (n === 1 ? 1 : SIDE_WEIGHT),
    }));
  });
}

/** The phantom's pose that best suits a calibration. */
export const fitPhantomPose = (imageToProbe: Affine, crossings: readonly Crossing[]): Affine =>
  fitRigid(
    crossings.map((crossing) => inReference(imageToProbe, crossing, crossing.dots[1])),
    crossings.map(({ diagonalMm }) => diagonalMm),
  );

/**
 * A first estimate when the phantom's pose is unknown. Allowing any affine pose makes the problem
 * linear.
 */
function relaxedFit(crossings: readonly Crossing[]): WireFit {
  const equations = crossings.flatMap(({ probeToReference, dots, diagonalMm }) =>
    AXES.map((direction, axis) => ({
      terms: [
        ...pixelTerms(inverseRotate(probeToReference, direction), dots[1].x, dots[1].y),
        ...[...diagonalMm, 1].flatMap((coordinate) => scale(direction, -coordinate)),
      ],
      value: -probeToReference[12 + axis],
      weight: 1,
    })),
  );
  const { unknowns } = solveEquations(equations, new Array<number>(21).fill(1e-6));
  const mapped = crossings.map(({ diagonalMm: [x, y, z] }) =>
    perAxis((axis) =>
      [x, y, z, 1].reduce((sum, value, n) => sum + value * unknowns[9 + 3 * n + axis], 0),
    ),
  );
  const phantomToReference = fitRigid(
    crossings.map(({ diagonalMm }) => diagonalMm),
    mapped,
  );
  return { imageToProbe: calibrationOf(unknowns), referenceToPhantom: invert(phantomToReference) };
}

/**
 * Least squares, reweighted `passes` times against stray dots. With no `referenceToPhantom` the pose is
 * solved for too. The covariance is that of the calibration's nine numbers, for errors of 1 mm.
 */
export function fitWires(
  crossings: readonly Crossing[],
  referenceToPhantom: Affine | undefined,
  passes: number,
  start?: WireFit,
): WireFit & { covariance: Matrix } {
  let fit = start ?? (referenceToPhantom ? undefined : relaxedFit(crossings));
  for (let pass = 1; ; pass++) {
    const last = fit;
    const errorsMm = crossings.map((crossing) =>
      last && (start || pass > 1) ? errorMmOf(last, crossing) : 0,
    );
    const medianErrorMm = Math.max(0.05, median(errorsMm));
    const pose = referenceToPhantom ?? (last as WireFit).referenceToPhantom;
    const { unknowns, covariance } = solveEquations(
      crossings.flatMap((crossing, n) =>
        equationsOf(
          crossing,
          pose,
          (crossing.weight ?? 1) / (1 + (errorsMm[n] / (3 * medianErrorMm)) ** 4),
          referenceToPhantom ? undefined : last,
        ),
      ),
      new Array<number>(referenceToPhantom ? 9 : 15).fill(TINY_RIDGE),
    );
    const [turn, shift] = [9, 12].map((first) => perAxis((axis) => unknowns[first + axis] ?? 0));
    const motion = rigidMotion(shift, scale(turn, 180 / Math.PI), [0, 0, 0]);
    fit = { imageToProbe: calibrationOf(unknowns), referenceToPhantom: compose(motion, pose) };
    if (pass >= passes) return { ...fit, covariance: covariance.subMatrix(0, 8, 0, 8) };
  }
}
