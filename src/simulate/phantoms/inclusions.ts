import { IDENTITY, invert, type Affine } from '../../geometry/affine';
import type { Vec3 } from '../../geometry/vector';
import { SOFT_TISSUE_ATTENUATION, type Tissue, type TissueModel } from '../tissue';

/** A bead, sphere, ellipsoid or egg. */
export interface Inclusion {
  readonly centreMm: Vec3;
  readonly radiiMm: Vec3;
  /** A rotation from the shape's axes to the phantom's. */
  readonly turn?: Affine;
  /** From 0 to about 0.3: makes an egg, blunt toward its own +z. */
  readonly taper?: number;
  readonly echogenicity: number;
}

/** Shapes in an even gel, which casts no shadow. Where they overlap, the first counts. */
export interface InclusionPhantom {
  readonly kind: 'inclusions';
  readonly backgroundEchogenicity: number;
  readonly inclusions: readonly Inclusion[];
}

export function sphere(centreMm: Vec3, radiusMm: number, echogenicity: number): Inclusion {
  return { centreMm, radiiMm: [radiusMm, radiusMm, radiusMm], echogenicity };
}

/** Bright beads in water. */
export function beadPhantom(centresMm: readonly Vec3[], radiusMm: number): InclusionPhantom {
  const inclusions = centresMm.map((centre) => sphere(centre, radiusMm, 3));
  return { kind: 'inclusions', backgroundEchogenicity: 0, inclusions };
}

/** Exact for eggs too: the taper adds to one half what it takes from the other. */
export function inclusionVolumeMl({ radiiMm: [a, b, c] }: Inclusion): number {
  return ((4 / 3) * Math.PI * a * b * c) / 1000;
}

function insideTest(inclusion: Inclusion): (x: number, y: number, z: number) => boolean {
  const { centreMm, radiiMm, turn = IDENTITY, taper = 0 } = inclusion;
  const m = invert(turn);
  const reachMm = Math.max(...radiiMm) * (1 + taper);
  return (worldX, worldY, worldZ) => {
    const x = worldX - centreMm[0];
    const y = worldY - centreMm[1];
    const z = worldZ - centreMm[2];
    if (x * x + y * y + z * z > reachMm * reachMm) return false;
    const u = (m[0] * x + m[4] * y + m[8] * z) / radiiMm[0];
    const v = (m[1] * x + m[5] * y + m[9] * z) / radiiMm[1];
    const w = (m[2] * x + m[6] * y + m[10] * z) / radiiMm[2];
    return w * w < 1 && u * u + v * v < (1 - w * w) * (1 + taper * w);
  };
}

export function inclusionTissue(phantom: InclusionPhantom): TissueModel {
  const gel = (echogenicity: number): Tissue => ({
    echogenicity,
    attenuation: SOFT_TISSUE_ATTENUATION,
    impedance: 1.6,
  });
  const background = gel(phantom.backgroundEchogenicity);
  const shapes = phantom.inclusions.map((inclusion) => ({
    contains: insideTest(inclusion),
    tissue: gel(inclusion.echogenicity),
  }));
  return (x, y, z) => {
    for (const shape of shapes) if (shape.contains(x, y, z)) return shape.tissue;
    return background;
  };
}
