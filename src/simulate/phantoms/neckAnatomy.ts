// A made-up neck in LPS millimetres, as ellipses that change from one axial section to the next.
import type { Vec3 } from '../../geometry/vector';
import { MATERIALS, type Material } from './neckMaterials';

/** The front of the neck lies at y = `FRONT_MM`, and parts are placed by their depth behind it. */
export const FRONT_MM = -52;

/** A dark nodule in the right lobe of the thyroid. The ripple moves it by under a millimetre. */
export const NODULE: { readonly centreMm: Vec3; readonly radiiMm: Vec3 } = {
  centreMm: [-17, FRONT_MM + 22.5, -4],
  radiiMm: [5.2, 5.5, 8],
};

export interface Part {
  readonly x: number;
  readonly depth: number;
  readonly halfWidth: number;
  readonly halfDepth: number;
  /** Millimetres of depth gained for each millimetre to the left. */
  readonly slope: number;
  readonly inside: Material;
  readonly rim: Material;
  readonly rimMm: number;
}

type Filling = Pick<Part, 'inside' | 'rim' | 'rimMm'>;
const filling = (inside: Material, rim = inside, rimMm = 0): Filling => ({ inside, rim, rimMm });

const M = MATERIALS;
const MUSCLE = filling(M.muscle, M.fascia, 0.35);
const GLAND = filling(M.thyroid);
const NODE = filling(M.node, M.fascia, 0.3);
const ARTERY = filling(M.artery, M.wall, 0.7);
const BONE = filling(M.marrow, M.cortex, 1.5);

function tube(
  [x, depth]: readonly number[],
  [halfWidth, halfDepth]: readonly number[],
  fill: Filling,
  slope = 0,
): Part[] {
  return [{ x, depth, halfWidth, halfDepth, slope, ...fill }];
}

/** The section of an ellipsoid, `offsetMm` from its middle. */
function blob(
  at: readonly number[],
  offsetMm: number,
  radii: Vec3,
  fill: Filling,
  slope = 0,
): Part[] {
  const share = Math.sqrt(1 - (offsetMm / radii[2]) ** 2);
  return share > 0 ? tube(at, [radii[0] * share, radii[1] * share], fill, slope) : [];
}

/** The distance from the nearest whole multiple of `periodMm`. */
const offsetIn = (z: number, periodMm: number): number => z - periodMm * Math.round(z / periodMm);

function airway(z: number): Part[] {
  const larynx = 1 / (1 + Math.exp((26 - z) / 4));
  const at = [0.8 * Math.sin(z / 25), 22.5 - 0.07 * z];
  const ring = larynx > 0.3 || Math.abs(offsetIn(z, 5)) < 1.6;
  const radius = 9.3 + 2.5 * larynx;
  return [
    ...tube(at, [7.3 - 2 * larynx, 7.5 + larynx], filling(M.airway)),
    ...tube(at, [radius, radius], filling(ring ? M.cartilage : M.gullet)),
    ...tube([6 - 0.1 * z, 36 - 0.03 * z], [1.4 + 2 * larynx, 0.6], filling(M.mucosa)),
    ...tube([6 - 0.1 * z, 36 - 0.03 * z], [6.5, 4], filling(M.gullet, M.fascia, 0.4)),
  ];
}

/** `side` is 1 for the patient's left and -1 for the right. */
function vessels(z: number, side: number): Part[] {
  const x = side * (28.5 + 0.07 * z + 1.2 * Math.sin(z / 14 + side));
  const depth = 27 - 0.06 * z + Math.cos(z / 17 + 2 * side);
  const fork = Math.max(0, z - 27 - 3 * side) * 0.28;
  const vein = 1 - 0.18 * side + 0.2 * Math.sin(z / 11 + side);
  return [
    ...tube([x + side * 0.4 * fork, depth + 0.7 * fork], [4, 4], ARTERY),
    ...(fork > 0 ? tube([x - side * 0.5 * fork, depth - 0.7 * fork], [3, 3], ARTERY) : []),
    ...tube(
      [x + side * 8.5, depth - 5.5 + 0.08 * z],
      [6.5 * vein, 3.4 * vein],
      filling(M.vein, M.wall, 0.35),
      0.35 * side,
    ),
  ];
}

function thyroid(z: number): Part[] {
  const [x, y, level] = NODULE.centreMm;
  return [
    ...blob([x, y - FRONT_MM], z - level, NODULE.radiiMm, filling(M.nodule)),
    ...blob([15, 23], z - 7, [2.4, 2.2, 3], filling(M.cyst)),
    ...blob([-16.5 - 0.05 * z, 22.5], z + 2, [10.5, 10, 28], GLAND, -0.25),
    ...blob([16 + 0.05 * z, 22.5], z, [9, 9, 25], GLAND, 0.3),
    ...blob([0, 13.6], z + 8, [17, 4, 13], GLAND),
  ];
}

function nodes(z: number): Part[] {
  return [
    ...blob([-27, 18.5], z - 22, [3.4, 2.3, 5.5], NODE),
    ...blob([-24, 33], z + 24, [2.8, 2.6, 4.5], NODE),
    ...blob([25, 18], z + 20, [3, 2.2, 5], NODE),
    ...blob([41, 31], z - 10, [3.6, 3, 7], NODE),
    ...blob([3, 11.5], z + 29, [3, 1.8, 4], NODE),
  ];
}

function spine(z: number): Part[] {
  const front = 41 + 0.002 * z * z;
  const offset = offsetIn(z - 3, 17);
  const waist = 1 + 0.002 * offset * offset;
  const body = Math.abs(offset) > 6.5 ? filling(M.disc) : BONE;
  return [
    ...tube([0, front + 8], [11 * waist, 7.5 * waist], body),
    ...tube([0, front + 24], [10, 7], filling(M.cord)),
    ...blob([0, front + 24], offset + 1, [16, 12, 7.5], BONE),
    ...blob([0, front + 42], offset + 3, [3.5, 11, 5], BONE),
    ...[-1, 1].flatMap((side) => blob([21 * side, front + 7], offset - 2, [9, 4.5, 5], BONE)),
  ];
}

function muscles(z: number, side: number): Part[] {
  const strap = [12.5 + 0.03 * z, 2.9 + 0.5 * Math.sin(z / 16 + side)];
  return [
    ...tube([side * (33 + 0.2 * z), 11.5 + 0.07 * z], [16, 5.8], MUSCLE, side * (0.3 + 0.003 * z)),
    ...tube([side * (11.5 - 0.04 * z), 7.4], strap, MUSCLE, 0.08 * side),
    ...tube([side * (17 - 0.06 * z), 11.6], [12, 3.4], MUSCLE, 0.36 * side),
    ...tube([side * (16 - 0.06 * z), 39.5], [11 - 0.03 * z, 6], MUSCLE, -0.1 * side),
    ...tube([side * (37 - 0.12 * z), 40], [11 - 0.06 * z, 8.5], MUSCLE),
    ...tube([side * 21, 80], [20, 15], MUSCLE, -0.25 * side),
    ...tube([side * 43, 61], [9, 13], MUSCLE),
  ];
}

/** The parts in one axial section. Where they overlap, the first counts. */
export function partsAt(z: number): Part[] {
  const bothSides = (parts: typeof vessels): Part[] => [...parts(z, -1), ...parts(z, 1)];
  return [
    ...airway(z),
    ...bothSides(vessels),
    ...thyroid(z),
    ...nodes(z),
    ...spine(z),
    ...bothSides(muscles),
  ];
}
