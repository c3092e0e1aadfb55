// The demo's radiotherapy: contours on its CT, and two fractions at which the patient lies a little off.
import type { Contour, Contoured } from '../formats/dicom/writeStructureSet';
import { compose, invert, transformPoint } from '../geometry/affine';
import { spacingMmOf, type Grid } from '../geometry/grid';
import { areaOf } from '../geometry/loops';
import { rigidMotion } from '../geometry/rigid';
import type { Vec3 } from '../geometry/vector';
import type { Sweep } from '../sweep/sweep';
import type { Job } from '../workers/job';
import { demoUsToCt } from './demoScene';
import { handPath } from './hand';
import { neckMaterialAt } from './phantoms/neck';
import { FRONT_MM, NODULE, partsAt } from './phantoms/neckAnatomy';
import { MATERIALS, type Material } from './phantoms/neckMaterials';
import { scan } from './scan';
import { LINEAR_PROBE } from './scanner/probe';

export const DEMO_ISOCENTRE_MM = NODULE.centreMm;

interface DemoFraction {
  readonly date: Date;
  /** Where the tissue planned for the isocentre lies, less the isocentre, in LPS. */
  readonly shiftMm: Vec3;
  /** About the isocentre, as `rigidMotion` takes it. */
  readonly turnDeg: Vec3;
}

/** The first is within 3 mm, and the second beyond. */
export const DEMO_FRACTIONS: readonly DemoFraction[] = [
  { date: new Date(2026, 0, 12, 9), shiftMm: [1, -0.8, 1.4], turnDeg: [0, 0, 1] },
  { date: new Date(2026, 0, 13, 9), shiftMm: [-2.5, 2, -4], turnDeg: [1.5, 0, -1] },
];

/** A short sweep over the nodule. The tracker stands where it did for the first sweep. */
export function createFractionSweep(seed: number, index: number, job: Job): Promise<Sweep> {
  const [{ shiftMm, turnDeg }, sweepSeed] = [DEMO_FRACTIONS[index], seed + 10_000 * (index + 1)];
  const probeToTissue = handPath({
    fromMm: [-9, FRONT_MM + 0.4, -22],
    toMm: [-9, FRONT_MM + 0.4, 14],
    beam: [0, 1, 0],
    array: [1, 0, 0],
    frames: 50,
    seed: sweepSeed,
  });
  const tissueToReference = compose(
    invert(demoUsToCt(seed)),
    rigidMotion(shiftMm, turnDeg, DEMO_ISOCENTRE_MM),
  );
  const phantom = { kind: 'neck' } as const;
  return scan(
    { phantom, probe: LINEAR_PROBE, probeToTissue, speckleSeed: sweepSeed, tissueToReference },
    job,
  );
}

interface Region {
  readonly name: string;
  readonly roiType: string;
  readonly colour: Vec3;
  /** The contours go around this material's part. */
  readonly material: Material;
  /** By default the material. */
  readonly isInside?: (pointMm: Vec3) => boolean;
}

const PTV_MARGIN_MM = 3;

const isInPtv = (pointMm: Vec3): boolean =>
  Math.hypot(
    ...pointMm.map(
      (mm, axis) => (mm - NODULE.centreMm[axis]) / (NODULE.radiiMm[axis] + PTV_MARGIN_MM),
    ),
  ) < 1;

const REGIONS: readonly Region[] = [
  { name: 'Nodule', roiType: 'GTV', colour: [255, 64, 64], material: MATERIALS.nodule },
  {
    name: 'PTV',
    roiType: 'PTV',
    colour: [255, 176, 64],
    material: MATERIALS.nodule,
    isInside: isInPtv,
  },
  { name: 'Trachea', roiType: 'ORGAN', colour: [96, 224, 160], material: MATERIALS.airway },
  { name: 'SpinalCord', roiType: 'ORGAN', colour: [255, 240, 96], material: MATERIALS.cord },
];

const [RAYS, STEP_MM] = [40, 0.1];

/** Where rays from the region's middle leave it. Undefined if the section misses it. */
function loopAt(
  z: number,
  { material, isInside = (point) => neckMaterialAt(...point) === material }: Region,
): Vec3[] | undefined {
  const part = partsAt(z).find(({ inside }) => inside === material);
  const [x, y] = part ? [part.x, FRONT_MM + part.depth] : NODULE.centreMm;
  if (!isInside([x, y, z])) return undefined;
  return Array.from({ length: RAYS }, (_, ray) => {
    const angle = (2 * Math.PI * ray) / RAYS;
    const at = (mm: number): Vec3 => [x + mm * Math.cos(angle), y + mm * Math.sin(angle), z];
    let mm = STEP_MM;
    while (isInside(at(mm))) mm += STEP_MM;
    return at(mm - STEP_MM / 2);
  });
}

/** The phantom's true shapes, on the slices of its axial CT. */
export function demoStructures(grid: Grid): Contoured[] {
  return REGIONS.map((region) => {
    const contours = Array.from({ length: grid.size[2] }, (_, slice): Contour[] => {
      const pointsMm = loopAt(transformPoint(grid.indexToWorld, [0, 0, slice])[2], region);
      return pointsMm ? [{ slice, pointsMm }] : [];
    }).flat();
    const areaMm2 = contours.reduce(
      (sum, { pointsMm }) => sum + areaOf(pointsMm.map(([x, y]) => [x, y])),
      0,
    );
    const { name, roiType, colour } = region;
    const how = { method: 'Simulated.', isByHand: false, warnings: [] };
    return {
      name,
      roiType,
      colour,
      ...how,
      contours,
      volumeMl: (areaMm2 * spacingMmOf(grid)[2]) / 1000,
    };
  });
}
